import path from 'node:path';
import { hasLongTimeout, NEEDS_END_TAG, USES_AHEM } from '../../src/project/wpt-blockers.js';
import { escapeText } from '../../src/read/embedded-code.js';
import { type Element, urlAttributeOf } from '../../src/read/markup.js';
import { indentAt } from '../../src/syntax/indentation.js';
import type { ExportDraft, ExportRule } from './draft/draft.js';
import type { DraftFile } from './draft/file.js';
import { blockAt } from './draft/findings.js';
import { isSupportFile } from './unused-functions.js';

export function removeElement(file: DraftFile, { start, end }: Element): void {
  const lineStart = start - indentAt(file.text, start).length;
  const isAlone = file.text[lineStart - 1] === '\n' && file.text[end] === '\n';
  file.replace(isAlone ? { start: lineStart, end: end + 1 } : { start, end }, '');
}

/** Loads what the rules have come to need, right after the harness. */
export const addedScripts: ExportRule = (draft) => {
  const { page } = draft;
  const reporter = harnessTag(draft, 'testharnessreport.js');
  const loaded = page.markup!.elements.map((element) => urlAttributeOf(element)?.value ?? '');
  const tags = [...draft.addedScripts]
    .filter((url) => !loaded.includes(url) && draft.links.every(({ to }) => to !== url))
    .map((url) => `\n${indentAt(page.text, reporter.start)}<script src="${url}"></script>`);
  if (tags.length > 0) page.replace({ start: reporter.end, end: reporter.end }, tags.join(''));
};

/** Takes out the scripts that the rules have emptied. */
export const emptyScripts: ExportRule = (draft) => {
  for (const file of draft.files) {
    for (const element of file.markup?.elements ?? []) {
      if (element.tag !== 'script') continue;
      const { to } = draft.linkIn(file, { start: element.start, end: element.content.start }) ?? {};
      const isUnusedSupport = typeof to === 'object' && isSupportFile(to) && to.scripts[0]?.program.body.length === 0;
      const isBlank =
        element.attributes.every(({ name }) => name === 'type') &&
        !file.text.slice(element.content.start, element.content.end).trim();
      if (isUnusedSupport || (isBlank && !/<script[^<>]*(?<!src=[^<>]*)>\s*<\/script/i.test(file.firstText)))
        removeElement(file, element);
    }
  }
};

/** Adds a `<title>`, and the style sheet without which there is no Ahem font. */
export const head: ExportRule = (draft) => {
  const { page } = draft;
  const { elements, xml } = page.markup!;
  const tags: string[] = [];
  if (!elements.some(({ tag, foreign }) => tag === 'title' && (xml || !foreign))) {
    const words = path.parse(page.path).name.replace(/[-_]+/g, ' ');
    tags.push(
      `<title>${escapeText(words.replace(/[^ -~]/g, '').replace(/^./, (first) => first.toUpperCase()))}</title>`,
    );
  }
  if (USES_AHEM.test(page.text) && !page.text.includes('/fonts/ahem.css'))
    tags.push(`<link rel="stylesheet" href="/fonts/ahem.css"${xml ? '/' : ''}>`);
  if (tags.length === 0) return;
  // Before the first thing that is, or ends, the head's content. A <meta charset> has to stay near the start.
  const next = elements.find(({ tag }, index) => !/^(html|head|meta)$/.test(tag) && !(xml && index === 0))!;
  const headElement = elements.find(({ tag, closed }) => tag === 'head' && closed);
  const start = Math.min(next.start, headElement?.content.end ?? Infinity);
  page.replace({ start, end: start }, tags.map((tag) => `${tag}\n${indentAt(page.text, start)}`).join(''));
};

export const longTimeout: ExportRule = (draft) => {
  const { page } = draft;
  if (hasLongTimeout(page)) return;
  const { start } = harnessTag(draft, 'testharness.js');
  page.replace(
    { start, end: start },
    `<meta name="timeout" content="long"${page.markup!.xml ? '/' : ''}>\n${indentAt(page.text, start)}`,
  );
};

/** In HTML `<div/>` means `<div>`, and the lint wants that said. */
export const selfClosedTags: ExportRule = (draft) => {
  for (const file of draft.files) {
    for (const { tag, foreign, content, attributes } of file.markup?.elements ?? []) {
      const slash = content.start - 2;
      if (foreign || !NEEDS_END_TAG.has(tag) || file.text[slash] !== '/' || (attributes.at(-1)?.end ?? 0) > slash)
        continue;
      file.replace({ start: slash - Number(file.text[slash - 1] === ' '), end: slash + 1 }, '');
    }
  }
};

/** web-platform-tests knows a test by these two tags, as HTML elements with a `src`. */
function harnessTag(draft: ExportDraft, name: string): Element {
  const { page } = draft;
  const isHarness = (element: Element): boolean => {
    const url = element.tag === 'script' ? urlAttributeOf(element) : undefined;
    return url?.name === 'src' && draft.linkIn(page, url)?.to === `/resources/${name}`;
  };
  return (
    page.markup!.elements.find(isHarness) ?? blockAt(page, 0, 'harness', `The page has no <script src> for ${name}.`)
  );
}
