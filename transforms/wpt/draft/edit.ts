import type * as t from '@babel/types';
import j from 'jscodeshift';
import { print } from 'recast';
import { parentOf, statementsIn } from '../../../src/analyse/ast.js';
import type { Span } from '../../../src/read/markup.js';
import { blockAt } from './findings.js';
import { type Code, codeOf, spanOf } from './file.js';
import type { Part } from './splicer.js';

export type Expression = Parameters<typeof j.expressionStatement>[0];
export type Statement = Parameters<typeof j.blockStatement>[0][number];

/** Old code stands in a new node as a name that spells its span. A statement also takes the `;` that recast adds. */
const PLACEHOLDER = /\$kept_(\d+)_(\d+)\$(?:statement;)?/g;
const NEEDS_NO_PARENTHESES = /^(Identifier|\w+Literal|(Member|Call|Array|This)Expression)$/;

/** An old expression, for use as an argument or a whole value. It keeps its bytes. */
export function kept(node: t.Node): Expression {
  const name = j.identifier(`$kept_${node.start}_${node.end}$`);
  return node.type === 'SequenceExpression' ? j.parenthesizedExpression(name) : name;
}

/** An old expression, for use before a `.` or a `(`. */
export function keptOperand(node: t.Node): Expression {
  return NEEDS_NO_PARENTHESES.test(node.type) ? kept(node) : j.parenthesizedExpression(kept(node));
}

/** Old statements, with the comments among them. */
export function keptStatements({ start, end }: Span): Statement {
  return j.expressionStatement(j.identifier(`$kept_${start}_${end}$statement`));
}

/** What a block or a script holds, or the statement that stands in a block's place. */
export function keptBody(node: t.Node): Statement[] {
  const { text } = codeOf(node).file;
  const edge = Number(node.type === 'BlockStatement');
  const inner = text.slice(node.start! + edge, node.end! - edge);
  if (inner.trim() === '') return [];
  if (!/(Statement|Declaration|Program)$/.test(node.type)) return [j.expressionStatement(kept(node))];
  const start = node.start! + edge + inner.length - inner.trimStart().length;
  return [keptStatements({ start, end: start + inner.trim().length })];
}

/** `call('a.b', x)` is `a.b(x)`. */
export function call(callee: string | Expression, ...args: Expression[]): Expression {
  return j.callExpression(typeof callee === 'string' ? dotted(callee) : callee, args);
}

export function member(object: Expression, name: string): Expression {
  return j.memberExpression(object, j.identifier(name));
}

export function dotted(names: string): Expression {
  const [first = '', ...rest] = names.split('.');
  return rest.reduce(member, j.identifier(first));
}

export function replace(node: t.Node, built: Expression | Statement | Statement[]): void {
  replaceSpan(codeOf(node), spanOf(node), built);
}

export function replaceSpan(code: Code, span: Span, built: Expression | Statement | Statement[]): void {
  const { file } = editable(code, span);
  const sample = file.text.slice(code.start, code.end);
  const prefersSingle = sample.split("'").length > sample.split('"').length;
  const quote = (code.event ? file.text[code.start - 1] !== "'" : prefersSingle) ? 'single' : 'double';
  const tabWidth = /^( *)\S.*\{\n\1 {2}\S/m.test(sample) ? 2 : 4;
  const printed = [built]
    .flat()
    .map((node) => print(node, { quote, tabWidth, wrapColumn: Infinity, lineTerminator: '\n' }).code)
    .join('\n')
    .replace(
      /[^\0-~]|<(?=\/script|!--)/gi,
      (found) => `\\u${found.charCodeAt(0).toString(16).toUpperCase().padStart(4, '0')}`,
    )
    .replace(/\n(?!\n)/g, `\n${file.indentAt(span.start)}`);

  const parts: Part[] = [];
  let offset = 0;
  for (const { 0: found, 1: start, 2: end, index } of printed.matchAll(PLACEHOLDER)) {
    const indent = /\n( *).*$/.exec(printed.slice(0, index))?.[1] ?? file.indentAt(span.start);
    const shift = indent.length - file.indentAt(Number(start)).length;
    parts.push(printed.slice(offset, index), { start: Number(start), end: Number(end), shift });
    offset = index + found.length;
  }
  file.replace(span, [...parts, printed.slice(offset)]);
}

/** Puts any number of statements in place of one, in braces where its parent takes only one. */
export function replaceStatement(statement: t.Node, built: Statement[]): void {
  if (!statementsIn(parentOf(statement))) replace(statement, j.blockStatement(built));
  else if (built.length > 0) replace(statement, built);
  else cut(codeOf(statement), spanOf(statement));
}

/** Takes code from its place, with the lines that this leaves empty. Another edit may keep it. */
export function cut(code: Code, span: Span, isMoved = false): void {
  const { file } = editable(code, span);
  const before = /\n *$/.exec(file.text.slice(Math.max(0, span.start - 200), span.start))?.[0].length;
  const startsLine = before !== undefined || span.start === 0;
  const after = /^ *\n(\n?)/.exec(file.text.slice(span.end, span.end + 200));
  if (!startsLine || !after) return file.replace(span, [], isMoved);
  const start = span.start - (before ?? 1) + 1;
  const followsGap = start < 2 || /[\n{]/.test(file.text[start - 2]!);
  file.replace({ start, end: span.end + after[0].length - (followsGap ? 0 : after[1]!.length) }, [], isMoved);
}

/** A statement with the comments right above it and the one that ends its line. */
export function withComments(statement: t.Node): Span {
  const { comments, file } = codeOf(statement);
  const span = spanOf(statement);
  const startsLine = (offset: number): boolean =>
    offset === file.indentAt(offset).length || file.text[offset - file.indentAt(offset).length - 1] === '\n';
  for (const { start, end } of comments.filter((comment) => comment.end <= span.start).reverse()) {
    if (!/^ *\n? *$/.test(file.text.slice(end, span.start)) || !startsLine(start)) break;
    span.start = start;
  }
  const next = comments.find(({ start }) => start >= span.end);
  return next && /^ *$/.test(file.text.slice(span.end, next.start)) ? { ...span, end: next.end } : span;
}

export function makeAsync(fn: t.Function): void {
  if (fn.async) return;
  fn.async = true;
  editable(codeOf(fn), spanOf(fn)).file.replace(spanOf(fn), ['async ', { ...spanOf(fn), shift: 0 }]);
}

function editable(code: Code, { start }: Span): Code {
  if (code.isVerbatim) return code;
  const message = 'This script has to change, and is written with character references.';
  return blockAt(code.file, Math.min(start, code.end), 'escaped script', message);
}
