import { type Guarantee, GUARANTEES, INCIDENTAL_KINDS } from '../../../model/ledger.js';
import type { LedgerLine } from '../data.js';
import { appendInBatches, button, element } from './dom.js';
import { highlight } from './highlight.js';
import { renderLine, renderNumber } from './line.js';

const BATCH_SIZE = 200;
const MOST_CODE_LINES = 4;
const LONGEST_CODE_LINE = 300;

/** The old baseline beside the new page: each line, its guarantee, and the code that gives it. */
export function renderLedger(
  rows: LedgerLine[],
  page: string,
  newLines: ReadonlyMap<string, string[] | undefined>,
): HTMLElement {
  const title = element('h3', 'title', 'The old baseline, line by line');
  if (rows.length === 0) {
    title.append(element('span', 'muted', 'There is none, so the page is held to printing no FAIL.'));
    return element('section', 'panel ledger', title);
  }

  function renderHolder({ guarantee, kind, heldBy, cause }: LedgerLine): HTMLElement {
    const why = kind ? INCIDENTAL_KINDS[kind] : GUARANTEES[guarantee];
    if (!heldBy) return element('div', 'side holder', element('span', 'muted why', why));
    const [file, line] = heldBy;
    const code = codeAt(newLines.get(file) ?? [], heldBy);
    const syntax = highlight(code, 'code.js');
    return element(
      'div',
      'side holder',
      renderNumber(line),
      element(
        'div',
        'lines',
        ...code.map((text, index) => renderLine(text, syntax[index] ?? [], undefined)),
        cause !== undefined && element('div', 'muted cause', `Because ${cause}`),
      ),
      (file !== page || code.length === 0) && element('span', 'muted where', file.slice(file.lastIndexOf('/') + 1)),
    );
  }

  function renderRow(row: LedgerLine): HTMLElement {
    const old = element('div', 'side', renderNumber(row.line), element('code', '', row.text));
    if (row.site) old.title = `Printed at ${row.site}`;
    const pill = element('span', 'pill', row.kind ?? row.guarantee);
    pill.title = GUARANTEES[row.guarantee];
    return element('div', `entry by-${row.guarantee}`, old, element('div', '', pill), renderHolder(row));
  }

  const held = rows.filter(({ guarantee }) => guarantee !== 'incidental');
  const body = element('div', 'entries');
  body.tabIndex = 0;
  let only: Guarantee | undefined;

  function show(guarantee: Guarantee | undefined): void {
    only = guarantee;
    for (const each of toggles) each.toggle.ariaPressed = String(each.guarantee === only);
    body.replaceChildren();
    appendInBatches(body, only ? rows.filter((row) => row.guarantee === only) : held, renderRow, BATCH_SIZE);
  }

  const toggles = (Object.keys(GUARANTEES) as Guarantee[]).flatMap((guarantee) => {
    const count = held.filter((row) => row.guarantee === guarantee).length;
    const press = (): void => show(only === guarantee ? undefined : guarantee);
    const toggle = button(`pill by-${guarantee}`, press, `${count} ${guarantee}`);
    toggle.title = GUARANTEES[guarantee];
    return count > 0 ? { guarantee, toggle } : [];
  });
  title.append(...toggles.map(({ toggle }) => toggle));
  show(undefined);
  const captions = ['Old baseline', 'Guarantee', 'New page'].map((caption) => element('div', '', caption));
  return element(
    'section',
    'panel ledger',
    title,
    element('div', 'comparison', element('div', 'entry captions', ...captions), body),
    held.length < rows.length &&
      renderIncidental(
        rows.filter(({ guarantee }) => guarantee === 'incidental'),
        renderRow,
      ),
  );
}

/** The lines that nothing holds stand apart, so that a reviewer sees at once what the migration lets go. */
function renderIncidental(rows: LedgerLine[], renderRow: (row: LedgerLine) => HTMLElement): HTMLElement {
  const body = element('div', 'entries');
  body.tabIndex = 0;
  appendInBatches(body, rows, renderRow, BATCH_SIZE);
  const title = element('h3', 'title', 'Incidental lines', element('span', 'muted', 'Nothing holds these.'));
  return element('div', 'incidental', title, element('div', 'comparison', body));
}

/** The start of a span's text, without the indentation of its first line. */
function codeAt(lines: string[], [, line, column, endLine, endColumn]: NonNullable<LedgerLine['heldBy']>): string[] {
  const indent = /^[ \t]*/.exec(lines[line - 1] ?? '')?.[0] ?? '';
  const lastShown = Math.min(endLine, line + MOST_CODE_LINES - 1);
  return lines.slice(line - 1, lastShown).map((whole, index) => {
    const from = index === 0 ? column - 1 : whole.startsWith(indent) ? indent.length : 0;
    const text = whole.slice(from, line + index === endLine ? endColumn - 1 : undefined);
    const isCut = text.length > LONGEST_CODE_LINE || (line + index === lastShown && lastShown < endLine);
    return text.slice(0, LONGEST_CODE_LINE) + (isCut ? ' …' : '');
  });
}
