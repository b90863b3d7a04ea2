import { CommanderError } from 'commander';
import { messageOf } from '../model/errors.js';
import type { RunResult } from '../model/result.js';
import { createProgress } from '../report/progress.js';
import { isMismatched } from '../report/totals.js';
import { migratePaths } from '../run/migrate-paths.js';
import type { RunOptions } from '../run/options.js';
import { type Flags, parseFlags } from './flags.js';
import { stderr, stdout } from './output.js';
import { readPathList } from './path-list.js';
import { printResult } from './print.js';
import { checkReportPath, writeReport } from './reports.js';
import { runOptionsOf } from './run-options.js';

const EXIT = { success: 0, failure: 1, couldNotRun: 2, interrupted: 130 };

/** Runs the command and returns its exit code. */
export async function main(args: string[], version: string): Promise<number> {
  const code = await attempt(args, version);
  await stdout.flush();
  if (stdout.failure) stderr.write(`error: The output is incomplete: ${stdout.failure}\n`);
  await stderr.flush();
  return code === EXIT.success && (stdout.failure || stderr.failure) ? EXIT.failure : code;
}

async function attempt(args: string[], version: string): Promise<number> {
  try {
    return await execute(parseFlags(args, version));
  } catch (error) {
    if (error instanceof CommanderError) return error.exitCode === 0 ? EXIT.success : EXIT.couldNotRun;
    stderr.write(`error: ${messageOf(error)}\n`);
    return EXIT.couldNotRun;
  }
}

async function execute(flags: Flags): Promise<number> {
  const lists = flags.pathsFrom && (await Promise.all(flags.pathsFrom.map(readPathList)));
  const options = runOptionsOf(flags, lists?.flat());
  const reports = flags.report ?? [];
  for (const report of reports) checkReportPath(report, options.paths);

  const result = await runInterruptibly(options, !flags.quiet && !flags.check);
  await printResult(result, flags);
  const reportsWritten = await Promise.all(reports.map((report) => writeReport(report, result)));
  if (result.interrupted) return EXIT.interrupted;
  const hasFailed = result.pages.some((page) =>
    flags.check ? page.status !== 'skipped' : page.status === 'failed' || isMismatched(page),
  );
  return hasFailed || reportsWritten.includes(false) ? EXIT.failure : EXIT.success;
}

async function runInterruptibly(options: RunOptions, showsProgress: boolean): Promise<RunResult> {
  const interruption = new AbortController();
  // The first signal lets the run tidy up. A second one is the user insisting.
  const interrupt = (): void => (interruption.signal.aborted ? process.exit(EXIT.interrupted) : interruption.abort());
  const signals = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;
  const progress = showsProgress ? createProgress(process.stderr) : undefined;
  signals.forEach((signal) => process.on(signal, interrupt));
  try {
    return await migratePaths({
      ...options,
      signal: interruption.signal,
      onProgress: (update) => progress?.update(update),
    });
  } finally {
    progress?.finish();
    signals.forEach((signal) => process.off(signal, interrupt));
  }
}
