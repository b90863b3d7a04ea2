import { diffArrays } from 'diff';
import type { Finding } from '../../transforms/wpt/draft/findings.js';
import { readForSearch } from '../disk/read-file.js';
import { decode } from '../read/encoding.js';
import type { Remark } from './model.js';

/** Beyond this a comparison takes long, and a search by words does as well. */
const MOST_EDITS = 1000;

/** Findings at their lines in the source tree, which is what the user can open. Of the same words in a file, one is kept. */
export function remarksOf(findings: Finding[]): Remark[] {
  const seen = new Set<string>();
  const isNew = ({ kind, file, message }: Finding): boolean =>
    kind === 'loosened' || (!seen.has(file + message) && Boolean(seen.add(file + message)));
  const aligned = new Map<string, { lines: string[]; ranges: [number, number][] }>();
  return findings.filter(isNew).map(({ kind, name, message, file, text, offset }) => {
    if (!aligned.has(text)) {
      const lines = decode(readForSearch(file)).text.split(/\r\n?|\n/);
      aligned.set(text, { lines, ranges: rangesOf(lines, text.split('\n')) });
    }
    const { lines, ranges } = aligned.get(text)!;
    const [first, end] = ranges[text.slice(0, offset).split('\n').length - 1] ?? [0, lines.length];
    const index = offset === 0 ? 0 : likeliest(lines, first, end, /^.{0,200}/.exec(text.slice(offset))![0]);
    const lineText = lines[index] ?? '';
    return { kind, name, message, file, line: index + 1, column: Math.max(0, lineText.search(/\S/)) + 1, lineText };
  });
}

/** For each new line, the old lines that it may come from. */
function rangesOf(oldLines: string[], newLines: string[]): [number, number][] {
  const trimmed = (lines: string[]): string[] => lines.map((line) => line.trim());
  const ranges: [number, number][] = [];
  let [index, changeStart] = [0, 0];
  for (const { added, removed, count } of diffArrays(trimmed(oldLines), trimmed(newLines), {
    maxEditLength: MOST_EDITS,
  }) ?? []) {
    if (removed) index += count;
    for (let left = removed ? 0 : count; left > 0; left--) {
      ranges.push(added ? [changeStart, index] : [index, ++index]);
      if (!added) changeStart = index;
    }
  }
  return ranges;
}

/** The line that has the most of these words, of which the first counts most. */
function likeliest(lines: string[], first: number, end: number, code: string): number {
  const words = code.match(/\w+/g) ?? [];
  const scoreOf = (index: number): number =>
    words.reduce((sum, word, place) => sum + Number(lines[index]!.includes(word)) * (place === 0 ? 100 : 1), 0);
  let best = Math.min(first, lines.length - 1);
  for (let index = first + 1; index < end; index++) if (scoreOf(index) > scoreOf(best)) best = index;
  return best;
}
