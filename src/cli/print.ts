import path from 'node:path';
import { realPathOf } from '../disk/paths.js';
import { readForSearch } from '../disk/read-file.js';
import type { FileChange, RunResult } from '../model/result.js';
import { isBaseline, uniqueChanges } from '../report/changes.js';
import { useColor } from '../report/color.js';
import { reportPath } from '../report/paths.js';
import { formatSummary } from '../report/summary.js';
import { printable } from '../report/terminal-text.js';
import { originalOf } from '../run/helpers/copy-names.js';
import { quoteForShell } from '../verify/rebaseline.js';
import type { Flags } from './flags.js';
import { stderr, stdout } from './output.js';

/** Prints what the mode asks for on stdout. The summary goes there too, unless stdout carries data. */
export async function printResult(result: RunResult, flags: Flags, paths: string[]): Promise<void> {
  if (flags.check) return printCheck(result, flags);
  const unprinted = flags.stdout ? printFile(result, paths[0] as string) : [];
  const printsDiff = flags.dryRun || flags.updatePins;
  if (printsDiff) {
    const { formatDiff } = await import('../report/diff.js');
    stdout.write(formatDiff(result, { color: useColor(process.stdout), terminal: process.stdout.isTTY }));
  }
  const output = flags.stdout || printsDiff ? stderr : stdout;
  output.write(
    formatSummary(result, { color: useColor(output.stream), quiet: flags.quiet ?? false, verbose: flags.verbose }),
  );
  // Last, where it is seen.
  if (!flags.quiet) stderr.write(unprinted.map((file) => unprintedNote(file, result.cwd)).join(''));
}

function printCheck({ pages, warnings, cwd }: RunResult, { quiet }: Flags): void {
  const offenders = pages.filter((page) => page.status !== 'skipped');
  // A file name may hold control characters, which must not reach a terminal.
  const lineOf = (file: string, note = ''): string =>
    `${path.relative(cwd, file) || '.'}${note}`.replace(/\p{Cc}/gu, '?') + '\n';
  stdout.write(offenders.map((page) => lineOf(page.path)).join(''));
  // A mistyped path must not pass for a clean one in silence.
  const unchecked = quiet ? [] : warnings.filter(({ code }) => code === 'missing-path' || code === 'needs-recursive');
  stderr.write(unchecked.map(({ file = cwd, message }) => lineOf(file, ` was not checked. ${message}`)).join(''));
  if (offenders.length > 0)
    stderr.write(
      'These pages use js-test.js, or could not be read. Run web-test-transformer on them without --check.\n',
    );
}

/**
 * Prints the page or script that was named, and returns the other files that change with it. One with nothing to
 * migrate is printed as it is, so that an editor's filter never empties the buffer.
 */
function printFile({ pages, cwd, interrupted }: RunResult, given: string): FileChange[] {
  if (interrupted) return [];
  const named = path.resolve(cwd, given);
  const file = path.join(realPathOf(path.dirname(named)), path.basename(named));
  const changes = uniqueChanges(pages).filter((change) => change.after && !isBaseline(change));
  const printed =
    changes.find((change) => change.path === file) ?? changes.find((change) => originalOf(change.path) === file);
  stdout.write(printed?.after ?? readForSearch(file));
  return changes.filter((change) => change !== printed);
}

function unprintedNote({ path: file, action }: FileChange, cwd: string): string {
  const name = reportPath(cwd, file);
  const way =
    action === 'modify' && /\.m?js$/i.test(file) ? `--stdout ${quoteForShell(name)}, or all changes with ` : '';
  return `${printable(`${name} ${action === 'create' ? 'is new' : 'changes too'}, and was not printed. See it with ${way}--dry-run.`)}\n`;
}
