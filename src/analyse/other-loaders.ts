import { declineAt } from '../model/declined.js';
import type { Document } from './load-page.js';

const MARKUP_FILE = /\.(x?html?|xht|svg|xml)$/i;
// In a web archive, a soft line break can fall anywhere.
const LOADS_HARNESS = new RegExp(`${[...'js-test'].join('(?:=\\r?\\n)?')}[\\w=\\r\\n-]*\\.`);

/** Declines a js-test page that a server, a style sheet or an archive produces, since its source is not what the browser gets. */
export function rejectOtherPages(path: string, bytes: Uint8Array): void {
  if (MARKUP_FILE.test(path)) return;
  const text = Buffer.from(bytes).toString('latin1');
  const found = LOADS_HARNESS.exec(text);
  if (found)
    declineAt({ path, text }, found.index, 'unsupported-page', 'The page loads js-test.js, and is not plain markup.');
}

/** Declines a page that has no tag for js-test.js, and adds one from script. */
export function rejectOtherLoaders({ markup: { file, elements } }: Document): void {
  for (const { tag, content } of elements) {
    const code = tag === 'script' ? file.text.slice(content.start, content.end) : '';
    const found = /(document\.write|\.src\s*=|setAttribute\()[^\n]*js-test(-pre)?\.js/.exec(code);
    if (found)
      declineAt(file, content.start + found.index, 'unsupported-page', 'The page loads js-test.js from script.');
  }
}
