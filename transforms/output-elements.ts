import type { Document } from '../src/analyse/load-page.js';
import { fixedText } from '../src/analyse/template.js';
import type { Draft } from '../src/edit/draft.js';
import type { Editor } from '../src/edit/editor.js';
import { READS_BODY } from '../src/plan/output-hazards.js';
import { mentions } from '../src/plan/reach.js';
import { attributeOf, type Element, type Markup } from '../src/read/markup.js';
import { shownText } from './messages.js';
import { escapeForPage, IN_HEAD } from './title.js';

const USES_DESCRIPTION_ELEMENT = /["'#]description["'\s]|\bdescription\.\w/;
// Code that finds elements by their place or their number, and so notices one more or less.
const COUNTS_BLOCKS =
  /(TagName(NS)?|querySelector(All)?)\([^)]*["'](div|p|\*)["']|TagName\(\w+\)|\bbody\.(child|first|last)|document\.all\b|(previous|next)(Element)?Sibling|evaluate\(|(Walker|Iterator)\(|elementFromPoint|selectAll|SelectAll/i;
// `eventSender.addTouchPoint(50, 150)`
const AIMS_AT_FIXED_POINT = /(mouseMoveTo|gesture\w+|TouchPoint)\((\d+, *)?\d+, *[1-9]/;
const IS_POSITIONED = /position *[:=] *["']?(absolute|fixed)/;

// In `shouldBe("getSelection().anchorOffset", "3")`, an offset in the body counts the harness's elements too.
function countsInBody({ plan: { analysis, baseline } }: Draft): boolean {
  return mentions(analysis, /(anchor|focus)Offset/) && /Node is document\.body/.test(baseline?.file.text ?? '');
}

/** Keeps #description and #console, or adds them, where the page would notice that they are gone. */
export function keepOrDropOutputElements(page: Editor, { markup, harness }: Document, draft: Draft): void {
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
    const filled =
      id === 'description' && (!element || isEmpty) && !account.pageText.lines && needsRoom(draft, markup, element)
        ? descriptionWithRoom(draft, file.text)
        : undefined;
    if (element && filled) page.replace(element, filled);
    else if (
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
      (isUsed ||
        missing.length > 0 ||
        filled ||
        caution === 'literal' ||
        mentions(analysis, READS_BODY) ||
        countsInBody(draft))
    )
      missing.push(filled ?? `<${tag} id="${id}"></${tag}>`);
  }
  if (missing.length === 0 || elements[0]?.tag === 'svg') return;
  const body = elements.find(({ tag }) => tag === 'body');
  const firstInBody = elements.find(({ tag }) => !IN_HEAD.test(tag) && tag !== 'title');
  const firstUser = analysis.scripts.find(({ goal, subframe }) => goal !== 'handler' && !subframe)?.element;
  const isBeforeBody =
    body &&
    firstUser &&
    firstUser.start < body.start &&
    markup.xml === false &&
    !analysis.sites.some(({ fn }) => fn.parent ?? fn.script.element!.start > body.start);
  // White space before or between them would be a child of the body too.
  if (body && !isBeforeBody) page.insert(body.content.start, missing.join(''));
  else if (!body && firstInBody && firstInBody.start < harness[0]!.start)
    page.insert(firstInBody.start, missing.join(''));
  else page.insert(harness[0]!.end, `\n${missing.join('')}`);
}

/** Whether the page's input hits what it should only because the description takes room. */
function needsRoom(
  { plan: { analysis, caution } }: Draft,
  { elements, file }: Markup,
  element: Element | undefined,
): boolean {
  if (!mentions(analysis, /eventSender/)) return false;
  if (caution === 'literal') return true;
  // `tap(document.getElementById("description"))`
  if (mentions(analysis, /(tap|click)\w*\(document\.getElementById\(["']description/i)) return true;
  if (
    !element ||
    !mentions(analysis, AIMS_AT_FIXED_POINT) ||
    mentions(analysis, IS_POSITIONED) ||
    IS_POSITIONED.test(file.text)
  )
    return false;
  const isFixture = (other: Element): boolean =>
    /^(div|span|p|a|iframe|input|textarea|select|canvas|img)$/.test(other.tag) &&
    (other.end > element.start || (other.tag === 'div' && !other.closed)) &&
    other !== element &&
    !/^(console|)$/.test(attributeOf(other, 'id')?.value ?? '');
  return elements.some(isFixture) || mentions(analysis, /insertBefore\([^;]*["']console/);
}

/** js-test.js printed a paragraph of one line under the description, so this has one too. */
function descriptionWithRoom({ plan }: Draft, pageText: string): string | undefined {
  const site = plan.analysis.sites.findLast(({ kind }) => kind === 'description');
  const text = site && fixedText(shownText(site));
  const remark = 'The input of this test allows for the room that this text takes.';
  return text && `<div id="description"><p>${escapeForPage(text, pageText)}</p><p>${remark}</p></div>`;
}
