import { diffArrays } from 'diff';
import type { FileChange } from '../../model/result.js';
import { decode } from '../../read/encoding.js';
import type { Comparison } from './data.js';

// Past this the search is too slow, and the two sides are shown without anchors.
const MOST_EDITED_LINES = 2000;

export function compare({ before, after }: FileChange): Comparison {
  const [oldLines, newLines] = [linesOf(before), linesOf(after)];
  return { before: oldLines, after: newLines, matches: matchLines(oldLines, newLines) };
}

function linesOf(bytes: Uint8Array | undefined): string[] {
  if (!bytes?.length) return [];
  const lines = decode(bytes).text.split(/\r\n|\r|\n/);
  return lines.at(-1) === '' ? lines.slice(0, -1) : lines;
}

// Indentation is ignored, because moving code into a test() indents all of it.
function matchLines(before: string[], after: string[]): [number, number][] {
  const [oldKeys, newKeys] = [before.map((line) => line.trim()), after.map((line) => line.trim())];
  const [oldShared, newShared] = [sharedLines(oldKeys, newKeys), sharedLines(newKeys, oldKeys)];
  const parts =
    diffArrays(oldShared, newShared, { comparator: (a, b) => a.key === b.key, maxEditLength: MOST_EDITED_LINES }) ?? [];

  const matches: [number, number][] = [];
  let [oldAt, newAt] = [0, 0];
  for (const { added, removed, count } of parts) {
    for (let i = 0; i < count && !added && !removed; i++)
      matches.push([oldShared[oldAt + i]!.index, newShared[newAt + i]!.index]);
    if (!added) oldAt += count;
    if (!removed) newAt += count;
  }
  return matches;
}

// Most rewritten lines are on one side only. Leaving them out keeps the search short.
function sharedLines(keys: string[], otherKeys: string[]): { key: string; index: number }[] {
  const other = new Set(otherKeys);
  return keys.map((key, index) => ({ key, index })).filter(({ key }) => other.has(key));
}
