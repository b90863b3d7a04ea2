import { useColor } from '../report/color.js';
import { formatDiff } from '../report/diff.js';
import type { RunOptions } from '../run/options.js';
import { exportPaths } from '../wpt/export-paths.js';
import { isBlocker } from '../wpt/model.js';
import { formatExportSummary } from '../wpt/summary.js';
import { EXIT } from './exit-codes.js';
import type { Flags } from './flags.js';
import { runInterruptibly } from './interruptible.js';
import { stderr, stdout } from './output.js';
import { writeReport } from './reports.js';

/** Runs `--wpt`, and returns the exit code. */
export async function wptCommand(flags: Flags, options: RunOptions): Promise<number> {
  const result = await runInterruptibly((given) => exportPaths(flags.wpt ?? '', given), options, !flags.quiet);
  if (flags.dryRun)
    stdout.write(formatDiff(result, { color: useColor(process.stdout), terminal: process.stdout.isTTY }));
  const output = flags.dryRun ? stderr : stdout;
  if (!flags.quiet) output.write(formatExportSummary(result, useColor(output.stream)));
  const written = await Promise.all((flags.report ?? []).map((report) => writeReport(report, result)));
  if (result.interrupted) return EXIT.interrupted;
  const hasBlocker = result.pages.some(({ remarks }) => remarks.some(isBlocker));
  return hasBlocker || written.includes(false) ? EXIT.failure : EXIT.success;
}
