import type { JsonFile, JsonRefusal } from '../../json-format.js';
import type { PageEntry, ReportData } from '../data.js';
import { type Child, element } from './dom.js';
import { LABELS } from './labels.js';
import { renderLedger } from './ledger.js';
import { renderExpectations, renderWptBlockers } from './project-notes.js';
import { renderRuns } from './runs.js';
import { renderSideBySide } from './side-by-side.js';
import { unpack } from './unpack.js';

/** One test: why it has its outcome, the two runs, and each file old beside new. */
export async function renderDetail(data: ReportData, entry: PageEntry): Promise<HTMLElement> {
  const { page, ledger, excerpt, listDiffs, comparisons } = await unpack(entry.detail);
  const { verification } = page;
  const contents = await Promise.all(
    comparisons.map((place) => (place === null ? undefined : unpack(data.comparisons[place]!))),
  );
  const newLines = new Map(page.files.map((file, index) => [file.path, contents[index]?.after]));

  function notice(title: string, ...body: Child[]): HTMLElement {
    return element('section', `notice ${entry.outcome}`, element('h3', '', title), ...body);
  }

  function renderRefusal({ code, message, remedy, file, line, column, baselineLine }: JsonRefusal): HTMLElement {
    const source =
      excerpt &&
      excerpt.lead + excerpt.rest !== '' &&
      element('pre', 'source', excerpt.lead, element('mark', '', excerpt.rest || ' '));
    return notice(
      code,
      element('p', '', message),
      // A refusal without a line is about the file as a whole.
      element('p', 'place', source ? `${file}:${line}:${column}` : file),
      source,
      baselineLine && element('p', 'place', `${baselineLine.file}:${baselineLine.line}`),
      baselineLine && element('pre', 'source', baselineLine.lineText),
      element('p', '', element('b', '', 'Remedy: '), remedy),
    );
  }

  function renderConcerns(): Child[] {
    const concerns = entry.reasons
      .filter((key) => !key.startsWith('warning:'))
      .map((key) => ({ key, ...data.reasons[key]! }));
    return concerns.map(({ key, title, advice }, index) =>
      notice(
        title,
        index === 0 && verification?.reason && element('p', '', verification.reason),
        element('p', 'muted', advice),
        key === 'stale-baseline' && page.rebaseline && element('pre', 'source', page.rebaseline),
      ),
    );
  }

  function renderFile(file: JsonFile, index: number): HTMLElement {
    const done = { modify: 'modified', create: 'created', delete: 'deleted', keep: 'kept' }[file.action];
    const isDone = file.action === 'keep' || file.appliedTo || file.isEarlier;
    const state = isDone ? done : page.status === 'failed' ? 'not written' : `would be ${done}`;
    const target =
      file.appliedTo !== null && file.appliedTo !== file.path && element('span', 'muted', `→ ${file.appliedTo}`);
    const title = [element('span', 'place', file.path), element('span', 'pill skipped', state), target];
    const comparison = contents[index];
    if (!comparison || file.action === 'keep') return element('div', 'panel file', element('div', 'title', ...title));

    const panel = element('details', 'panel file', element('summary', 'title', ...title));
    panel.open = file.action !== 'delete';
    panel.append(renderSideBySide(comparison, file.path));
    return panel;
  }

  const facts = [
    page.form,
    page.caution && page.caution !== 'natural' && `${page.caution} plan`,
    verification?.status,
    page.neverRun && 'never run',
  ];
  return element(
    'article',
    'detail',
    element('h2', '', entry.path),
    element(
      'p',
      'facts',
      element('span', `pill ${entry.outcome}`, LABELS[entry.outcome]),
      ...facts.map((fact) => fact && element('span', 'pill skipped', fact)),
    ),
    entry.outcome === 'skipped' && notice(`Left as it was: ${entry.note}`),
    ...(page.refusal ? [renderRefusal(page.refusal)] : renderConcerns()),
    ...page.listDifferences.map(({ file, line, column }, index) =>
      notice(
        'A list differs from the run',
        element('p', 'place', `${file}:${line}:${column}`),
        element('pre', 'source', listDiffs[index]!.join('\n')),
      ),
    ),
    ...page.warnings.map(({ code, message, file }) =>
      notice(`Warning: ${code}`, element('p', '', message), file && element('p', 'place', file)),
    ),
    renderExpectations(page.expectations),
    ledger && renderLedger(ledger, entry.path, newLines),
    verification && renderRuns(verification),
    ...page.files.map(renderFile),
    page.wptBlockers && renderWptBlockers(page.wptBlockers),
  );
}
