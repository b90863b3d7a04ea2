import { readFileSync, statSync } from 'node:fs';
import { baselineOf } from '../find/paths.js';

/** The text of the baseline beside a page, where it has one. */
export function readBaseline(page: string): string | undefined {
  const file = baselineOf(page);
  return statSync(file, { throwIfNoEntry: false })?.isFile() ? new TextDecoder().decode(readFileSync(file)) : undefined;
}
