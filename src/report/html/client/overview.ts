import { append } from '../../../model/collections.js';
import type { Outcome, PageEntry, ReportData } from '../data.js';
import { appendInBatches, button, element } from './dom.js';
import type { Filter } from './filters.js';
import { LABELS } from './labels.js';

/** The reasons, largest first, and a bar for each directory. Pressing one lists its pages. */
export function renderOverview(data: ReportData, show: (filter: Filter) => void): HTMLElement {
  const outcomes = Object.keys(LABELS) as Outcome[];
  const [batchSize, groupBatchSize] = [100, 15];

  function groupBy(pages: PageEntry[], keysOf: (page: PageEntry) => string[]): [string, PageEntry[]][] {
    const groups = new Map<string, PageEntry[]>();
    for (const page of pages) {
      for (const key of keysOf(page)) append(groups, key, page);
    }
    return [...groups].sort(([, a], [, b]) => b.length - a.length);
  }

  function having(outcome: Outcome, pages: PageEntry[]): PageEntry[] {
    return pages.filter((page) => page.outcome === outcome);
  }

  function renderGroups(heading: string, tone: Outcome, groups: [string, PageEntry[]][]): HTMLElement | false {
    if (groups.length === 0) return false;
    const panel = element('section', 'panel', element('h2', 'title', heading));
    const renderGroup = ([key, pages]: [string, PageEntry[]]): HTMLElement => {
      const { title, advice } = data.reasons[key]!;
      const text = element('span', '', element('b', '', title), element('span', 'muted', advice));
      return button(
        `reason ${tone}`,
        () => show({ reason: key }),
        element('span', 'count', String(pages.length)),
        text,
      );
    };
    appendInBatches(panel, groups, renderGroup, groupBatchSize);
    return panel;
  }

  function renderReasons(outcome: Outcome, heading: string): HTMLElement | false {
    return renderGroups(
      heading,
      outcome,
      groupBy(having(outcome, data.pages), (page) => page.reasons),
    );
  }

  function renderAdvice(): HTMLElement | false {
    const rows = data.advice.map(({ text, commands }) =>
      element(
        'div',
        'advice',
        element('p', '', text),
        commands.length > 0 && element('pre', 'source', commands.join('\n')),
      ),
    );
    return rows.length > 0 && element('section', 'panel', element('h2', 'title', 'What to do next'), ...rows);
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
    const row = button('directory', () => show({ directory }), ...cells);
    row.title =
      row.ariaLabel = `${directory}. ${counts.map(({ outcome, count }) => `${LABELS[outcome]}: ${count}`).join(', ')}`;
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
    appendInBatches(panel, groups, renderDirectory, batchSize);
    return panel;
  }

  function renderWarnings(): HTMLElement | false {
    if (data.warnings.length === 0) return false;
    const panel = element('section', 'panel', element('h2', 'title', 'Warnings about the run'));
    appendInBatches(
      panel,
      data.warnings,
      ({ code, message, file }) =>
        element('p', 'warning', element('b', '', code), ` ${file ? `${file}: ` : ''}${message}`),
      5,
    );
    return panel;
  }

  const reasons = [
    renderAdvice(),
    renderWarnings(),
    renderReasons('look', 'Why tests need a look'),
    renderReasons('declined', 'Why tests were declined'),
  ];
  const marks = groupBy(data.pages, (page) => page.marks);
  const marked = (key: string): [string, PageEntry[]][] => marks.filter(([each]) => each.split(':')[0] === key);
  const facts = [
    renderDirectories(),
    renderGroups('Test expectations', 'skipped', [...marked('expected'), ...marked('never-run')]),
    renderGroups('Moving to web-platform-tests', 'skipped', [...marked('wpt-ready'), ...marked('wpt-blocker')]),
  ];
  return element(
    'div',
    'overview',
    reasons.some(Boolean) && element('div', '', ...reasons),
    element('div', '', ...facts),
  );
}
