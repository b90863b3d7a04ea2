import type { Document } from '../src/analyse/load-page.js';
import type { Editor } from '../src/edit/editor.js';
import { escapeText } from '../src/read/embedded-code.js';
import type { Element } from '../src/read/markup.js';

export const IN_HEAD = /^(html|head|base|link|meta|script|style)$/;
const DOCTYPE = /^(?:\s|<!--(?:[^-]|-(?!->))*-->)*<!doctype[^>]*>/i;

export function titleTag(title: string, pageText: string): string {
  return `<title>${escapeForPage(title, pageText)}</title>`;
}

/** Only a character that the page already holds is sure to exist in its encoding. */
export function escapeForPage(text: string, pageText: string): string {
  return escapeText(text).replace(/[^ -~]/gu, (character) =>
    character > '\x7f' && pageText.includes(character) ? character : `&#${Math.max(character.codePointAt(0)!, 32)};`,
  );
}

/** Puts tags at the end of the head, where the harness is loaded in the body. False where they can stand beside the harness. */
export function addToHead(page: Editor, { markup, harness }: Document, tags: string[]): boolean {
  const { text } = markup.file;
  const leading: Element[] = [];
  let end = DOCTYPE.exec(text)?.[0].length ?? 0;
  for (const element of markup.elements) {
    // Any text, or any other element, starts the body.
    const between = text.slice(end, element.start).replace(/<!--[^]*?-->|<[!?][^>]*>/g, '');
    if (!IN_HEAD.test(element.tag) || between.trim() !== '') break;
    if (element === harness[0]) return false;
    leading.push(element);
    end = element.tag === 'html' || element.tag === 'head' ? element.content.start : element.end;
  }
  if (tags.length === 0 || (markup.xml && !leading.some(({ tag }) => tag === 'head'))) return false;
  const last = leading.at(-1);
  const lines = tags.map((tag) => (end === 0 ? `${tag}\n` : `\n${last ? page.indentAt(last.start) : ''}${tag}`));
  page.insert(end, lines.join(''));
  return true;
}
