import { basename } from 'node:path';
import { dialectOf } from '../harness/dialect.js';
import { HARNESS_FUNCTIONS } from '../harness/functions.js';
import { declineAt } from '../model/declined.js';
import { urlAttributeOf, type Element } from '../read/markup.js';
import type { Document, PageLoader } from './load-page.js';
import { PageProgram } from './program.js';
import type { Script } from './script.js';

const DOCUMENT_URL = /(?<=["'=])[\w./%+-]+\.(?:x?html?|svg)(?=[?#"'\s>\\])/g;
const REACHES_OUT = /\b(parent|top|opener)\s*[.[]|notifyDone|js-test/;
const LISTENS_FOR_MESSAGES = /\bonmessage\b|["']message["']/;

/** The frames and pop-ups that take part in a test. */
export interface Frames {
  /** Those whose code is part of the page's test, as in `parent.shouldBe(…)`. */
  plain: Document[];
  /** Those that are tests in their own right, each with the `<iframe>` that shows it. */
  withHarness: { frame: Document; element: Element }[];
}

/**
 * Any document that the page's text names may be a frame.
 * @param dumpsFrames the baseline has the text of the frames, to which even an unused js-test.js adds its last lines
 */
export function loadFrames(loader: PageLoader, page: Document, dumpsFrames: boolean): Frames {
  const frames: Frames = { plain: [], withHarness: [] };
  const documents = new Map([[page.markup.file, page]]);
  for (const [file, document] of documents) {
    const links = [file, ...document.scripts.map((script) => script.file)];
    for (const { text } of new Set(links)) {
      for (const { 0: url, index } of /\.(x?htm|svg)/.test(text) ? text.matchAll(DOCUMENT_URL) : []) {
        const linked = isPlainLink(text, index) ? undefined : loader.linkedFile(url, file);
        if (!linked || documents.has(linked) || !REACHES_OUT.test(linked.text)) continue;
        const opened = loader.open(linked);
        const plain = loader.withScripts(opened, true);
        const isTest = opened.harness.length > 0 && (dumpsFrames || usesOwnHarness(loader, plain));
        const frame = isTest ? loader.withScripts(opened, false) : plain;
        if (isTest) frames.withHarness.push({ frame, element: elementShowing(loader, frame, page) });
        else frames.plain.push(frame);
        documents.set(linked, frame);
      }
    }
  }
  return frames;
}

/** testharness.js posts messages between a frame and its page, which a listener in either would take for its own. */
export function listensForMessages(scripts: readonly Script[]): boolean {
  return scripts.some(({ text, event }) => event === 'onmessage' || LISTENS_FOR_MESSAGES.test(text));
}

/** Whether the page shows itself in a frame or a pop-up, as with `frame.src = location.href + "?child"`. */
export function showsItself({ markup: { file }, scripts }: Document): boolean {
  const ownUrl = `(window\\.|document\\.)?(location|URL)\\b|["']([?#]|${basename(file.path).replace(/\W/g, '\\$&')})`;
  const opens = new RegExp(`(\\bsrc["']?\\s*[=,]|\\bopen\\()\\s*(${ownUrl})`);
  return [file, ...scripts].some(({ text }) => opens.test(text));
}

/** `<a href="other.html">` */
function isPlainLink(text: string, index: number): boolean {
  return /<a\s+href=["']?$/i.test(text.slice(Math.max(0, index - 12), index));
}

/** Some frames load js-test.js only because they began as a copy of their page. */
function usesOwnHarness(loader: PageLoader, { scripts, harness, markup }: Document): boolean {
  const dialect = dialectOf(loader.linkedBytes(urlAttributeOf(harness[0]!)!.value, markup.file));
  const isOfHarness = (name: string): boolean =>
    Object.hasOwn(HARNESS_FUNCTIONS, name) || dialect.unknown.has(name) || /^(jsTestIsAsync|isJsTest)$/.test(name);
  const program = new PageProgram(scripts);
  const isInString = scripts.some(({ text }) => /\beval\(|\bsetTimeout\(\s*["']/.test(text));
  return isInString || [...program.frameGlobals.keys()].some(isOfHarness);
}

function elementShowing(loader: PageLoader, frame: Document, { markup }: Document): Element {
  const { file } = frame.markup;
  const shows = (element: Element): boolean =>
    element.tag === 'iframe' &&
    element.closed &&
    loader.linkedFile(urlAttributeOf(element)?.value ?? '', markup.file) === file;
  return (
    markup.elements.find(shows) ??
    declineAt(
      file,
      frame.harness[0]!.start,
      'unsupported-frame',
      'This frame has a harness of its own, and no <iframe> of the page shows it from the start.',
      {
        remedy:
          "Delete this tag, have the frame call the page's functions, as in parent.testPassed() or opener.testPassed(), and regenerate the baseline.",
      },
    )
  );
}
