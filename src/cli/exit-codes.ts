import type { RunResult } from '../model/result.js';
import { isMismatched } from '../report/totals.js';

export const EXIT = { success: 0, failure: 1, couldNotRun: 2, interrupted: 130 };

export function exitCodeOf({ interrupted, pages }: RunResult): number {
  if (interrupted) return EXIT.interrupted;
  return pages.some((page) => page.status === 'failed' || isMismatched(page)) ? EXIT.failure : EXIT.success;
}
