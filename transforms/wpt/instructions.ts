import type * as t from '@babel/types';
import { stringValue } from '../../src/analyse/ast.js';
import { escapeText } from '../../src/read/embedded-code.js';
import type { TextRange } from '../../src/read/markup.js';
import type { ExportDraft, ExportRule } from './draft/draft.js';
import { type ExportCode, codeOf } from './draft/file.js';
import { holds } from './draft/syntax.js';

const FOR_A_PERSON = /\bmanual(ly)?\b|\bby hand\b/i;
const READS_PAGE_TEXT = /\b(body|documentElement|root)\??\.innerText/;
const NAMES_AN_ACTION = /\b(click|press|hover|move|type|select|hit|focus|tab)\b/i;

/** Saves what a branch that is about to go told a person to do. */
export function noteInstructions(draft: ExportDraft, branch: t.Node): void {
  const code = codeOf(branch);
  if (code.file !== draft.page) return;
  const strings = code.nodes.flatMap((node) => (holds(branch, node) && stringValue(node)) || []);
  const texts = [...strings.map((text) => text.replace(/<[^<>]*>/g, ' ')), ...paragraphsOfComments(code, branch)];
  draft.instructions.push(...texts.filter((text) => NAMES_AN_ACTION.test(text) && text.split(' ').length > 3));
}

/** testdriver.js cannot send input where a person opens the page, so the page shows them what to do. */
export const instructions: ExportRule = (draft) => {
  const { page } = draft;
  if (!draft.addedScripts.has('/resources/testdriver.js')) return;
  const fromComments = page.scripts
    .flatMap((code) => paragraphsOfComments(code, code.program))
    .filter((text) => FOR_A_PERSON.test(text) && NAMES_AN_ACTION.test(text));
  const tidy = (text: string): string => text.replace(/\s+/g, ' ').trim();
  const shown = tidy(page.markup!.texts.flatMap(({ text, isShown }) => (isShown ? text : [])).join(''));
  const title = page.markup!.texts.find(({ text, isShown }) => !isShown && FOR_A_PERSON.test(text))?.text;
  const texts = new Set([title ?? [], draft.instructions, fromComments].flat().map(tidy));
  // At the very end, where it moves nothing that the test aims at.
  const end = page.text.search(/(<\/body>\s*)?(<\/html>\s*)?$/i);
  const lineEnd = page.text[end - 1] === '\n' ? '' : '\n';
  // `innerText` leaves out what a <textarea> shows, so there it stays out of the way of a test that reads its own page.
  const readsItself = draft.files.some(({ text }) => READS_PAGE_TEXT.test(text));
  const [open, close] = readsItself ? ['<textarea disabled="" cols="80" rows="5">', '</textarea>'] : ['<p>', '</p>'];
  const added = escapeText([...texts].filter((text) => !shown.includes(text)).join(' '));
  if (added) page.replace({ start: end, end }, `${lineEnd}${open}${added}${close}\n`);
};

function paragraphsOfComments({ comments, source }: ExportCode, within: t.Node): string[] {
  const paragraphs: TextRange[] = [];
  for (const comment of (comments as TextRange[]).filter(
    ({ start, end }) => within.start! <= start && end <= within.end!,
  )) {
    const last = paragraphs.at(-1);
    if (last && /^\n *$/.test(source.text.slice(last.end, comment.start))) last.end = comment.end;
    else paragraphs.push({ start: comment.start, end: comment.end });
  }
  return paragraphs.map(({ start, end }) => source.text.slice(start, end).replace(/^ *(\/\/|\/?\*+\/?)|\*\/$/gm, ''));
}
