import type * as t from '@babel/types';
import j from 'jscodeshift';
import { hasSideEffects, propertyName } from '../../src/analyse/ast.js';
import { call, member } from '../../src/syntax/build.js';
import { parametersOf } from './callbacks.js';
import { asTransform, nodeAt, type Shorthand } from './shorthand.js';
import { appliedToThis } from '../../src/analyse/sites.js';

/** `debug.call(null, text)` becomes `debug(text)`, and `shouldBe.apply(this, pair)` becomes `shouldBe(pair[0], pair[1])`. */
export const appliedCalls: Shorthand = (root, expansion) => {
  root.find(j.CallExpression, { callee: { type: 'MemberExpression' } }).forEach((path) => {
    const applied = nodeAt<t.CallExpression>(path);
    const { object } = applied.callee as t.MemberExpression;
    const method = propertyName(applied.callee);
    const row = method === 'call' || method === 'apply' ? expansion.harnessFunctionAt(object) : undefined;
    const [receiver, ...given] = applied.arguments;
    if (!row || row.kind === 'utility' || row.kind === 'shorthand' || (receiver && hasSideEffects(receiver))) return;
    const args = method === 'call' ? given : itemsOf(given[0], row.name);
    // The strings of `shouldBe.apply(this, ["this.size", "3"])` see the receiver, so that call is a site as it stands.
    if (args && !appliedToThis(object)) expansion.replace(applied, call(object, ...args));
  });
};

function itemsOf(list: t.Node | undefined, name: string): t.Node[] | undefined {
  if (!list) return [];
  if (list.type === 'ArrayExpression') return list.elements.every((item) => item !== null) ? list.elements : undefined;
  const isPlain = list.type === 'Identifier' || (list.type === 'MemberExpression' && !hasSideEffects(list));
  return isPlain ? parametersOf(name).map((_, index) => member(list, index)) : undefined;
}

export default asTransform(appliedCalls);
