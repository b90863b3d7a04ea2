import { readForSearch } from '../disk/read-file.js';
import type { BaselineSearch } from '../find/baseline-search.js';
import { decode } from '../read/encoding.js';

/** The text of the baseline that the runner holds a page to, where it has one. */
export function readBaseline(page: string, search: BaselineSearch): string | undefined {
  const [{ baseline }] = search.of(page).tests;
  if (!baseline) return undefined;
  const { text } = decode(readForSearch(baseline.path));
  // Where lines end otherwise, a lone CR is part of what the test printed.
  return text.includes('\n') ? text : text.replaceAll('\r', '\n');
}
