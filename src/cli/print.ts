import path from 'node:path';
import { readForSearch } from '../find/read-file.js';
import type { RunResult } from '../model/result.js';
import { useColor } from '../report/color.js';
import { formatSummary } from '../report/summary.js';
import type { Flags } from './flags.js';

/** Prints what the mode asks for on stdout. The summary goes there too, unless stdout carries data. */
export async function printResult(result: RunResult, flags: Flags): Promise<void> {
  if (flags.check) return printCheck(result);
  if (flags.stdout) printPage(result);
  if (flags.dryRun) {
    const { formatDiff } = await import('../report/diff.js');
    process.stdout.write(formatDiff(result, { color: useColor(process.stdout), terminal: process.stdout.isTTY }));
  }
  const stream = flags.stdout || flags.dryRun ? process.stderr : process.stdout;
  stream.write(formatSummary(result, { color: useColor(stream), quiet: flags.quiet ?? false }));
}

function printCheck({ pages, cwd }: RunResult): void {
  const offenders = pages.filter((page) => page.status !== 'skipped');
  // A file name may hold control characters, which must not reach a terminal.
  const names = offenders.map((page) => path.relative(cwd, page.path).replace(/\p{Cc}/gu, '?'));
  process.stdout.write(names.map((name) => `${name}\n`).join(''));
  if (names.length > 0)
    process.stderr.write(
      'These pages use js-test.js, or could not be read. Run web-test-transformer on them without --check.\n',
    );
}

/** A page with nothing to migrate is printed as it is, so that an editor's filter never empties the buffer. */
function printPage({ pages: [page] }: RunResult): void {
  if (!page) return;
  const changes = page.status === 'completed' ? page.changes : [];
  process.stdout.write(changes.find((change) => change.path === page.path)?.after ?? readForSearch(page.path));
  for (const change of changes.filter(({ path: file, after }) => after && file !== page.path)) {
    page.warnings.push({
      code: 'helper-not-printed',
      file: change.path,
      message: 'The printed page needs this file to change too. Use --dry-run to see both.',
    });
  }
}
