import { parseFragment, type DefaultTreeAdapterTypes as Tree } from 'parse5';

const BREAKS_LINE = /^(br|p|div|li|h\d|tr|pre|hr)$/;

/** The text that a piece of HTML shows. js-test.js prints `debug` and `description` as HTML. */
export function renderedText(html: string): string {
  return /[<&]/.test(html) ? parseFragment(html).childNodes.map(textOf).join('') : html;
}

export function collapseSpaces(text: string): string {
  return text.replace(/\s+/g, ' ').trim();
}

function textOf(node: Tree.ChildNode): string {
  if ('value' in node) return node.value;
  if (!('tagName' in node)) return '';
  const text = node.childNodes.map(textOf).join('');
  return BREAKS_LINE.test(node.tagName) ? `\n${text}\n` : text;
}
