import type { Colors } from 'picocolors/types.js';
import type { RunResult } from '../model/result.js';
import { shellAdvice, staleBaselineAdvice } from './advice.js';
import type { SummaryList } from './summary-view.js';
import { printable } from './terminal-text.js';
import { countCodes, countPages, isJsTestPage } from './totals.js';
import { createTriage } from './triage.js';
import { countOf, formatDuration, INTERRUPTED_NOTE, modeNote, verifierNote } from './wording.js';

const NOTHING_RECHECKED = 'Nothing was rechecked: git has no js-test version of any migrated page among the paths.';

/** The totals, and what to do next. */
export function closingLines(result: RunResult, colors: Colors): string[] {
  const totals = countPages(result.pages.filter(isJsTestPage));
  const tally = (count: number, label: string, tone: SummaryList['tone']): string =>
    count > 0 ? colors[tone](`${count} ${label}`) : `${count} ${label}`;
  const transformations = [
    tally(totals.completed, 'completed', 'green'),
    `${totals.skipped} skipped`,
    tally(totals.failed, 'failed', 'red'),
  ];
  const pages = colors.bold(countOf(totals.pages, 'js-test page'));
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
    const verifier = verifierNote(result);
    if (verifier) lines.push(`  ${printable(verifier)}`);
  } else if (totals.completed > 0) {
    lines.push(colors.yellow('No page was verified.'));
  }
  if (totals.pages > 0) lines.push(...triageLines(result));
  const wptReady = result.pages.filter((page) => page.wptBlockers?.length === 0).length;
  if (result.pages.some((page) => page.wptBlockers))
    lines.push(`Ready for web-platform-tests: ${wptReady} of ${countOf(totals.completed, 'completed page')}.`);
  for (const advice of [staleBaselineAdvice(result), shellAdvice(result)])
    if (advice) lines.push(colors.yellow(advice));
  if (result.task === 'recheck' && totals.completed + totals.failed === 0) lines.push(colors.yellow(NOTHING_RECHECKED));
  else if (result.task === 'recheck' || (result.mode !== 'in-place' && totals.completed > 0))
    lines.push(modeNote(result));
  if (result.interrupted) lines.push(colors.bold(colors.yellow(INTERRUPTED_NOTE)));
  return lines;
}

export function pinClosingLines(result: RunResult, colors: Colors): string[] {
  const {
    pages: count,
    completed,
    failed,
    failedByReason,
  } = countPages(result.pages.filter((page) => page.status !== 'skipped' || page.skipReason === 'up-to-date'));
  const outcomes = `${completed} updated, ${count - completed - failed} up to date, ${failed} failed`;
  const verifier = verifierNote(result);
  return [
    `${colors.bold(countOf(count, 'page'))} in ${formatDuration(result.durationMs)}: ${outcomes}.`,
    ...reasonLine('Failed', failedByReason),
    ...(verifier ? [`  ${printable(verifier)}`] : []),
    ...(completed > 0 ? [result.mode === 'in-place' ? 'Read the diff before you commit it.' : modeNote(result)] : []),
    ...(result.interrupted ? [colors.bold(colors.yellow(INTERRUPTED_NOTE))] : []),
  ];
}

function triageLines({ pages }: RunResult): string[] {
  const judged = pages.map(createTriage(pages));
  const safe = judged.filter(({ outcome }) => outcome === 'safe');
  const open = judged.filter(({ outcome }) => outcome === 'look');
  const tied = safe.filter(({ waitsForOthers }) => waitsForOthers).length;
  const codes = open.flatMap(({ reasons }) => Object.keys(reasons).map((key) => key.replace(/^warning:/, '')));
  return [
    `Safe to commit: ${safe.length} of ${countOf(safe.length + open.length, 'page')}.`,
    ...(tied > 0
      ? [`  ${tied} of them share a rewritten script with a page that needs a look: commit them together.`]
      : []),
    ...reasonLine('Needs a look', countCodes(codes)).map(printable),
  ];
}

function reasonLine(label: string, counts: Record<string, number>): string[] {
  const reasons = Object.entries(counts).map(([code, count]) => `${count} ${code}`);
  return reasons.length > 0 ? [`  ${label}: ${reasons.join(', ')}.`] : [];
}
