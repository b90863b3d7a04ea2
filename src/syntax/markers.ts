// Text that is still being put together carries markers. Unicode sets their code points aside for such use.
import { declineAt } from '../model/declined.js';
import type { TextRange } from '../read/markup.js';

/** Stands where something was removed, so that a line left empty can go too. */
export const REMOVED = '\ufdea';
/** A line break that is part of a value, and must not be indented. */
export const FIXED_NEWLINE = '\ufdeb';
/** Where the prelude will go. */
export const PRELUDE = '\ufdec';
/** Pulls what follows up to the end of the line before. */
export const JOINED = '\ufded';
/** The statement before this has no semicolon. */
export const AFTER_OPEN_END = '\ufdee';
/** Stands for a part that is printed separately. */
export const HOLE = '\ufdef';

const ANY_MARKER = /[\ufde7-\ufdef]/;
const NOTE = /([\ufde7\ufde8])(\d+)\ufde9/g;
const CONTINUES_STATEMENT =
  /\ufdee((?:[\s\ufdea\ufdec\ufdee]|[\ufde7\ufde8]\d+\ufde9|\/\/.*\n|\/\*(?:[^*]|\*(?!\/))*\*\/)*)([([`+-]|\/(?![/*]))?/g;

/** Declines a file in which a marker could not be told from its own text. */
export function rejectMarkers(file: { path: string; text: string }): void {
  const found = file.text.search(ANY_MARKER);
  if (found >= 0)
    declineAt(file, found, 'not-text', 'The file holds a Unicode noncharacter that this tool uses as a marker.');
}

/** Marks a piece of text, so that `takeNotes` can tell where it ended up. */
export function noted(text: string, note: number): string {
  return `\ufde7${note}\ufde9${text}\ufde8${note}\ufde9`;
}

export function withoutNotes(text: string): string {
  return text.replace(NOTE, '');
}

/** The finished text, and where each noted piece first stands in it. */
export function takeNotes(marked: string): { text: string; spans: Map<number, TextRange> } {
  const spans = new Map<number, TextRange>();
  let removed = 0;
  const text = marked.replace(NOTE, (marker, side: string, number: string, index: number) => {
    const offset = index - removed;
    const span = spans.get(Number(number));
    removed += marker.length;
    if (!span) spans.set(Number(number), { start: offset, end: -1 });
    else if (side === '\ufde8' && span.end < 0) span.end = offset;
    return '';
  });
  return { text, spans };
}

/** Acts on the markers of layout, and leaves the notes. */
export function settleLayout(marked: string): string {
  // `a = b` and then `(c)()` would be one statement, even on two lines.
  const separated = marked.replace(
    CONTINUES_STATEMENT,
    (_, between: string, opener?: string) => between.replaceAll(AFTER_OPEN_END, '') + (opener ? `;${opener}` : ''),
  );
  const text = dropEmptiedLines(separated).replaceAll(FIXED_NEWLINE, '\n');
  return text.includes(JOINED) ? text.replace(/(?:\r?\n[ \t]*)?\ufded/g, ' ') : text;
}

/** Also drops the blank lines that a removal would leave doubled, or at the edge of a block. */
function dropEmptiedLines(text: string): string {
  if (!text.includes(REMOVED)) return text;
  const lines = text.split('\n');
  const kept: string[] = [];
  const isBlank = (line: string | undefined): boolean => line?.trim() === '';
  let afterRemoval = false;
  for (let index = 0; index < lines.length; index++) {
    const marked = lines[index]!;
    if (!afterRemoval && !marked.includes(REMOVED)) {
      kept.push(marked);
      continue;
    }
    const line = marked.replace(/^([ \t]*)(?:\ufdea[ \t]*)+|[ \t]*(?:\ufdea[ \t]*)+(?=\r?$)|\ufdea/g, '$1');
    const isEdge = index === 0 || index === lines.length - 1;
    if (marked.includes(REMOVED) && isBlank(line) && !(isEdge && lines.length > 1 && index > 0)) {
      afterRemoval = true;
      continue;
    }
    const previous = kept.at(-1);
    if (
      afterRemoval &&
      isBlank(line) &&
      !isEdge &&
      (previous === undefined || isBlank(previous) || /[{\ufdec]\s*$/.test(previous))
    )
      continue;
    if (
      afterRemoval &&
      (isEdge || /^\s*}/.test(line)) &&
      kept.length > 1 &&
      isBlank(previous) &&
      (isBlank(line) || !isEdge)
    )
      kept.pop();
    kept.push(line);
    afterRemoval = false;
  }
  return kept.join('\n');
}
