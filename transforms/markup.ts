import type { Document } from '../src/analyse/load-page.js';
import type { Draft } from '../src/edit/draft.js';
import type { Editor } from '../src/edit/editor.js';
import { mentions } from '../src/plan/reach.js';
import { attributeValue } from '../src/read/embedded-code.js';
import { urlAttributeOf, type Element } from '../src/read/markup.js';
import { canHaveTitle } from './description.js';
import { keepOrDropOutputElements } from './output-elements.js';
import { newMemberName, renamedText } from './renames.js';
import { addToHead, titleTag } from './title.js';

const COUNTS_STYLES = /styleSheets|TagName\(\\?["'](style|link)/;

export interface HarnessTags {
  /** The URLs of the scripts that take the place of js-test.js. */
  urls: string[];
  /** A script to put right after them. */
  prelude?: string;
  /** For a page whose only description is its worker's. */
  workerTitle?: string;
}

/** Swaps the harness tags, adds the title, and keeps or drops the elements that js-test.js printed into. */
export function rewriteMarkup(page: Editor, document: Document, draft: Draft, tags: HarnessTags): void {
  const { analysis } = draft.plan;
  const { file } = document.markup;
  const [harness, ...repeats] = document.harness as [Element, ...Element[]];
  const lineBreak = `\n${page.indentAt(harness.start)}`;
  const url = attributeValue(file, urlAttributeOf(harness)!);
  const tagFor = (newUrl: string): string =>
    file.text.slice(harness.start, url.start) + url.embed(newUrl) + file.text.slice(url.end, harness.end);
  // Both harnesses bring a style sheet, which a page that counts them has come to expect.
  const keepsSheet = mentions(analysis, COUNTS_STYLES);
  const firstRule = mentions(analysis, /styleSheets\[0\]\.(cssR|r)ules\[0\]/) ? ' .pass {}' : '';
  const emptySheet = `<style>/* The test counts on this style sheet being here. */${firstRule}</style>`;
  const { element, lines } = draft.plan.account.pageText;
  const pinsConsole = element ? element.id === 'console' : analysis.usesConsoleElement && Boolean(lines?.length);
  const title = draft.title ?? (canHaveTitle(draft) ? tags.workerTitle : undefined);
  const forHead = [
    ...(title ? [titleTag(title, file.text)] : []),
    ...(draft.plan.lifecycle.isLong ? [`<meta name="timeout" content="long"${document.markup.xml ? '/' : ''}>`] : []),
  ];
  page.replace(
    harness,
    [
      ...(addToHead(page, document, forHead) ? [] : forHead),
      ...tags.urls.map(tagFor),
      ...(keepsSheet && analysis.dialect.createsElements && document.styles.length === 0 && countsPastFirstSheet(draft)
        ? [emptySheet]
        : []),
      // The style sheet of js-test.js kept the white space in #console.
      ...(pinsConsole ? ['<style>#console { white-space: pre-wrap; }</style>'] : []),
      ...(tags.prelude ? [tags.prelude] : []),
    ].join(lineBreak),
  );
  for (const element of [...repeats, ...document.epilogues]) page.remove(element);
  for (const link of document.styles) {
    const end = link.end + (/^<\/link>/i.exec(file.text.slice(link.end, link.end + 7))?.[0].length ?? 0);
    if (keepsSheet) page.replace({ start: link.start, end }, emptySheet);
    else page.remove({ start: link.start, end });
  }
  keepOrDropOutputElements(page, document, draft);
  if (draft.plan.renames.globals.size > 0) renameInAttributes(page, document, draft);
}

// A javascript: URL runs in the page, and a srcdoc frame reaches it through `parent`.
function renameInAttributes(page: Editor, { markup }: Document, draft: Draft): void {
  for (const attribute of markup.elements.flatMap(({ attributes }) => attributes)) {
    const { name, value } = attribute;
    const inFrame = (): string =>
      value.replace(/(?<=\b(?:parent|top)\.)[\w$]+/g, (found) => newMemberName(draft, found) ?? found);
    const renamed =
      name === 'srcdoc'
        ? inFrame()
        : /^\s*javascript:/i.test(value) && !name.startsWith('on')
          ? renamedText(draft, value)
          : value;
    if (renamed === value) continue;
    const place = attributeValue(markup.file, attribute);
    page.replace(place, place.embed(renamed));
  }
}

// Blink's sheet comes after those of the markup before it, and shifts only the indexes of later ones.
function countsPastFirstSheet({ plan: { analysis } }: Draft): boolean {
  return mentions(
    analysis,
    /styleSheets(\.length(?! *- *1)|\[|\.item\()|TagName\(\\?["']style\\?["']\)(\[|\.item|\.length)/,
  );
}
