import type { Analysis } from '../analyse/analyse.js';
import { textOf as literalText } from '../analyse/ast.js';
import { renderedText } from '../read/html-text.js';
import type { Trace } from '../trace/model.js';
import { keyOf, type Line } from './baseline.js';

/** The form in which the markup's text is compared with the baseline's. `text-transform` can change its case. */
export function squeeze(text: string): string {
  return keyOf(text).toLowerCase();
}

/** A test for the lines that the page's markup explains. */
export function staticTextTest({ document }: Analysis): (line: Line) => boolean {
  return madeOfTest(() => document?.markup.texts.map(({ text }) => text) ?? []);
}

/** A test for the lines that the markup or the strings of the scripts explain, as `box.textContent = "Hello"` does. */
export function spelledTextTest({ document, program }: Analysis, { mutations }: Trace): (line: Line) => boolean {
  return madeOfTest(() => [
    ...(document?.markup.texts.map(({ text }) => text) ?? []),
    ...mutations.flatMap(({ text }) => (text ? renderedText(text) : [])),
    ...[...program.scans.values()].flatMap(({ strings }) => strings.map((string) => renderedText(literalText(string)))),
  ]);
}

function madeOfTest(texts: () => string[]): (line: Line) => boolean {
  let pieces: string[] | undefined;
  let all = '';
  return (line) => {
    if (!pieces) all = (pieces = texts().map(squeeze).filter(Boolean)).join('');
    // Hidden elements and form controls leave gaps, so a line is any run of pieces with some left out.
    let rest = line.key.toLowerCase();
    if (all.includes(rest)) return true;
    for (const piece of pieces) if (rest.startsWith(piece)) rest = rest.slice(piece.length);
    return rest === '';
  };
}
