// The words in which rules write new code. Wherever one takes a node, that may be a node of the old code.
import type * as t from '@babel/types';
import jscodeshift from 'jscodeshift';
import { hintsOf, isOld, isStatement, mapChildren, withHints } from './nodes.js';

type Builders = { [Node in t.Node as Uncapitalize<Node['type']>]: (...fields: unknown[]) => Node };

/** The builders of jscodeshift, typed for the nodes of @babel/parser, which they take and make. */
export const j = jscodeshift as unknown as Builders;

/** A node, or a value that is written as a literal. A string is always text, never code. */
export type Operand = t.Node | string | number | boolean | RegExp;

const MAX_LIST_WIDTH = 70;

export function id(name: string): t.Identifier {
  return j.identifier(name);
}

export function literal(value: Operand): t.Node {
  if (typeof value === 'string') return j.stringLiteral(value);
  if (typeof value === 'boolean') return j.booleanLiteral(value);
  if (typeof value === 'number') return value < 0 ? j.unaryExpression('-', literal(-value)) : j.numericLiteral(value);
  return value instanceof RegExp ? { type: 'RegExpLiteral', pattern: value.source, flags: value.flags } : value;
}

/** A string from a baseline, whose encoding need not be the page's. */
export function baselineText(text: string): t.Node {
  return withHints(j.stringLiteral(text), { isAscii: true });
}

/** An array of strings from a baseline, on as many lines as it needs. */
export function baselineList(texts: string[]): t.Node {
  const width = texts.reduce((sum, text) => sum + text.length + '"", '.length, 0);
  return withHints(j.arrayExpression(texts.map(baselineText)), { isTall: width > MAX_LIST_WIDTH });
}

/** A string of text and values: `["item ", i]` gives `` `item ${i}` ``, and text alone a plain literal. */
export function interpolated(parts: (string | t.Node)[]): t.Node {
  const texts = [''];
  const values: t.Node[] = [];
  for (const part of parts) {
    if (typeof part === 'string') texts[values.length] += part;
    else texts[values.push(part)] = '';
  }
  if (values.length === 0) return literal(texts[0]!);
  const quasis = texts.map((text, index) => j.templateElement({ cooked: text, raw: text }, index === values.length));
  return j.templateLiteral(quasis, values);
}

/** `object.name`, or `object[index]`. */
export function member(object: t.Node, property: string | number | t.Node): t.Node {
  return typeof property === 'string'
    ? j.memberExpression(object, id(property), false)
    : j.memberExpression(object, literal(property), true);
}

/** Arguments that are undefined are left out. */
export function call(callee: string | t.Node, ...args: (Operand | undefined)[]): t.CallExpression {
  const given = args.filter((argument) => argument !== undefined).map(literal);
  return j.callExpression(typeof callee === 'string' ? id(callee) : callee, given);
}

export function arrow(body: t.Node | t.Node[], ...parameters: string[]): t.ArrowFunctionExpression {
  return j.arrowFunctionExpression(parameters.map(id), Array.isArray(body) ? block(body) : body);
}

export function asyncArrow(body: t.Node | t.Node[], ...parameters: string[]): t.Node {
  return { ...arrow(body, ...parameters), async: true };
}

/** An expression as a statement. A statement stays as it is. */
export function statement(node: t.Node): t.Node {
  return isStatement(node) ? node : j.expressionStatement(node);
}

/** The same for several. A new sequence gives a statement for each of its expressions, and its notes go to the last. */
export function statementList(nodes: t.Node[]): t.Node[] {
  return nodes.flatMap((node) => {
    if (node.type !== 'SequenceExpression' || isOld(node)) return statement(node);
    const last = node.expressions.at(-1)!;
    const notes = [...(hintsOf(node).notes ?? []), ...(hintsOf(last).notes ?? [])];
    return statementList([...node.expressions.slice(0, -1), withHints(last, { notes })]);
  });
}

/** Takes statements and expressions alike. */
export function block(body: t.Node[]): t.BlockStatement {
  return j.blockStatement(statementList(body));
}

export function oneLineBlock(body: t.Node[]): t.BlockStatement {
  return withHints(block(body), { isOneLine: true });
}

export function declare(kind: 'var' | 'let' | 'const', name: string, value: Operand): t.Node {
  return j.variableDeclaration(kind, [j.variableDeclarator(id(name), literal(value))]);
}

/** Expressions that run one after the other, as one. */
export function sequence(expressions: t.Node[]): t.Node {
  return expressions.length > 1 ? j.sequenceExpression(expressions) : (expressions[0] ?? id('undefined'));
}

/** One line of comment, which stands among statements. */
export function comment(text: string): t.Node {
  return withHints(j.emptyStatement(), { comment: { text: ` ${text}`, isBlock: false } });
}

/** A comment of the old code, to stand among statements. */
export function movedComment({ type, value }: t.Comment): t.Node {
  return withHints(j.emptyStatement(), { comment: { text: value, isBlock: type === 'CommentBlock' } });
}

export function blankLine(): t.Node {
  return j.emptyStatement();
}

/** A new node that is like this one but for some fields. Its other children keep their bytes. */
export function changed<Node extends t.Node>(node: Node, fields: { [Key in keyof Node]?: unknown }): Node {
  const hints = isOld(node) ? undefined : node.extra;
  return { ...mapChildren(node, (child) => child), extra: hints, ...fields };
}

/** The same global, or call or member of one, in another window: `test(…)` becomes `parent.test(…)`. */
export function inWindow(window: t.Node | undefined, node: t.Node): t.Node {
  if (!window) return node;
  if (node.type === 'CallExpression') return changed(node, { callee: inWindow(window, node.callee) });
  if (node.type === 'MemberExpression') return changed(node, { object: inWindow(window, node.object) });
  return j.memberExpression(window, node, false);
}
