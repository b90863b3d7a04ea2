import type { Colors } from 'picocolors/types.js';
import type { Warning } from '../model/migration.js';
import type { FileChange, PageResult, RunResult } from '../model/result.js';
import { isBaseline, uniqueChanges } from './changes.js';
import { reportPath } from './paths.js';
import { refusalLines } from './refusal-lines.js';
import { printable } from './terminal-text.js';
import { isMismatched, isUnverified, isVerified } from './totals.js';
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
  const unverified = pages
    .filter(isUnverified)
    .map(({ path, verification }) => entry(cwd, path, verification?.reason ?? 'it was not run'));
  return [
    {
      heading: 'Successful verifications',
      tone: 'green',
      entries: pages.filter(isVerified).map(({ path }) => entry(cwd, path)),
      showEmpty: true,
    },
    { heading: 'Failed verifications', tone: 'red', entries: mismatched, showEmpty: true },
    { heading: 'Unverified', tone: 'yellow', entries: unverified },
  ];
}

export function fileLists({ pages, cwd }: RunResult): SummaryList[] {
  const pagePaths = new Set(pages.map((page) => page.path));
  const changes = uniqueChanges(pages).filter((change) => !pagePaths.has(change.path));
  const where = (wanted: (change: FileChange) => boolean): string[][] =>
    changes.filter(wanted).map(({ path, action }) => entry(cwd, path, action === 'create' ? 'new' : undefined));
  const isWritten = ({ action }: FileChange): boolean => action === 'modify' || action === 'create';
  const commands = [...new Set(pages.flatMap((page) => page.rebaseline ?? []))].map(
    (command) => `  ${printable(command)}`,
  );
  return [
    {
      heading: 'Scripts and frames migrated',
      tone: 'green',
      entries: where((change) => isWritten(change) && !isBaseline(change)),
    },
    {
      heading: 'Baselines regenerated',
      tone: 'green',
      entries: where((change) => isWritten(change) && isBaseline(change)),
    },
    {
      heading: 'Baselines deleted',
      tone: 'green',
      entries: where(({ action, appliedTo }) => action === 'delete' && appliedTo !== undefined),
    },
    {
      heading: 'Baselines that would be deleted',
      tone: 'yellow',
      entries: where(({ action, appliedTo }) => action === 'delete' && appliedTo === undefined),
    },
    {
      heading: 'Baselines kept',
      tone: 'yellow',
      entries: where(({ action }) => action === 'keep'),
      footer: commands.length > 0 ? ['Regenerate with:', ...commands] : [],
    },
  ];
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

function entry(cwd: string, file: string, note?: string): string[] {
  return [printable(reportPath(cwd, file) + (note ? ` (${note})` : ''))];
}
