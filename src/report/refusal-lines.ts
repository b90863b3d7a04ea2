import type { Colors } from 'picocolors/types.js';
import type { Refusal } from '../model/migration.js';
import { REFUSALS } from '../model/refusals.js';
import { excerptOf } from './excerpt.js';
import { reportPath } from './paths.js';
import { displayWidth, printable } from './terminal-text.js';

/** Why a page failed, as a compiler would say it: place, code, message, the line with a caret, and the remedy. */
export function refusalLines(page: string, refusal: Refusal, cwd: string, colors: Colors): string[] {
  const show = (file: string): string => printable(reportPath(cwd, file));
  const place = `${show(refusal.file)}:${refusal.line}:${refusal.column}`;
  const diagnosis = `${colors.bold(place)} ${colors.red(`[${refusal.code}]`)} ${printable(refusal.message)}`;
  const detail = [...caretLines(refusal, colors), `${colors.cyan('Remedy:')} ${REFUSALS[refusal.code]}`];
  // The cause may lie in a helper, and the list is one of pages.
  const [first, ...others] =
    refusal.file === page ? [diagnosis, ...detail] : [colors.bold(show(page)), diagnosis, ...detail];
  return [first, ...others.map((line) => `  ${line}`)];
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
