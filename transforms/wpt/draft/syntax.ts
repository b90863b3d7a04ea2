import type * as t from '@babel/types';
import { callOf, isFunction, isWithin, parentOf, propertyName } from '../../../src/analyse/ast.js';
import { refOf } from '../../../src/analyse/scan.js';
import { programOf } from './code.js';

/** The global that a node names: `a` for `a`, `window.a` and `self["a"]`. */
export function globalName(node: t.Node | undefined): string | undefined {
  if (node?.type === 'Identifier') return refOf(node) && !refOf(node)!.binding ? node.name : undefined;
  const isOnWindow =
    node?.type === 'MemberExpression' && /^(window|self|globalThis)$/.test(globalName(node.object) ?? '');
  return isOnWindow ? propertyName(node) : undefined;
}

/** The name of the global function that a node calls. */
export function calleeName(node: t.Node | undefined): string | undefined {
  return node?.type === 'CallExpression' ? globalName(node.callee) : undefined;
}

export function callsOf(nodes: t.Node[], name: string): t.CallExpression[] {
  return nodes.flatMap((node) => (globalName(node) === name && callOf(node)) || []);
}

/** The function or the script that a node is in. */
export function ownerOf(node: t.Node): t.Function | t.Program {
  const parent = parentOf(node)!;
  return isFunction(parent) || parent.type === 'Program' ? parent : ownerOf(parent);
}

export function holds(outer: t.Node, node: t.Node): boolean {
  return isWithin(node, outer) && programOf(node) === programOf(outer);
}

/** Every word that could be a name. Strings count, since a page may evaluate them. */
export function wordsIn(text: string): Set<string> {
  return new Set(text.match(/[\w$]+/g));
}
