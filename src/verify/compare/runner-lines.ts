import type { Ledger } from '../../model/ledger.js';
import { comparable } from './observation.js';

const RUNNER_LINE = /^(CONSOLE [A-Z]+|ALERT|CONFIRM|PROMPT):/;

export function isRunnerLine(line: string): boolean {
  return RUNNER_LINE.test(line);
}

/** The lines of the old baseline that only a new baseline can keep. */
export function linesToKeep(baseline: string | undefined, ledger: Ledger | undefined): string[] {
  if (ledger) return ledger.rows.filter((row) => row.guarantee === 'runner').map((row) => comparable(row.text));
  // An uncaught error may move into a subtest.
  const lines = (baseline ?? '').split('\n').filter(isRunnerLine).map(comparable);
  return lines.filter((line) => !line.startsWith('CONSOLE ERROR: Uncaught'));
}

/** The first of `wanted` that `printed` does not have in its turn. */
export function firstLostLine(wanted: string[], printed: string[]): string | undefined {
  let found = 0;
  for (const line of printed) if (comparable(line) === wanted[found]) found++;
  return wanted[found];
}
