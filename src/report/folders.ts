import { posix } from 'node:path';
import { groupBy } from '../model/collections.js';
import { printable } from './terminal-text.js';
import { countOf } from './wording.js';

const MOST_FOLDERS = 8;

/** Where many files lie, on one line: `fast/css (120), fast/dom (40) and 3 more folders`. Paths have `/`. */
export function describeFolders(paths: string[], most = MOST_FOLDERS): string {
  const folders = paths.map((path) => posix.dirname(path).split('/'));
  const groupsAt = (depth: number): Map<string, unknown[]> =>
    groupBy(folders, (names) => names.slice(0, depth).join('/') || '/');
  const deepest = folders.reduce((depth, names) => Math.max(depth, names.length), 1);

  // The deepest level that still fits, but at least the first one at which the paths part.
  let groups = groupsAt(1);
  for (let depth = 2; depth <= deepest && groups.size <= most; depth++) {
    const finer = groupsAt(depth);
    if (finer.size > most && groups.size > 1) break;
    groups = finer;
  }
  const largest = [...groups].sort(([, a], [, b]) => b.length - a.length).slice(0, most);
  const named = largest.map(([folder, files]) => `${printable(folder)} (${files.length})`).join(', ');
  return groups.size > most ? `${named} and ${countOf(groups.size - most, 'more folder')}` : named;
}
