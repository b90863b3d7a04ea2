import type { Comparison } from '../data.js';
import { alignRows, type Row } from './align.js';
import { appendInBatches, element } from './dom.js';
import { highlight } from './highlight.js';
import { renderLine, renderNumber } from './line.js';

export function renderSideBySide(comparison: Comparison, path: string): HTMLElement {
  const [context, shortestFold, batchSize] = [4, 8, 300];
  const syntax = { before: highlight(comparison.before, path), after: highlight(comparison.after, path) };
  // A created or deleted file has one side, which gets the whole width.
  const sides = (['before', 'after'] as const).filter((side) => comparison[side].length > 0);

  function renderSide(row: Row, side: 'before' | 'after'): HTMLElement {
    const index = row[side];
    if (index === undefined) return element('div', `side ${side} absent`);
    const other = side === 'before' ? 'after' : 'before';
    const facing = row.changed ? comparison[other][row[other] ?? -1] : undefined;
    const code = renderLine(comparison[side][index]!, syntax[side][index]!, facing);
    return element('div', `side ${side}${row.changed ? ' changed' : ''}`, renderNumber(index + 1), code);
  }

  function renderRow(row: Row): HTMLElement {
    return element('div', 'row', ...sides.map((side) => renderSide(row, side)));
  }

  function renderFold(rows: Row[]): HTMLElement {
    const fold = element('details', 'fold', element('summary', '', `${rows.length} unchanged lines`));
    fold.addEventListener('toggle', () => appendInBatches(fold, rows, renderRow, batchSize), {
      once: true,
    });
    return fold;
  }

  function foldUnchanged(rows: Row[]): (Row | Row[])[] {
    const stretches: Row[][] = [];
    for (const row of rows) {
      const last = stretches.at(-1);
      if (last?.[0]?.changed === row.changed) last.push(row);
      else stretches.push([row]);
    }
    return stretches.flatMap((stretch) =>
      stretch[0]?.changed || stretch.length < 2 * context + shortestFold
        ? stretch
        : [...stretch.slice(0, context), stretch.slice(context, -context), ...stretch.slice(-context)],
    );
  }

  const view = element(
    'div',
    'comparison',
    sides.length === 2 && element('div', 'row captions', element('div', '', 'Old'), element('div', '', 'New')),
  );
  const items = foldUnchanged(alignRows(comparison));
  appendInBatches(view, items, (item) => (Array.isArray(item) ? renderFold(item) : renderRow(item)), batchSize);
  return view;
}
