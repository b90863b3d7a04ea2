import type * as t from '@babel/types';
import { stringValue } from '../../src/analyse/ast.js';
import { escapeText } from '../../src/read/embedded-code.js';
import type { Span } from '../../src/read/markup.js';
import type { Draft, Rule } from './draft/draft.js';
import { type Code, codeOf, spanOf } from './draft/file.js';
import { holds } from './draft/syntax.js';

const FOR_A_PERSON = /\bmanual(ly)?\b|\bby hand\b/i;
const NAMES_AN_ACTION = /\b(click|press|hover|move|type|select|hit|focus|tab)\b/i;

/** Saves what a branch that is about to go told a person to do. */
export function noteInstructions(draft: Draft, branch: t.Node): void {
  const code = codeOf(branch);
  if (code.file !== draft.page) return;
  const span = spanOf(branch);
  const strings = code.nodes.flatMap((node) => (holds(span, node) && stringValue(node)) || []);
  const texts = [...strings.map((text) => text.replace(/<[^<>]*>/g, ' ')), ...paragraphsOfComments(code, span)];
  draft.instructions.push(...texts.filter((text) => NAMES_AN_ACTION.test(text) && text.split(' ').length > 3));
}

/** testdriver.js cannot send input where a person opens the page, so the page shows them what to do. */
export const instructions: Rule = (draft) => {
  const { page } = draft;
  if (!draft.addedScripts.has('/resources/testdriver.js')) return;
  const fromComments = page.scripts
    .flatMap((code) => paragraphsOfComments(code, code))
    .filter((text) => FOR_A_PERSON.test(text) && NAMES_AN_ACTION.test(text));
  const tidy = (text: string): string => text.replace(/\s+/g, ' ').trim();
  const shown = tidy(page.markup!.texts.flatMap(({ text, isShown }) => (isShown ? text : [])).join(''));
  const title = page.markup!.texts.find(({ text, isShown }) => !isShown && FOR_A_PERSON.test(text))?.text;
  const texts = new Set([title ?? [], draft.instructions, fromComments].flat().map(tidy));
  // At the very end, where it moves nothing that the test aims at.
  const end = page.text.search(/(<\/body>\s*)?(<\/html>\s*)?$/i);
  const lineEnd = page.text[end - 1] === '\n' ? '' : '\n';
  for (const text of texts)
    if (!shown.includes(text)) page.replace({ start: end, end }, [`${lineEnd}<p>${escapeText(text)}</p>\n`]);
};

function paragraphsOfComments({ comments, file }: Code, within: Span): string[] {
  const paragraphs: Span[] = [];
  for (const comment of comments.filter(({ start, end }) => within.start <= start && end <= within.end)) {
    const last = paragraphs.at(-1);
    if (last && /^\n *$/.test(file.text.slice(last.end, comment.start))) last.end = comment.end;
    else paragraphs.push({ ...comment });
  }
  return paragraphs.map(({ start, end }) => file.text.slice(start, end).replace(/^ *(\/\/|\/?\*+\/?)|\*\/$/gm, ''));
}
