import type { ListDifference } from '../model/result.js';
import { hunkLines } from './hunks.js';

/** A unified diff from the list in the page to the run's, an item a line. Items are literals, so that blanks show. */
export function changedLines({ expected, actual }: ListDifference): string[] {
  const [before = '', after = ''] = [expected, actual].map((items) => items.map((item) => `${item}\n`).join(''));
  return hunkLines(before, after);
}
