import type { Outcome, PageEntry, ReportData } from '../data.js';
import type { Filter } from './filters.js';
import type { Parts } from './parts.js';

/** The reasons, largest first, and a bar for each directory. Pressing one lists its pages. */
export function renderOverview(parts: Parts, data: ReportData, show: (filter: Filter) => void): HTMLElement {
  const { element, labels } = parts;
  const outcomes = Object.keys(labels) as Outcome[];
  const batchSize = 100;

  function groupBy(pages: PageEntry[], keysOf: (page: PageEntry) => string[]): [string, PageEntry[]][] {
    const groups = new Map<string, PageEntry[]>();
    for (const page of pages) {
      for (const key of keysOf(page)) {
        if (!groups.has(key)) groups.set(key, []);
        groups.get(key)?.push(page);
      }
    }
    return [...groups].sort(([, a], [, b]) => b.length - a.length);
  }

  function having(outcome: Outcome, pages: PageEntry[]): PageEntry[] {
    return pages.filter((page) => page.outcome === outcome);
  }

  function renderReasons(outcome: Outcome, heading: string): HTMLElement | false {
    const rows = groupBy(having(outcome, data.pages), (page) => page.reasons).map(([key, pages]) => {
      const { title, advice } = data.reasons[key]!;
      const text = element('span', '', element('b', '', title), element('span', 'muted', advice));
      return parts.button(
        parts,
        `reason ${outcome}`,
        () => show({ reason: key }),
        element('span', 'count', String(pages.length)),
        text,
      );
    });
    return rows.length > 0 && element('section', 'panel', element('h2', 'title', heading), ...rows);
  }

  function renderDirectory([directory, pages]: [string, PageEntry[]]): HTMLElement {
    const counts = outcomes
      .map((outcome) => ({ outcome, count: having(outcome, pages).length }))
      .filter(({ count }) => count > 0);
    const segments = counts.map(({ outcome, count }) => {
      const segment = element('span', outcome, String(count));
      segment.style.flexGrow = String(count);
      return segment;
    });
    const cells = [
      element('span', 'place', ...directory.split(/(?<=\/)/).map((name) => element('span', 'segment', name))),
      element('span', 'bar', ...segments),
      element('span', 'muted', String(pages.length)),
    ];
    const row = parts.button(parts, 'directory', () => show({ directory }), ...cells);
    row.title =
      row.ariaLabel = `${directory}. ${counts.map(({ outcome, count }) => `${labels[outcome]}: ${count}`).join(', ')}`;
    return row;
  }

  function renderDirectories(): HTMLElement | false {
    const open = (pages: PageEntry[]): number => having('look', pages).length + having('declined', pages).length;
    // Most pages of a real tree are skipped, and would crowd out the rest.
    const tests = data.pages.filter((page) => page.outcome !== 'skipped');
    if (tests.length === 0) return false;
    const groups = groupBy(tests, (page) => [page.directory]).sort(([, a], [, b]) => open(b) - open(a));
    const panel = element(
      'section',
      'panel',
      element('h2', 'title', 'Directories', element('span', 'muted', 'most work left first')),
    );
    parts.appendInBatches(parts, panel, groups, renderDirectory, batchSize);
    return panel;
  }

  function renderWarnings(): HTMLElement | false {
    if (data.warnings.length === 0) return false;
    const panel = element('section', 'panel', element('h2', 'title', 'Warnings about the run'));
    parts.appendInBatches(
      parts,
      panel,
      data.warnings,
      ({ code, message, file }) =>
        element('p', 'warning', element('b', '', code), ` ${file ? `${file}: ` : ''}${message}`),
      5,
    );
    return panel;
  }

  const reasons = [
    renderWarnings(),
    renderReasons('look', 'Why tests need a look'),
    renderReasons('declined', 'Why tests were declined'),
  ];
  return element(
    'div',
    'overview',
    reasons.some(Boolean) && element('div', '', ...reasons),
    element('div', '', renderDirectories()),
  );
}
