import type { Colors } from 'picocolors/types.js';
import type { Refusal } from '../model/migration.js';
import type { PageResult } from '../model/result.js';
import { excerptOf } from './excerpt.js';
import { indented, largestGroupsFirst, type SummaryView } from './summary-view.js';
import { displayWidth, printable } from './terminal-text.js';
import { countOf, remedyOf } from './wording.js';

const MOST_PAGES_NAMED = 3;
/** The closing lines count them all. */
const MOST_CODES = 8;

interface Failure {
  path: string;
  refusal: Refusal;
}
type Failures = [Failure, ...Failure[]];

/** Pages with one cause, such as a line of a shared helper, share an entry. Many causes are summed up by their code. */
export function failureLines(pages: PageResult[], view: SummaryView): string[] {
  const failures = pages.flatMap(({ path, refusal }) => (refusal ? { path, refusal } : []));
  const causes = causesOf(failures);
  if (!view.shortens(causes.length)) return causes.flatMap((cause) => causeLines(cause, view));
  const codes = largestGroupsFirst(failures, ({ refusal }) => refusal.code).map(([, some]) => codeLines(some, view));
  return view.first(codes, MOST_CODES, 'reason');
}

/** The one that costs most pages first. */
function causesOf(failures: Failure[]): Failures[] {
  const keyOf = ({ refusal: { code, file, line, column, message } }: Failure): string =>
    JSON.stringify([code, file, line, column, message]);
  return largestGroupsFirst(failures, keyOf).map(([, cause]) => cause);
}

/** As a compiler would say it: place, code, message, the line with a caret, and the remedy. */
function causeLines(cause: Failures, view: SummaryView): string[] {
  const { colors } = view;
  const [{ path, refusal }] = cause;
  const diagnosis = `${placeOf(refusal, view)} ${colors.red(`[${refusal.code}]`)} ${printable(refusal.message)}`;
  const detail = [...caretLines(refusal, colors), ...baselineLines(refusal, view), remedyLine(refusal, colors)];
  if (cause.length === 1 && refusal.file === path) return [diagnosis, ...indented(detail)];
  // The cause lies in a helper, and the list is one of pages.
  const names = view.shortens(cause.length, MOST_PAGES_NAMED)
    ? [`${countOf(cause.length, 'page')} in ${view.folders(cause, MOST_PAGES_NAMED)}`]
    : cause.map((failure) => view.name(failure.path));
  return [...names.map((name) => colors.bold(name)), ...indented([diagnosis, ...detail])];
}

function codeLines(failures: Failures, view: SummaryView): string[] {
  const { colors } = view;
  const [largest = failures] = causesOf(failures);
  const [{ refusal }] = largest;
  const share = largest.length > 1 ? `${largest.length} of them at` : 'Such as';
  return [
    `${colors.red(`[${refusal.code}]`)} ${countOf(failures.length, 'page')} in ${view.folders(failures, MOST_PAGES_NAMED)}`,
    ...indented([`${share} ${placeOf(refusal, view)} ${printable(refusal.message)}`, remedyLine(refusal, colors)]),
  ];
}

function placeOf({ file, line, column }: Refusal, view: SummaryView): string {
  return view.colors.bold(`${view.name(file)}:${line}:${column}`);
}

function baselineLines({ baselineLine }: Refusal, view: SummaryView): string[] {
  if (!baselineLine) return [];
  const { rest } = excerptOf({ ...baselineLine, column: 1 });
  return [`${view.colors.dim(`${view.name(baselineLine.file)}:${baselineLine.line} |`)} ${rest}`];
}

function remedyLine(refusal: Refusal, colors: Colors): string {
  return `${colors.cyan('Remedy:')} ${printable(remedyOf(refusal))}`;
}

function caretLines(refusal: Refusal, colors: Colors): string[] {
  const { lead, rest } = excerptOf(refusal);
  if (lead + rest === '') return [];
  const number = String(refusal.line);
  return [
    `${colors.dim(`${number} |`)} ${lead}${rest}`,
    `${colors.dim(`${' '.repeat(number.length)} |`)} ${' '.repeat(displayWidth(lead))}${colors.red('^')}`,
  ];
}
