import { formatExplanation } from '../report/explanation.js';
import { migratePaths } from '../run/migrate-paths.js';
import type { RunOptions } from '../run/options.js';
import { exitCodeOf } from './exit-codes.js';
import { runInterruptibly } from './interruptible.js';
import { stdout } from './output.js';

/** Runs `--explain`, and returns the exit code. */
export async function explainCommand(options: RunOptions): Promise<number> {
  const inMemory = { ...options, dryRun: true, verify: false, keepContents: true, keepLedgers: true };
  const result = await runInterruptibly(migratePaths, inMemory, false);
  for (const page of result.pages) stdout.write(formatExplanation(page, result.cwd));
  return exitCodeOf(result);
}
