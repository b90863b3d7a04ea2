import type * as t from '@babel/types';
import j from 'jscodeshift';
import { hasSideEffects } from '../../src/analyse/ast.js';
import { arrow, call, id } from '../../src/syntax/build.js';
import { asTransform, nodeAt, type Shorthand } from './shorthand.js';
import { parametersOf } from './callbacks.js';

/** `testPassed.bind(null, "loaded")` becomes `() => testPassed("loaded")`. */
export const boundCalls: Shorthand = (root, expansion) => {
  root.find(j.CallExpression, { callee: { property: { name: 'bind' } } }).forEach((path) => {
    const binding = nodeAt<t.CallExpression>(path);
    const { object } = binding.callee as t.MemberExpression;
    const row = expansion.harnessFunctionAt(object);
    const [receiver, ...bound] = binding.arguments;
    // The function would evaluate any other argument later, and each time.
    const isFixed =
      !(receiver && hasSideEffects(receiver)) &&
      bound.every(({ type }) => type.endsWith('Literal') && type !== 'TemplateLiteral');
    if (!row || !isFixed || !/^(check|run|pass|fail|print|finish)$/.test(row.kind)) return;
    const rest = row.kind === 'finish' ? [] : parametersOf(row.name).slice(bound.length);
    expansion.replace(binding, arrow(call(object, ...bound, ...rest.map(id)), ...rest));
  });
};

export default asTransform(boundCalls);
