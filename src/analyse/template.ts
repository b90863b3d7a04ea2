import type * as t from '@babel/types';
import { addPart } from '../model/collections.js';
import { callTaking, lastName } from './ast.js';

/** A string expression as fixed text with the expressions that fill its gaps. */
export type Template = (string | t.Node)[];

export function templateOf(node: t.Node | undefined): Template {
  if (node?.type === 'StringLiteral' && node.value !== '') return [node.value];
  const template: Template = [];
  if (node) addParts(template, node);
  return template;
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
  if (node.type === 'BinaryExpression')
    return node.operator === '+' && (buildsString(node.right) || buildsString(node.left));
  return node.type === 'StringLiteral' || node.type === 'TemplateLiteral' || convertedBy(node) !== undefined;
}

/** Whether the string is only printed, so that no name in it is ever run. */
export function isProse(string: t.Node): boolean {
  const taker = callTaking(string);
  const name = taker && lastName(taker.callee);
  return name === 'description' || name === 'debug';
}

function addParts(template: Template, node: t.Node): void {
  if (node.type === 'StringLiteral') addPart(template, node.value);
  else if (node.type === 'TemplateLiteral') addTemplateLiteral(template, node);
  else if (node.type === 'BinaryExpression' && buildsString(node)) {
    addParts(template, node.left);
    addParts(template, node.right);
  } else template.push(convertedBy(node) ?? node);
}

function addTemplateLiteral(template: Template, { quasis, expressions }: t.TemplateLiteral): void {
  quasis.forEach(({ value }, index) => {
    addPart(template, value.cooked ?? '');
    if (expressions[index]) template.push(expressions[index]);
  });
}

/** The `x` of `String(x)`. */
function convertedBy(node: t.Node): t.Node | undefined {
  if (node.type !== 'CallExpression') return undefined;
  const { callee, arguments: args } = node;
  return callee.type === 'Identifier' && callee.name === 'String' && args.length === 1 ? args[0] : undefined;
}
