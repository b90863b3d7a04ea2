import type * as t from '@babel/types';
import j from 'jscodeshift';
import { hasSideEffects } from '../../src/analyse/ast.js';
import { arrow, call, id } from '../../src/syntax/build.js';
import { parametersOf, takesOutput } from './callbacks.js';
import { asTransform, nodeAt, type Expansion, type Shorthand } from './shorthand.js';

/** `testPassed.bind(null, "loaded")` becomes `() => testPassed("loaded")`. */
export const boundCalls: Shorthand = (root, expansion) => {
  root.find(j.CallExpression, { callee: { property: { name: 'bind' } } }).forEach((path) => {
    const binding = nodeAt<t.CallExpression>(path);
    const { object } = binding.callee as t.MemberExpression;
    const row = expansion.harnessFunctionAt(object);
    const [receiver, ...bound] = binding.arguments;
    if (!row || (row.kind !== 'finish' && !takesOutput(row)) || (receiver && hasSideEffects(receiver))) return;
    const parameters = row.kind === 'finish' ? [] : parametersOf(row.name);
    const [given, rest] = [parameters.slice(0, bound.length), parameters.slice(bound.length)];
    if (bound.every((argument) => isFixed(expansion, argument)))
      expansion.replace(binding, arrow(call(object, ...bound, ...rest.map(id)), ...rest));
    // The arguments are evaluated at once, and the call comes later.
    else if (given.length === bound.length && bound.every(({ type }) => type !== 'SpreadElement'))
      expansion.replace(binding, call(arrow(arrow(call(object, ...parameters.map(id)), ...rest), ...given), ...bound));
  });
};

/** Whether the expression has the same value whenever it is evaluated: it is made of literals and unchanged parameters. */
function isFixed(expansion: Expansion, node: t.Node): boolean {
  if (node.type === 'BinaryExpression') return isFixed(expansion, node.left) && isFixed(expansion, node.right);
  if (node.type !== 'Identifier') return /^(String|Numeric|Boolean|Null)Literal$/.test(node.type);
  const writes = expansion.program.refAt(node)?.binding?.refs.filter((ref) => ref.writes) ?? [];
  return writes.length === 1 && writes[0]!.declares === 'param';
}

export default asTransform(boundCalls);
