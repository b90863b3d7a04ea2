import type { PageEntry, ReportData } from '../data.js';
import { renderDetail } from './detail.js';
import { button, element } from './dom.js';
import { createFilters } from './filters.js';
import { createList } from './list.js';
import { renderOverview } from './overview.js';

/** Builds the page and connects its parts. The address's fragment names the open test. */
function start(): void {
  const data: ReportData = JSON.parse(document.getElementById('data')?.textContent ?? '');
  let current: PageEntry | undefined;

  const list = createList(go);
  const filters = createFilters(data, list.setPages);
  const overview = renderOverview(data, (filter) => {
    filters.set(filter);
    list.element.focus();
  });
  const back = button('back', () => go(undefined), '← Overview');
  const main = element('main', '', overview);
  main.tabIndex = 0;

  function fragmentOf(page: PageEntry | undefined): string {
    return page ? `#${new URLSearchParams({ test: page.path })}` : '#';
  }

  // Only leaving or reaching the overview adds to the history, so Back does not replay every test.
  function go(page: PageEntry | undefined): void {
    if (page === current) return;
    history[page && current ? 'replaceState' : 'pushState'](null, '', fragmentOf(page));
    void show(page);
  }

  function followAddress(): void {
    const path = new URLSearchParams(location.hash.slice(1)).get('test');
    void show(data.pages.find((page) => page.path === path));
  }

  async function show(page: PageEntry | undefined): Promise<void> {
    current = page;
    list.select(page);
    const content = page ? [back, await renderDetail(data, page)] : [overview];
    // The reader may have moved on while this one was unpacked.
    if (page !== current) return;
    if (main.contains(document.activeElement)) main.focus();
    main.replaceChildren(...content);
    main.scrollTop = 0;
  }

  function actionFor({ key, target }: KeyboardEvent): (() => void) | undefined {
    const enterList = (): void => {
      list.element.focus();
      list.move(-Infinity);
    };
    if (target === filters.search) return { Enter: enterList, ArrowDown: enterList }[key];
    const escape = (): void => (current ? go(undefined) : filters.set({}));
    return { '/': () => filters.search.focus(), j: () => list.move(1), k: () => list.move(-1), Escape: escape }[key];
  }

  function headline(): string {
    const tests = data.pages.filter((page) => page.outcome !== 'skipped');
    const migrated = tests.filter((page) => page.outcome !== 'declined').length;
    if (tests.length === 0) return 'No js-test pages to migrate';
    return `${migrated} of ${tests.length} ${tests.length === 1 ? 'test' : 'tests'} migrated to testharness.js`;
  }

  const key = (name: string): HTMLElement => element('kbd', '', name);
  const keys = element(
    'p',
    'keys muted',
    key('/'),
    ' search ',
    key('j'),
    key('k'),
    ' next, previous ',
    key('Esc'),
    ' overview',
  );
  document.body.append(
    element(
      'header',
      '',
      element('h1', '', headline()),
      element('p', 'muted', data.note),
      data.interruptedNote && element('p', 'notice look', data.interruptedNote),
      filters.cards,
    ),
    element('nav', '', filters.search, filters.status, list.element, keys),
    main,
  );
  document.addEventListener('keydown', (event) => {
    const action = event.ctrlKey || event.metaKey || event.altKey ? undefined : actionFor(event);
    if (!action) return;
    event.preventDefault();
    action();
  });
  window.addEventListener('popstate', followAddress);
  filters.set({});
  followAddress();
}

start();
