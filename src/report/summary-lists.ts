import type { ListDifference, PageResult, RunResult } from '../model/result.js';
import { changedLines } from './list-diff.js';
import { failureLines } from './refusal-lines.js';
import { indented, largestGroupsFirst, type SummaryList, type SummaryView } from './summary-view.js';
import { printable } from './terminal-text.js';
import { doubtOf, isMismatched, isUnverified, isVerified } from './totals.js';
import { MEND_ADVICE, SKIP_REASONS } from './wording.js';

const MOST_DIFFS = 3;
/** For all the diffs together. */
const MOST_DIFF_LINES = 36;
const FOLDERS_PER_REASON = 4;

export function transformationLists({ pages }: RunResult, view: SummaryView): SummaryList[] {
  const having = (status: PageResult['status']): PageResult[] => pages.filter((page) => page.status === status);
  const [completed, skipped, failed] = [having('completed'), having('skipped'), having('failed')];
  const reasonToSkip = ({ skipReason }: PageResult): string => (skipReason ? SKIP_REASONS[skipReason] : 'skipped');
  const lists: SummaryList[] = [
    { heading: 'Completed transformations', tone: 'green', count: completed.length, lines: view.files(completed) },
    {
      heading: 'Skipped transformations',
      tone: 'dim',
      count: skipped.length,
      lines: linesByReason(skipped, reasonToSkip, reasonToSkip, view),
    },
    { heading: 'Failed transformations', tone: 'red', count: failed.length, lines: failureLines(failed, view) },
  ];
  return lists.map((list) => ({ ...list, showEmpty: true }));
}

export function verificationLists({ pages }: RunResult, view: SummaryView): SummaryList[] {
  if (!pages.some((page) => page.verification)) return [];
  const [verified, mismatched] = [pages.filter(isVerified), pages.filter(isMismatched)];
  const differences = mismatched.flatMap((page) => page.listDifferences ?? []);
  const shown = new Set(view.shortens(differences.length, MOST_DIFFS) ? differences.slice(0, MOST_DIFFS) : differences);
  const diffOf = (difference: ListDifference): string[] =>
    shown.has(difference) ? differenceLines(difference, Math.floor(MOST_DIFF_LINES / shown.size), view) : [];
  const mismatches = mismatched.map(({ path, verification, listDifferences = [] }) => [
    view.entry(path, verification?.reason),
    ...indented(listDifferences.flatMap(diffOf)),
  ]);
  const isAnyKept = mismatched.some((page) => page.status === 'completed');
  const unverified = (heading: string, isFlaky: boolean): SummaryList => {
    const some = pages.filter((page) => isUnverified(page) && (doubtOf(page) === 'flaky') === isFlaky);
    const lines = linesByReason(some, doubtOf, (page) => page.verification?.reason ?? 'it was not run', view);
    return { heading, tone: 'yellow', count: some.length, lines };
  };
  return [
    {
      heading: 'Successful verifications',
      tone: 'green',
      count: verified.length,
      lines: view.files(verified),
      showEmpty: true,
    },
    {
      heading: 'Failed verifications',
      tone: 'red',
      count: mismatched.length,
      lines: [...view.first(mismatches), ...(isAnyKept ? [MEND_ADVICE] : [])],
      showEmpty: true,
    },
    unverified('Unverified', false),
    unverified('Unverified because the old page is flaky', true),
  ];
}

/** Each page with its note, or else the folders of each reason. */
function linesByReason(
  pages: PageResult[],
  reasonOf: (page: PageResult) => string,
  noteOn: (page: PageResult) => string,
  view: SummaryView,
): string[] {
  if (!view.shortens(pages.length)) return view.files(pages, noteOn);
  return largestGroupsFirst(pages, reasonOf).map(
    ([reason, some]) => `${some.length} (${reason}) in ${view.folders(some, FOLDERS_PER_REASON)}`,
  );
}

function differenceLines(difference: ListDifference, mostLines: number, view: SummaryView): string[] {
  const { colors } = view;
  const paints: Record<string, (text: string) => string> = { '@': colors.cyan, '-': colors.red, '+': colors.green };
  const lines = changedLines(difference).map((line) => [(paints[line.charAt(0)] ?? String)(printable(line))]);
  const place = `${view.name(difference.file)}:${difference.line}:${difference.column}`;
  return [
    `${colors.bold(place)} of the new page (- its list, + what the run gave):`,
    ...indented(view.first(lines, mostLines)),
  ];
}
