import { bestPairs } from './align.js';
import { element } from './dom.js';

/** A line in its syntax colours, with the words marked that the line it faces does not have. */
export function renderLine(text: string, syntax: string[], facing: string | undefined): HTMLElement {
  const longestColoured = 5000;
  if (text.length > longestColoured) return element('code', '', text);

  const classes = [...syntax];
  if (facing !== undefined && facing.length <= longestColoured) {
    const word = /[\w$]+|\S/gu;
    const words = [...text.matchAll(word)];
    const pairs = bestPairs(words, [...facing.matchAll(word)], (a, b) => (a[0] === b[0] ? a[0].length : 0)) ?? [];
    const kept = new Set(pairs.map(([index]) => index));
    // Where little is kept, the row's own colour says it all.
    const isWorthMarking = kept.size * 3 >= words.length;
    words.forEach((match, index) => {
      if (!isWorthMarking || kept.has(index)) return;
      for (let at = match.index; at < match.index + match[0].length; at++) classes[at] += ' edit';
    });
  }

  const code = element('code', '');
  for (let from = 0, to = 1; from < text.length; to++) {
    if (classes[to] === classes[from] && to < text.length) continue;
    code.append(element('span', classes[from] ?? '', text.slice(from, to)));
    from = to;
  }
  return code;
}

/** Drawn by the style sheet, so that copied text has no numbers in it. */
export function renderNumber(line: number): HTMLElement {
  const number = element('span', 'number');
  number.dataset.line = String(line);
  return number;
}
