const MAX_LINE_LOOKBACK = 2000;

/** Far into a long line there is no indentation worth matching, and no time to look for it. */
export function lineStartOf(text: string, offset: number): number {
  const from = Math.max(0, offset - MAX_LINE_LOOKBACK);
  const found = text.slice(from, offset).lastIndexOf('\n');
  return found < 0 && from > 0 ? offset : from + found + 1;
}

/** The indentation of the line that holds this offset. */
export function indentAt(text: string, offset: number): string {
  const lineStart = lineStartOf(text, offset);
  let end = lineStart;
  while (text[end] === ' ' || text[end] === '\t') end++;
  return text.slice(lineStart, Math.min(end, offset));
}

/** Indents each line after the first. */
export function indentRest(text: string, indent: string): string {
  return indent === '' ? text : text.replace(/\n(?![ \t\r]*\n)/g, `\n${indent}`);
}

/** Moves the lines after the first along with a first line that goes from one indentation to another. */
export function reindent(text: string, from: string, to: string): string {
  if (to.startsWith(from)) return indentRest(text, to.slice(from.length));
  return text.replaceAll(`\n${from}`, `\n${to}`);
}
