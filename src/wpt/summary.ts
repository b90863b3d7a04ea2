import path from 'node:path';
import picocolors from 'picocolors';
import { baselineOf, isFile, nameBelow } from '../disk/paths.js';
import { groupBy } from '../model/collections.js';
import { reportPath } from '../report/paths.js';
import { printable } from '../report/terminal-text.js';
import { countOf, formatDuration, INTERRUPTED_NOTE } from '../report/wording.js';
import { type ExportedPage, type ExportResult, isBlocker, type Remark } from './model.js';

/** What was exported, what was loosened, what keeps each other page back, and which originals can go. */
export function formatExportSummary(result: ExportResult, color: boolean): string {
  const { bold, red, yellow } = picocolors.createColors(color);
  const shown = (file: string): string => printable(reportPath(result.cwd, file));
  const remarkLine = ({ file, line, message }: Remark): string => `    ${shown(file)}:${line}: ${printable(message)}`;
  const section = (heading: string, pages: ExportedPage[], linesOf: (page: ExportedPage) => string[]): string[] =>
    pages.length > 0 ? [heading, ...pages.flatMap(linesOf), ''] : [];
  const withRemarks = (heading: string, kind: Remark['kind']): string[] => {
    const of = (page: ExportedPage): Remark[] => page.remarks.filter((remark) => remark.kind === kind);
    const pages = result.pages.filter((page) => of(page).length > 0);
    return section(heading, pages, (page) => [`  ${shown(page.path)}`, ...of(page).map(remarkLine)]);
  };
  const exported = result.pages.filter(({ status }) => status === 'completed');
  const lines = [
    ...withRemarks(bold(red('Cannot move:')), 'blocker'),
    ...withRemarks(bold(yellow('Loosened, because only Chromium would pass:')), 'loosened'),
    ...withRemarks(bold('Notes:'), 'note'),
    ...section(bold('Exported. Once the export has landed, the files on the left can go:'), exported, (page) => {
      const originals = [page.path, baselineOf(page.path)].filter(isFile).map(shown);
      return [`  ${originals.join(' ')} -> ${shown(page.changes[0]!.path)}`];
    }),
    ...result.warnings.map(({ file, message }) => yellow(`${file ? `${shown(file)}: ` : ''}${printable(message)}`)),
    ...closingLines(result, exported),
  ];
  return lines.map((line) => `${line}\n`).join('');
}

function closingLines(result: ExportResult, exported: ExportedPage[]): string[] {
  const { pages, checkout, folder } = result;
  const blocked = pages.filter(({ remarks }) => remarks.some(isBlocker));
  const withInput = exported.filter(({ usesTestdriver }) => usesTestdriver);
  const names = blocked.flatMap(({ remarks }) => [...new Set(remarks.filter(isBlocker).map(({ name }) => name))]);
  const counts = [...groupBy(names, (name) => name)].sort(([, a], [, b]) => b.length - a.length);
  const lines = [
    `${countOf(pages.length, 'page')} in ${formatDuration(result.durationMs)}: ${exported.length} exported ` +
      `(${withInput.length} with testdriver.js), ${blocked.length} cannot move, ` +
      `${pages.length - exported.length - blocked.length} skipped.`,
  ];
  if (counts.length > 0)
    lines.push(`  Blockers: ${counts.map(([name, { length }]) => `${length} ${name}`).join(', ')}.`);
  if (exported.some(({ verification }) => !verification)) lines.push('No page was verified.');
  if (result.mode === 'dry-run') lines.push('This was a dry run, so nothing was written.');
  else if (exported.length > 0) {
    const [top, name] = [path.relative(result.cwd, checkout) || '.', nameBelow(checkout, folder)].map(printable);
    lines.push(`Next: give each test a <link rel="help"> to its specification, and in ${top} run: ./wpt lint ${name}`);
  }
  return result.interrupted ? [...lines, INTERRUPTED_NOTE] : lines;
}
