import { declineAt } from '../model/declined.js';
import type { Document } from './load-page.js';

const MARKUP_FILE = /\.(x?html?|xht|svg|xml)$/i;
// A web archive may break a line anywhere, as in `js-te=\r\nst.js`.
const LOADS_HARNESS = new RegExp(`${[...'js-test'].join('(?:=\\r?\\n)?')}[\\w=\\r\\n-]*\\.`);

const PHP_BLOCK = /<\?(?!xml)[^]*?(\?>|$)/g;
/** `<?php header("Content-Language: zh-CN"); ?>`. A `>` would end it early for the HTML parser. */
const PRINTS_NOTHING =
  /^<\?php(\s*(header|u?sleep|flush|ob_flush)\s*\(("[^"$>]*"|'[^'>]*'|[\d\s,*]|true|false)*\);)*\s*\?>$/;

/** Declines a js-test page that a server, a style sheet or an archive produces, since its source is not what the browser gets. */
export function rejectOtherPages(path: string, bytes: Uint8Array): void {
  if (MARKUP_FILE.test(path)) return;
  const text = Buffer.from(bytes).toString('latin1');
  const found = LOADS_HARNESS.exec(text);
  if (!found) return;
  if (!/\.php$/i.test(path))
    declineAt({ path, text }, found.index, 'unsupported-page', 'The page loads js-test.js, and is not plain markup.');
  const block = [...text.matchAll(PHP_BLOCK)].find(([code]) => !PRINTS_NOTHING.test(code));
  if (block)
    declineAt({ path, text }, block.index, 'unsupported-page', 'This PHP code may write a part of the page.', {
      remedy: 'Migrate the page by hand, or leave only calls of header(), sleep() and flush() in its PHP code.',
    });
}

/** Declines a page that has no tag for js-test.js, and adds one from script. */
export function rejectOtherLoaders({ markup: { file, elements } }: Document): void {
  for (const { tag, content } of elements) {
    const code = tag === 'script' ? file.text.slice(content.start, content.end) : '';
    const found = /(document\.write|\.src\s*=|setAttribute\()[^\n]*js-test(-pre)?\.js/.exec(code);
    if (found)
      declineAt(file, content.start + found.index, 'unsupported-page', 'The page loads js-test.js from script.', {
        remedy: 'Load js-test.js with a <script src> tag.',
      });
  }
}
