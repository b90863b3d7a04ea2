import { createProgress } from '../report/progress.js';
import type { RunOptions } from '../run/options.js';
import { EXIT } from './exit-codes.js';

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

/** Calls `run` with a `signal` that Ctrl-C aborts, and an `onProgress` that draws the progress bar. */
export async function runInterruptibly<Result>(
  run: (options: RunOptions) => Promise<Result>,
  options: RunOptions,
  showsProgress: boolean,
): Promise<Result> {
  const interruption = new AbortController();
  // The first signal lets the run tidy up. A second one is the user insisting.
  const interrupt = (): void => (interruption.signal.aborted ? process.exit(EXIT.interrupted) : interruption.abort());
  const progress = showsProgress ? createProgress(process.stderr) : undefined;
  SIGNALS.forEach((signal) => process.on(signal, interrupt));
  try {
    return await run({ ...options, signal: interruption.signal, onProgress: progress?.update });
  } finally {
    progress?.finish();
    SIGNALS.forEach((signal) => process.off(signal, interrupt));
  }
}
