import { CommanderError } from 'commander';
import { messageOf } from '../model/errors.js';
import { checkPaths, migratePaths } from '../run/migrate-paths.js';
import { EXIT, exitCodeOf } from './exit-codes.js';
import { type Flags, parseFlags } from './flags.js';
import { runInterruptibly } from './interruptible.js';
import { stderr, stdout } from './output.js';
import { readPathList } from './path-list.js';
import { printResult } from './print.js';
import { checkReportPath, writeReport } from './reports.js';
import { runOptionsOf } from './run-options.js';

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

  if (flags.explain !== undefined) return (await import('./explain-command.js')).explainCommand(options);
  if (flags.wpt !== undefined) return (await import('./wpt-command.js')).wptCommand(flags, options);

  const result = await runInterruptibly(flags.check ? checkPaths : migratePaths, options, !flags.quiet && !flags.check);
  await printResult(result, flags, options.paths);
  const reportsWritten = await Promise.all(reports.map((report) => writeReport(report, result, flags.verbose)));
  const code = exitCodeOf(result);
  return code === EXIT.success && reportsWritten.includes(false) ? EXIT.failure : code;
}
