import { parse } from '@babel/parser';
import type * as t from '@babel/types';
import { id, literal, statement, type Operand } from './build.js';
import { mapChildren } from './nodes.js';

/** What fills a place in a template. In a list, an array gives several items, and undefined none. */
type Filling = Operand | t.Node[] | undefined;

const parsedByText = new Map<string, t.Statement[]>();
const textsByTag = new WeakMap<TemplateStringsArray, string>();

/**
 * An expression: js`assert_equals(${actual}.length, ${3}, ${description})`.
 * It is parsed once, and filled with nodes, so no filling can change its shape. `j.template` would parse it each time.
 */
export function js(strings: TemplateStringsArray, ...fillings: Filling[]): t.Node {
  return fromTemplate(textOfTag(strings), ...fillings);
}

/** Statements, written in the same way. A filling that stands as a statement may be any number of them. */
export function statements(strings: TemplateStringsArray, ...fillings: Filling[]): t.Node[] {
  return parsed(textOfTag(strings)).flatMap((node) => fill(node, fillings, true));
}

/** An expression from a table, in which `$0` stands for the first filling. */
export function fromTemplate(text: string, ...fillings: Filling[]): t.Node {
  const [only] = parsed(`(${text})`) as [t.ExpressionStatement];
  return fill(only.expression, fillings, false) as t.Node;
}

function textOfTag(strings: TemplateStringsArray): string {
  let text = textsByTag.get(strings);
  if (text === undefined)
    textsByTag.set(strings, (text = strings.reduce((all, part, index) => `${all}$${index - 1}${part}`)));
  return text;
}

function parsed(text: string): t.Statement[] {
  let body = parsedByText.get(text);
  if (!body) {
    body = parse(text, { allowAwaitOutsideFunction: true, allowReturnOutsideFunction: true }).program.body;
    parsedByText.set(text, body);
  }
  return body;
}

function placeOf(node: t.Node): number | undefined {
  return node.type === 'Identifier' && /^\$\d+$/.test(node.name) ? Number(node.name.slice(1)) : undefined;
}

function fill(node: t.Node, fillings: Filling[], isInList: boolean): t.Node | t.Node[] {
  const isStatement = node.type === 'ExpressionStatement';
  const place = placeOf(isStatement ? node.expression : node);
  if (place === undefined) return mapChildren(node, (child, _key, inList) => fill(child, fillings, inList));
  const filling = fillings[place];
  if (filling === undefined) return isInList ? [] : id('undefined');
  const nodes = Array.isArray(filling) ? filling : [literal(filling)];
  const filled = isStatement ? nodes.map(statement) : nodes;
  if (!isInList && filled.length !== 1) throw new Error(`Place ${place} of a template takes exactly one node.`);
  return isInList ? filled : filled[0]!;
}
