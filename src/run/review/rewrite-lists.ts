import type * as t from '@babel/types';
import { diffArrays } from 'diff';
import { type Options, print, types } from 'recast';
import { groupBy } from '../../model/collections.js';
import type { SourceFile } from '../../read/source-file.js';
import { indentAt } from '../../syntax/indentation.js';
import { escapeCharacter } from '../../syntax/style.js';
import type { ListAssertion } from './list-assertions.js';

const { builders } = types;

const WIDEST_LINE = 70;
const MOST_EDITED_ITEMS = 4000;
/** What the file's encoding may lack, and what would end the script or hide its end. */
const NEEDS_ESCAPE = /[^\n -~]|<(?=\/script|!--)/gi;

/** A pin, with its items and those that it is to have. Each is spelt as the list probe spells it. */
export interface Update {
  pin: ListAssertion;
  expected: string[];
  actual: string[];
}

/** The text of a file with new literals in these pins. Every other character stays. */
export function rewriteLists(file: SourceFile, updates: Update[]): string {
  const scripts = [...groupBy(updates, ({ pin }) => pin.code)].map(([code, some]) => {
    const lists = some.map((update) => ({ ...rangeOf(update.pin.expected), text: listText(update) }));
    return { start: code.start, end: code.end, text: code.embed(spliced(code.text, lists)) };
  });
  return spliced(file.text, scripts);
}

function spliced(text: string, edits: { start: number; end: number; text: string }[]): string {
  const lastFirst = edits.toSorted((a, b) => b.start - a.start);
  return lastFirst.reduce((all, edit) => all.slice(0, edit.start) + edit.text + all.slice(edit.end), text);
}

function rangeOf({ start, end }: t.Node): { start: number; end: number } {
  return { start: start!, end: end! };
}

function listText(update: Update): string {
  const { code, expected: node } = update.pin;
  const oldText = code.text.slice(node.start!, node.end!);
  const quote = /["']/.exec(oldText)?.[0] === "'" ? 'single' : 'auto';
  const kept =
    node.type === 'ArrayExpression' && keepingLines(node, update, (item) => printed(literalOf(item), { quote }));
  if (kept) return kept;

  const list = builders.arrayExpression(update.actual.map(literalOf));
  const short = printed(list, { quote, wrapColumn: Infinity });
  if (short.length <= WIDEST_LINE) return short;
  const tall = printed(list, { quote, wrapColumn: 0, trailingComma: true });
  return tall.replaceAll('\n', `\n${indentAt(code.text, node.start!)}`);
}

/** Where each item has a line to itself, those that stay keep their spelling and their comments. */
function keepingLines(
  array: t.ArrayExpression,
  { pin, expected, actual }: Update,
  printItem: (item: string) => string,
): string | undefined {
  const { text } = pin.code;
  const elements = array.elements as t.Node[];
  const lineEnds = [array.start!, ...elements.map((element) => element.end!)].map((at) => text.indexOf('\n', at) + 1);
  const hasOwnLine = (element: t.Node, index: number): boolean =>
    element.start! >= lineEnds[index]! && text[element.end!] === ',';
  const end = lineEnds.at(-1)!;
  const parts = diffArrays(expected, actual, { maxEditLength: MOST_EDITED_ITEMS });
  if (!parts || !elements[0] || !elements.every(hasOwnLine) || end === 0 || end >= array.end!) return undefined;

  const indent = indentAt(text, elements[0].start!);
  let [lines, at] = ['', 0];
  for (const { added, removed, count, value } of parts) {
    if (added) lines += value.map((item) => `${indent}${printItem(item)},\n`).join('');
    else if (!removed) lines += text.slice(lineEnds[at], lineEnds[at + count]);
    if (!added) at += count;
  }
  return text.slice(array.start!, lineEnds[0]) + lines + text.slice(end, array.end!);
}

function literalOf(item: string): types.namedTypes.Literal | types.namedTypes.Identifier {
  if (/^(undefined|NaN|-?Infinity|-0)$/.test(item)) return builders.identifier(item);
  return builders.literal(JSON.parse(item) as string | number | boolean | null);
}

function printed(node: types.ASTNode, options: Options): string {
  return print(node, { tabWidth: 4, lineTerminator: '\n', ...options }).code.replace(NEEDS_ESCAPE, escapeCharacter);
}
