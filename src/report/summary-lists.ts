import type { Colors } from 'picocolors/types.js';
import type { Warning } from '../model/migration.js';
import type { PageResult, RunResult } from '../model/result.js';
import { reportPath } from './paths.js';
import { refusalLines } from './refusal-lines.js';
import { printable } from './terminal-text.js';
import { doubtOf, isMismatched, isUnverified, isVerified } from './totals.js';
import { SKIP_REASONS } from './wording.js';

export interface SummaryList {
  heading: string;
  tone: 'green' | 'yellow' | 'red' | 'dim';
  /** The lines of each entry. */
  entries: string[][];
  /** Lines that close the list and are not counted. */
  footer?: string[];
  showEmpty?: boolean;
}

export function transformationLists({ pages, cwd }: RunResult, colors: Colors): SummaryList[] {
  const having = (status: PageResult['status']): PageResult[] => pages.filter((page) => page.status === status);
  const skipped = having('skipped').map(({ path, skipReason }) =>
    entry(cwd, path, skipReason && SKIP_REASONS[skipReason]),
  );
  const failed = having('failed').map(({ path, refusal }) =>
    refusal ? refusalLines(path, refusal, cwd, colors) : entry(cwd, path),
  );
  return [
    {
      heading: 'Completed transformations',
      tone: 'green',
      entries: having('completed').map(({ path }) => entry(cwd, path)),
      showEmpty: true,
    },
    { heading: 'Skipped transformations', tone: 'dim', entries: skipped, showEmpty: true },
    { heading: 'Failed transformations', tone: 'red', entries: failed, showEmpty: true },
  ];
}

export function verificationLists({ pages, cwd }: RunResult): SummaryList[] {
  if (!pages.some((page) => page.verification)) return [];
  const mismatched = pages.filter(isMismatched).map(({ path, status, verification }) => {
    const kept = status === 'completed' ? ['  Kept because of --keep-failed: mend it by hand.'] : [];
    return [...entry(cwd, path, verification?.reason), ...kept];
  });
  const unverified = (isFlaky: boolean): string[][] =>
    pages
      .filter((page) => isUnverified(page) && (doubtOf(page) === 'flaky') === isFlaky)
      .map(({ path, verification }) => entry(cwd, path, verification?.reason ?? 'it was not run'));
  return [
    {
      heading: 'Successful verifications',
      tone: 'green',
      entries: pages.filter(isVerified).map(({ path }) => entry(cwd, path)),
      showEmpty: true,
    },
    { heading: 'Failed verifications', tone: 'red', entries: mismatched, showEmpty: true },
    { heading: 'Unverified', tone: 'yellow', entries: unverified(false) },
    { heading: 'Unverified because the old page is flaky', tone: 'yellow', entries: unverified(true) },
  ];
}

export function expectationList({ pages, cwd }: RunResult): SummaryList {
  const entries = pages.flatMap(({ path, expectations = [], neverRun }) => {
    const lines = expectations.flatMap(({ file, line, text, advice }) => [
      printable(`${reportPath(cwd, file)}:${line} ${text}`),
      ...(advice ? [`  Needs a look: ${advice}`] : []),
    ]);
    const heading = entry(cwd, path, neverRun ? 'never run: it is skipped everywhere' : undefined);
    return lines.length > 0 ? [[...heading, ...lines.map((line) => `  ${line}`)]] : [];
  });
  return { heading: 'Pages with test expectations', tone: 'yellow', entries };
}

export function warningList({ pages, warnings, cwd }: RunResult): SummaryList {
  const all: Warning[] = [
    ...pages.flatMap((page) => page.warnings.map((warning) => ({ ...warning, file: warning.file ?? page.path }))),
    ...warnings,
  ];
  // The pages of a unit repeat a warning about their helper.
  const lines = new Set(
    all.map(({ code, message, file }) => printable(`${file ? `${reportPath(cwd, file)} ` : ''}[${code}] ${message}`)),
  );
  return { heading: 'Warnings', tone: 'yellow', entries: [...lines].map((line) => [line]) };
}

export function entry(cwd: string, file: string, note?: string): string[] {
  return [printable(reportPath(cwd, file) + (note ? ` (${note})` : ''))];
}
