import type { PageEntry } from '../data.js';
import { button } from './dom.js';

/** A button that copies the paths that the pages wrote or deleted, one a line, ready for `git add`. */
export function renderCopyFiles(listed: PageEntry[], all: PageEntry[]): HTMLElement {
  // Committing a rewritten script without one of its pages would break that page.
  const isListed = new Set(listed);
  const partialUnits = new Set(all.filter((page) => !isListed.has(page)).map((page) => page.unit));
  const pages = listed.filter((page) => !partialUnits.has(page.unit));
  const files = new Set(pages.flatMap((page) => page.files));
  const leftOut = listed.length - pages.length;

  async function copy(): Promise<void> {
    try {
      await navigator.clipboard.writeText([...files].map((file) => `${file}\n`).join(''));
      control.textContent =
        leftOut > 0 ? `Copied, but for ${leftOut} that share a script with unlisted tests` : 'Copied';
    } catch {
      control.textContent = 'Copying is blocked';
    }
  }

  const control = button('copy', copy, 'Copy file list');
  control.title = 'The files that the listed tests wrote or deleted, one a line';
  control.hidden = listed.every((page) => page.files.length === 0);
  return control;
}
