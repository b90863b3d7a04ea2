import { readFileSync } from 'node:fs';
import { baselineOf, isFile } from '../disk/paths.js';
import { decode } from '../read/encoding.js';

/** The text of the baseline beside a page, where it has one. */
export function readBaseline(page: string): string | undefined {
  const file = baselineOf(page);
  if (!isFile(file)) return undefined;
  const { text } = decode(readFileSync(file));
  // Where lines end otherwise, a lone CR is part of what the test printed.
  return text.includes('\n') ? text : text.replaceAll('\r', '\n');
}
