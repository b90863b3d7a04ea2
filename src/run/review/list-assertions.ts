import type * as t from '@babel/types';
import { forEachChild } from '../../analyse/ast.js';
import { parseScript, type ScriptGoal } from '../../analyse/parse.js';
import { isDocument } from '../../disk/paths.js';
import type { Span } from '../../model/ledger.js';
import { attributeValue, type EmbeddedCode, scriptContent, wholeFile } from '../../read/embedded-code.js';
import { attributeOf, parseMarkup } from '../../read/markup.js';
import type { SourceFile } from '../../read/source-file.js';

const ASSERTION = 'assert_array_equals';

/** A call such as `assert_array_equals(events, ["focus", "blur"])`, whose second list is written out. */
export interface ListAssertion {
  file: SourceFile;
  /** The script that it is in. The offsets of nodes are into its text. */
  code: EmbeddedCode;
  span: Span;
  /** The code of the first argument, without white space. */
  subject: string;
  expected: t.ArrayExpression | t.CallExpression;
}

/** In the order of the file. */
export function listAssertionsIn(file: SourceFile): ListAssertion[] {
  if (!file.text.includes(ASSERTION)) return [];
  const found: ListAssertion[] = [];
  for (const [code, goal] of scriptsIn(file).filter(([{ text }]) => text.includes(ASSERTION))) {
    const visit = (node: t.Node): void => {
      const isAssertion = node.type === 'CallExpression' && isNamed(node.callee, ASSERTION);
      const [actual, expected] = isAssertion ? node.arguments : [];
      if (actual && expected && isWrittenOut(expected)) {
        const subject = code.text.slice(actual.start!, actual.end!).replace(/\s+/g, '');
        found.push({ file, code, span: spanOf(node, code, file), subject, expected });
      }
      forEachChild(node, visit);
    };
    const parsed = parseScript(code.text, goal);
    if ('program' in parsed) visit(parsed.program);
  }
  return found;
}

function scriptsIn(file: SourceFile): [EmbeddedCode, ScriptGoal][] {
  if (!isDocument(file.path) && !/\.xml$/i.test(file.path))
    return [[wholeFile(file), /^\s*(?:import|export)\b[^(]/m.test(file.text) ? 'module' : 'classic']];
  return parseMarkup(file).elements.flatMap((element) => {
    const handlers = element.attributes.filter(({ name }) => /^on[a-z]+$/.test(name));
    const scripts = handlers.map((each): [EmbeddedCode, ScriptGoal] => [attributeValue(file, each), 'handler']);
    const goal = attributeOf(element, 'type')?.value === 'module' ? 'module' : 'classic';
    if (element.tag === 'script') scripts.push([scriptContent(file, element), goal]);
    return scripts;
  });
}

function isNamed(callee: t.Node, name: string): boolean {
  const last = callee.type === 'MemberExpression' ? callee.property : callee;
  return last.type === 'Identifier' && last.name === name;
}

/** `["a", 1]`, or `Array(5).fill("a")`. */
function isWrittenOut(node: t.Node): node is ListAssertion['expected'] {
  if (node.type === 'ArrayExpression') return node.elements.every(isLiteral);
  if (node.type !== 'CallExpression' || node.callee.type !== 'MemberExpression') return false;
  const { object } = node.callee;
  const isSized = object.type === 'CallExpression' && isNamed(object.callee, 'Array');
  return isSized && isNamed(node.callee, 'fill') && [...object.arguments, ...node.arguments].every(isLiteral);
}

function isLiteral(node: t.Node | null): boolean {
  if (node?.type === 'UnaryExpression') return node.operator === '-' && isLiteral(node.argument);
  if (node?.type === 'Identifier') return ['undefined', 'NaN', 'Infinity'].includes(node.name);
  return /^(String|Numeric|Boolean|Null)Literal$/.test(node?.type ?? '');
}

function spanOf({ start, end }: t.Node, code: EmbeddedCode, file: SourceFile): Span {
  const placeOf = (offset: number): [number, number] => {
    const lines = (file.text.slice(0, code.start) + code.text.slice(0, offset)).split(/\r\n|\r|\n/);
    return [lines.length, (lines.at(-1) as string).length + 1];
  };
  const [[line, column], [endLine, endColumn]] = [placeOf(start!), placeOf(end!)];
  return { file: file.path, line, column, endLine, endColumn };
}
