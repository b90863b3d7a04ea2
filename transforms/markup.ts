import type { Document } from '../src/analyse/load-page.js';
import { READS_BODY } from '../src/plan/output-hazards.js';
import { mentions } from '../src/plan/reach.js';
import { attributeValue } from '../src/read/embedded-code.js';
import { attributeOf, urlAttributeOf, type Element } from '../src/read/markup.js';
import type { Draft } from '../src/edit/draft.js';
import type { Editor } from '../src/edit/editor.js';
import { canHaveTitle } from './description.js';
import { newMemberName, renamedText } from './renames.js';
import { addToHead, titleTag } from './title.js';

const USES_DESCRIPTION_ELEMENT = /["'#]description["'\s]|\bdescription\.\w/;
// Code that finds elements by their place or their number, and so notices one more or less.
const COUNTS_BLOCKS =
  /(TagName(NS)?|querySelector(All)?)\([^)]*["'](div|p|\*)["']|TagName\(\w+\)|\bbody\.(child|first|last)|document\.all\b|(previous|next)(Element)?Sibling|evaluate\(|(Walker|Iterator)\(|elementFromPoint|selectAll|SelectAll/i;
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

// In `shouldBe("getSelection().anchorOffset", "3")`, an offset in the body counts the harness's elements too.
function countsInBody({ plan: { analysis, baseline } }: Draft): boolean {
  return mentions(analysis, /(anchor|focus)Offset/) && /Node is document\.body|=BODY\b/.test(baseline?.file.text ?? '');
}

function keepOrDropOutputElements(page: Editor, { markup, harness }: Document, draft: Draft): void {
  const { analysis, account, caution } = draft.plan;
  const { elements, file } = markup;
  const countsBlocks = caution !== 'natural' || mentions(analysis, COUNTS_BLOCKS);
  const missing: string[] = [];
  for (const [id, tag, isUsed] of [
    ['description', 'p', mentions(analysis, USES_DESCRIPTION_ELEMENT)],
    ['console', 'div', analysis.usesConsoleElement],
  ] as const) {
    const element = elements.find((candidate) => attributeOf(candidate, 'id')?.value === id);
    const isEmpty =
      element?.closed &&
      element.attributes.length === 1 &&
      file.text.slice(element.content.start, element.content.end).trim() === '';
    // With no <body> tag, the element may be what opens the body.
    const opensBody = !elements.some((other) => other.tag === 'body') && mentions(analysis, /document\.body/);
    if (
      element &&
      isEmpty &&
      !isUsed &&
      !opensBody &&
      !countsBlocks &&
      !account.pageText.lines &&
      !file.text.includes(`#${id}`)
    )
      page.remove(element);
    const wasCreated =
      analysis.dialect.createsElements &&
      (id === 'console' || analysis.sites.some(({ kind }) => kind === 'description'));
    if (
      !element &&
      wasCreated &&
      (isUsed || caution === 'literal' || mentions(analysis, READS_BODY) || countsInBody(draft))
    )
      missing.push(`<${tag} id="${id}"></${tag}>`);
  }
  if (missing.length === 0 || elements[0]?.tag === 'svg') return;
  const body = elements.find(({ tag }) => tag === 'body');
  const firstUser = analysis.scripts.find(({ goal, subframe }) => goal !== 'handler' && !subframe)?.element;
  const isBeforeBody =
    body &&
    firstUser &&
    firstUser.start < body.start &&
    markup.xml === false &&
    !analysis.sites.some(({ fn }) => fn.parent ?? fn.script.element!.start > body.start);
  // White space before or between them would be a child of the body too.
  if (body && !isBeforeBody) page.insert(body.content.start, missing.join(''));
  else page.insert(harness[0]!.end, `\n${missing.join('')}`);
}
