import picocolors from 'picocolors';
import type { Colors } from 'picocolors/types.js';
import type { RunResult } from '../model/result.js';
import { fileLists, transformationLists, verificationLists, warningList, type SummaryList } from './summary-lists.js';
import { countPages } from './totals.js';
import { countOf, formatDuration, INTERRUPTED_NOTE, MODE_NOTES } from './wording.js';

/** The lists and totals that close a run. As in the original tool, `quiet` prints nothing at all. */
export function formatSummary(result: RunResult, options: { color: boolean; quiet: boolean }): string {
  if (options.quiet) return '';
  const colors = picocolors.createColors(options.color);
  const lists = [
    ...transformationLists(result, colors),
    ...verificationLists(result),
    ...fileLists(result),
    warningList(result),
  ];
  const blocks = lists
    .filter((list) => list.showEmpty || list.entries.length > 0 || list.footer?.length)
    .map((list) => listLines(list, colors));
  return `${[...blocks, closingLines(result, colors)].map((lines) => lines.join('\n')).join('\n\n')}\n`;
}

function listLines({ heading, tone, entries, footer = [] }: SummaryList, colors: Colors): string[] {
  const paint = colors[entries.length > 0 ? tone : 'dim'];
  return [
    colors.bold(paint(`${heading} (${entries.length})`)),
    ...[...entries.flat(), ...footer].map((line) => `  ${line}`),
  ];
}

function closingLines(result: RunResult, colors: Colors): string[] {
  const totals = countPages(result.pages);
  const tally = (count: number, label: string, tone: SummaryList['tone']): string =>
    count > 0 ? colors[tone](`${count} ${label}`) : `${count} ${label}`;
  const transformations = [
    tally(totals.completed, 'completed', 'green'),
    `${totals.skipped} skipped`,
    tally(totals.failed, 'failed', 'red'),
  ];
  const pages = colors.bold(countOf(totals.pages, 'page'));
  const lines = [
    `${pages} in ${formatDuration(result.durationMs)}: ${transformations.join(', ')}.`,
    ...reasonLine('Failed', totals.failedByReason),
  ];

  if (result.pages.some((page) => page.verification)) {
    const verifications = [
      tally(totals.verified, 'verified', 'green'),
      tally(totals.mismatched, 'mismatched', 'red'),
      tally(totals.unverified, 'unverified', 'yellow'),
    ];
    lines.push(`Verification: ${verifications.join(', ')}.`, ...reasonLine('Unverified', totals.unverifiedByReason));
  } else if (totals.completed > 0) {
    lines.push(colors.yellow('No page was verified.'));
  }
  if (result.mode !== 'in-place' && totals.completed > 0) lines.push(MODE_NOTES[result.mode]);
  if (result.interrupted) lines.push(colors.bold(colors.yellow(INTERRUPTED_NOTE)));
  return lines;
}

function reasonLine(label: string, counts: Record<string, number>): string[] {
  const reasons = Object.entries(counts).map(([code, count]) => `${count} ${code}`);
  return reasons.length > 0 ? [`  ${label}: ${reasons.join(', ')}.`] : [];
}
