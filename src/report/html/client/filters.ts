import type { Outcome, PageEntry, ReportData } from '../data.js';
import { renderCopyFiles } from './copy-files.js';
import { button, element } from './dom.js';
import { LABELS } from './labels.js';

export interface Filter {
  outcome?: Outcome;
  reason?: string;
  directory?: string;
}

export interface Filters {
  /** The totals, each of which is also a filter. */
  cards: HTMLElement;
  search: HTMLInputElement;
  status: HTMLElement;
  /** Replaces the filter and the search. */
  set(filter: Filter): void;
}

export function createFilters(data: ReportData, onChange: (pages: PageEntry[]) => void): Filters {
  const meanings: Record<Outcome, string> = {
    safe: 'Verified, with a complete ledger',
    look: 'Migrated, with something to check',
    declined: 'Left untouched, with a reason',
    skipped: data.unlisted > 0 ? 'Listed only with --verbose' : 'Nothing to migrate',
  };
  const urgency: Record<Outcome, number> = { look: 0, declined: 1, safe: 2, skipped: 3 };
  const searchable = data.pages
    .toSorted((a, b) => urgency[a.outcome] - urgency[b.outcome])
    .map((page) => ({
      page,
      text: [page.path, page.note, ...[...page.reasons, ...page.marks].map((key) => data.reasons[key]?.title)]
        .join(' ')
        .toLowerCase(),
    }));
  let filter: Filter = {};

  const search = element('input', 'search');
  Object.assign(search, {
    type: 'search',
    placeholder: 'Search paths and reasons',
    ariaLabel: 'Search',
    spellcheck: false,
    oninput: apply,
  });
  const count = element('span', 'muted');
  count.role = 'status';
  const chip = button('chip', () => {
    refine({ reason: undefined, directory: undefined });
    search.focus();
  });
  chip.title = 'Remove this filter';
  const actions = element('span', 'actions');

  const cards = (Object.keys(LABELS) as Outcome[]).map((outcome) => {
    const total =
      data.pages.filter((page) => page.outcome === outcome).length + (outcome === 'skipped' ? data.unlisted : 0);
    const toggle = (): void => refine({ outcome: filter.outcome === outcome ? undefined : outcome, reason: undefined });
    const text = element('span', '', element('b', '', LABELS[outcome]), element('span', 'muted', meanings[outcome]));
    return {
      outcome,
      card: button(`card ${outcome}`, toggle, element('span', 'count', String(total)), text),
    };
  });

  function refine(change: Filter): void {
    filter = { ...filter, ...change };
    apply();
  }

  function passesFilter(page: PageEntry): boolean {
    const { outcome, reason, directory } = filter;
    if (reason && !page.reasons.includes(reason) && !page.marks.includes(reason)) return false;
    if (directory && page.directory !== directory) return false;
    // A directory's bar leaves skipped pages out, so its list does too.
    return outcome ? page.outcome === outcome : !directory || page.outcome !== 'skipped';
  }

  function apply(): void {
    const { outcome, reason, directory } = filter;
    const words = search.value.toLowerCase().split(/\s+/);
    const pages = searchable
      .filter(({ text }) => words.every((word) => text.includes(word)))
      .map(({ page }) => page)
      .filter(passesFilter);
    for (const each of cards) each.card.ariaPressed = String(each.outcome === outcome);
    chip.hidden = !reason && !directory;
    chip.textContent = `✕ ${reason ? data.reasons[reason]?.title : directory}`;
    count.textContent = `${pages.length} of ${data.pages.length}`;
    actions.replaceChildren(renderCopyFiles(pages, data.pages));
    onChange(pages);
  }

  return {
    cards: element('div', 'cards', ...cards.map(({ card }) => card)),
    search,
    status: element('div', 'status', count, chip, actions),
    set(next) {
      filter = next;
      search.value = '';
      apply();
    },
  };
}
