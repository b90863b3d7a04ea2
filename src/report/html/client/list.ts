import type { PageEntry } from '../data.js';
import { element } from './dom.js';
import { LABELS } from './labels.js';

export interface PageList {
  element: HTMLElement;
  setPages(pages: PageEntry[]): void;
  select(page: PageEntry | undefined): void;
  /** Opens the page that many rows away, or the first where none is selected. */
  move(rows: number): void;
}

/** A list box that holds only the rows in view, so its cost does not grow with the run. */
export function createList(open: (page: PageEntry) => void): PageList {
  const [rowHeight, spareRows] = [48, 10];
  const canvas = element('div', 'canvas');
  const list = element('div', 'list', canvas);
  Object.assign(list, { role: 'listbox', ariaLabel: 'Tests', tabIndex: 0 });
  let pages: PageEntry[] = [];
  let selected: PageEntry | undefined;

  function renderRow(page: PageEntry, index: number): HTMLElement {
    const nameStart = page.path.lastIndexOf('/') + 1;
    const path = element(
      'span',
      'path',
      element('span', 'folder muted', element('bdi', '', page.path.slice(0, nameStart))),
      element('span', '', page.path.slice(nameStart)),
    );
    const row = element('div', `option ${page.outcome}`, path, element('span', 'note muted', page.note));
    Object.assign(row, {
      id: `option-${index}`,
      role: 'option',
      title: page.path,
      ariaLabel: `${page.path}. ${LABELS[page.outcome]}. ${page.note}`,
      ariaSelected: String(page === selected),
      ariaPosInSet: index + 1,
      ariaSetSize: pages.length,
      onclick: () => open(page),
    });
    Object.assign(row.style, { top: `${index * rowHeight}px`, height: `${rowHeight}px` });
    if (page === selected) list.setAttribute('aria-activedescendant', row.id);
    return row;
  }

  function draw(): void {
    const first = Math.max(Math.floor(list.scrollTop / rowHeight) - spareRows, 0);
    const end = Math.ceil((list.scrollTop + list.clientHeight) / rowHeight) + spareRows;
    list.removeAttribute('aria-activedescendant');
    canvas.replaceChildren(...pages.slice(first, end).map((page, offset) => renderRow(page, first + offset)));
  }

  function selectedIndex(): number {
    return selected ? pages.indexOf(selected) : -1;
  }

  function move(rows: number): void {
    const page = pages[Math.min(Math.max(selectedIndex() + rows, 0), pages.length - 1)];
    if (page) open(page);
  }

  list.addEventListener('scroll', draw);
  new ResizeObserver(draw).observe(list);
  list.addEventListener('keydown', (event) => {
    const screen = Math.floor(list.clientHeight / rowHeight);
    const rows = {
      ArrowDown: 1,
      ArrowUp: -1,
      PageDown: screen,
      PageUp: -screen,
      End: Infinity,
      Home: -Infinity,
      Enter: 0,
    }[event.key];
    if (rows === undefined) return;
    event.preventDefault();
    move(rows);
  });

  return {
    element: list,
    move,
    setPages(next) {
      pages = next;
      canvas.style.height = `${pages.length * rowHeight}px`;
      list.scrollTop = 0;
      draw();
    },
    select(page) {
      selected = page;
      const top = selectedIndex() * rowHeight;
      if (top >= 0) list.scrollTop = Math.min(top, Math.max(list.scrollTop, top + rowHeight - list.clientHeight));
      draw();
    },
  };
}
