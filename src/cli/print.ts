import path from 'node:path';
import { readForSearch } from '../disk/read-file.js';
import type { RunResult } from '../model/result.js';
import { useColor } from '../report/color.js';
import { formatSummary } from '../report/summary.js';
import type { Flags } from './flags.js';
import { stderr, stdout } from './output.js';

/** Prints what the mode asks for on stdout. The summary goes there too, unless stdout carries data. */
export async function printResult(result: RunResult, flags: Flags): Promise<void> {
  if (flags.check) return printCheck(result, flags);
  if (flags.stdout) printPage(result);
  if (flags.dryRun) {
    const { formatDiff } = await import('../report/diff.js');
    stdout.write(formatDiff(result, { color: useColor(process.stdout), terminal: process.stdout.isTTY }));
  }
  const output = flags.stdout || flags.dryRun ? stderr : stdout;
  output.write(formatSummary(result, { color: useColor(output.stream), quiet: flags.quiet ?? false }));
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

/** A page with nothing to migrate is printed as it is, so that an editor's filter never empties the buffer. */
function printPage({ pages: [page] }: RunResult): void {
  if (!page) return;
  const changes = page.status === 'completed' ? page.changes : [];
  stdout.write(changes.find((change) => change.path === page.path)?.after ?? readForSearch(page.path));
  for (const change of changes.filter(({ path: file, after }) => after && file !== page.path)) {
    page.warnings.push({
      code: 'helper-not-printed',
      file: change.path,
      message: 'The printed page needs this file to change too. Use --dry-run to see both.',
    });
  }
}
