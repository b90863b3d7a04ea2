import { readFileSync } from 'node:fs';
import { baselineOf, isFile } from '../find/paths.js';

/** The text of the baseline beside a page, where it has one. */
export function readBaseline(page: string): string | undefined {
  const file = baselineOf(page);
  return isFile(file) ? new TextDecoder().decode(readFileSync(file)) : undefined;
}
