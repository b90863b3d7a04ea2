import { parseFragment, serializeOuter, type DefaultTreeAdapterTypes as Tree } from 'parse5';

const BREAKS_LINE = /^(br|p|div|li|h\d|tr|pre|hr)$/;

/** The text that a piece of HTML shows. js-test.js prints `debug` and `description` as HTML. */
export function renderedText(html: string): string {
  return /[<&]/.test(html) ? parseFragment(html).childNodes.map(textOf).join('') : html;
}

/** Splits a piece of HTML into the elements that have an id, or hold one that has, and the rest. */
export function splitByIds(html: string): { withIds: string; rest: string } {
  const nodes = /\bid\s*=/i.test(html) ? parseFragment(html).childNodes : undefined;
  const join = (wanted: boolean): string =>
    nodes!
      .filter((node) => hasId(node) === wanted)
      .map((node) => serializeOuter(node))
      .join('');
  return nodes ? { withIds: join(true), rest: join(false) } : { withIds: '', rest: html };
}

function hasId(node: Tree.ChildNode): boolean {
  return 'tagName' in node && (node.attrs.some(({ name }) => name === 'id') || node.childNodes.some(hasId));
}

export function collapseSpaces(text: string): string {
  return (/[^\S ]| {2}/.test(text) ? text.replace(/\s+/g, ' ') : text).trim();
}

function textOf(node: Tree.ChildNode): string {
  if ('value' in node) return node.value;
  if (!('tagName' in node)) return '';
  const text = node.childNodes.map(textOf).join('');
  return BREAKS_LINE.test(node.tagName) ? `\n${text}\n` : text;
}
