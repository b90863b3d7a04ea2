import type * as t from '@babel/types';
import { callTaking, lastName, stringValue } from './ast.js';

/** A string expression as fixed text with the expressions that fill its gaps. */
export type Template = (string | t.Node)[];

export function templateOf(node: t.Node | undefined): Template {
  if (node?.type === 'StringLiteral' && node.value !== '') return [node.value];
  const merged: Template = [];
  for (const part of node ? (partsOf(node) ?? [node]) : []) {
    const last = merged.at(-1);
    if (typeof part === 'string' && typeof last === 'string') merged[merged.length - 1] = last + part;
    else if (part !== '') merged.push(part);
  }
  return merged;
}

/** The text of a template without gaps. */
export function fixedText(template: Template): string | undefined {
  if (template.length === 1) return typeof template[0] === 'string' ? template[0] : undefined;
  return template.every((part) => typeof part === 'string') ? template.join('') : undefined;
}

export function gapsOf(template: Template): t.Node[] {
  return template.filter((part) => typeof part !== 'string');
}

/** Whether the expression surely gives a string, going by its form alone. */
export function buildsString(node: t.Node): boolean {
  return node.type === 'StringLiteral' || partsOf(node) !== undefined;
}

/** Whether the string is only printed, so that no name in it is ever run. */
export function isProse(string: t.Node): boolean {
  const taker = callTaking(string);
  const name = taker && lastName(taker.callee);
  return name === 'description' || name === 'debug';
}

function partsOf(node: t.Node): Template | undefined {
  const text = stringValue(node);
  if (text !== undefined) return [text];
  switch (node.type) {
    case 'TemplateLiteral':
      return node.quasis.flatMap((quasi, index) => [
        quasi.value.cooked ?? '',
        ...node.expressions.slice(index, index + 1),
      ]);
    case 'BinaryExpression': {
      if (node.operator !== '+') return undefined;
      const [left, right] = [partsOf(node.left), partsOf(node.right)];
      return left || right ? [...(left ?? [node.left]), ...(right ?? [node.right])] : undefined;
    }
    case 'CallExpression': {
      const { callee, arguments: args } = node;
      return callee.type === 'Identifier' && callee.name === 'String' && args.length === 1 ? [args[0]!] : undefined;
    }
    default:
      return undefined;
  }
}
