import type { PageEntry } from '../data.js';
import { button } from './dom.js';

/** A button that copies the paths that the pages wrote or deleted, one a line, ready for `git add`. */
export function renderCopyFiles(pages: PageEntry[]): HTMLElement {
  const files = new Set(pages.flatMap((page) => page.files));

  async function copy(): Promise<void> {
    try {
      await navigator.clipboard.writeText([...files].map((file) => `${file}\n`).join(''));
      control.textContent = 'Copied';
    } catch {
      control.textContent = 'Copying is blocked';
    }
  }

  const control = button('copy', copy, 'Copy file list');
  control.title = 'The files that the listed tests wrote or deleted, one a line';
  control.hidden = files.size === 0;
  return control;
}
