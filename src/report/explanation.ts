import picocolors from 'picocolors';
import { GUARANTEES, INCIDENTAL_KINDS, type Cause, type LedgerRow, type Span } from '../model/ledger.js';
import type { PageResult } from '../model/result.js';
import { decode } from '../read/encoding.js';
import { failureLines } from './refusal-lines.js';
import { indented, SummaryView } from './summary-view.js';
import { printable } from './terminal-text.js';

const LONGEST_CODE = 100;

/** The text of `--explain`: each line of a page's baseline, with what printed it, what holds it, and why. */
export function formatExplanation(page: PageResult, cwd: string): string {
  const view = new SummaryView(cwd, picocolors.createColors(false), true);
  const name = view.name(page.path);
  if (page.status === 'skipped') return `${name} is skipped: ${page.skipReason}\n`;
  if (page.status === 'failed') return [`${name} is declined:`, ...indented(failureLines([page], view)), ''].join('\n');

  const quote = quoter(page, view);
  const because = ({ file, line, text }: Cause): string => `because  ${view.name(file)}:${line} ${printable(text)}`;
  const rowLines = (rows: LedgerRow[]): string[] => {
    const [{ guarantee, kind, site, heldBy, cause }] = rows as [LedgerRow];
    return [
      '',
      ...rows.map(({ line, text }) => `${String(line).padStart(4)} | ${printable(text)}`),
      ...[
        kind ? `incidental (${kind}): ${INCIDENTAL_KINDS[kind]}` : `${guarantee}: ${GUARANTEES[guarantee]}`,
        site && `printed  ${quote(site, 'before')}`,
        heldBy && `held by  ${quote(heldBy, 'after')}`,
        cause && because(cause),
      ].flatMap((line) => (line ? `       ${line}` : [])),
    ];
  };
  const unreached = (page.unreached ?? []).flatMap(({ heldBy, cause }) => [
    '',
    'No line, so this code must not run:',
    `       held by  ${quote(heldBy, 'after')}`,
    `       ${because(cause)}`,
  ]);
  const warnings = page.warnings.flatMap(({ code, message }) => ['', `warning [${code}] ${printable(message)}`]);
  return [
    `${name} becomes ${page.form}`,
    ...runsOf(page.ledger ?? []).flatMap(rowLines),
    ...unreached,
    ...warnings,
    '',
  ].join('\n');
}

/** Neighbouring rows that differ only in their text share one explanation. */
function runsOf(rows: LedgerRow[]): LedgerRow[][] {
  const keyOf = (row: LedgerRow): string => JSON.stringify({ ...row, line: 0, text: '' });
  const runs: LedgerRow[][] = [];
  for (const [index, row] of rows.entries()) {
    if (index > 0 && keyOf(rows[index - 1]!) === keyOf(row)) runs.at(-1)!.push(row);
    else runs.push([row]);
  }
  return runs;
}

/** Gives the place of a span and the start of its code, in the old or the new files. */
function quoter({ changes }: PageResult, view: SummaryView): (span: Span, side: 'before' | 'after') => string {
  const linesOf = (bytes: Uint8Array | undefined): string[] => (bytes ? decode(bytes).text.split(/\r?\n/) : []);
  const files = new Map(
    changes.map(({ path, before, after }) => [path, { before: linesOf(before), after: linesOf(after) }]),
  );
  return ({ file, line, column, endLine, endColumn }, side) => {
    const code = files.get(file)?.[side][line - 1]?.slice(column - 1, endLine === line ? endColumn - 1 : undefined);
    const isCut = code !== undefined && (endLine > line || code.length > LONGEST_CODE);
    return `${view.name(file)}:${line}  ${printable(code?.slice(0, LONGEST_CODE) ?? '')}${isCut ? ' …' : ''}`.trimEnd();
  };
}
