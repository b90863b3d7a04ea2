import type * as t from '@babel/types';
import j from 'jscodeshift';
import { assignedValue, callTaking, lastName, parentOf, targetOf } from '../../src/analyse/ast.js';
import { checkNamed, type HarnessFunction } from '../../src/harness/functions.js';
import { arrow, call, id } from '../../src/syntax/build.js';
import { asTransform, nodeAt, type Shorthand } from './shorthand.js';

const PARAMETERS = ['actual', 'expected', 'extra'];

/** A function that is handed over or stored is wrapped: `lines.forEach(debug)` becomes `lines.forEach(message => debug(message))`. */
export const callbacks: Shorthand = (root, expansion) => {
  root.find(j.Expression).forEach((path) => {
    const node = nodeAt(path);
    const row = expansion.harnessFunctionAt(node);
    if (row?.kind === 'no-op' && callTaking(node)) return expansion.replace(node, arrow([]));
    if (!takesOutput(row) || !isHandedOver(node) || isErrorCallback(row, node)) return;
    const parameters = parametersOf(row.name);
    expansion.replace(node, arrow(call(node, ...parameters.map(id)), ...parameters));
  });
};

/** Whether it is a check, or prints what it is given. */
export function takesOutput<Row extends HarnessFunction>(row: Row | undefined): row is Row {
  return row !== undefined && /^(check|run|pass|fail|print)$/.test(row.kind);
}

/** `promise.catch(testFailed)` has a form of its own, and stays. */
export function isErrorCallback({ kind }: HarnessFunction, node: t.Node): boolean {
  const taker = callTaking(node);
  return kind === 'fail' && taker !== undefined && lastName(taker.callee) !== 'forEach';
}

/** Names for the arguments that a function needs. */
export function parametersOf(name: string): string[] {
  const needed = checkNamed(name)?.args.replace(/\?(f?).*/, '$1');
  return needed === undefined ? ['message'] : PARAMETERS.slice(0, needed.length);
}

function isHandedOver(node: t.Node): boolean {
  const parent = parentOf(node)!;
  // const report = ok ? testPassed : testFailed;
  if (parent.type === 'ConditionalExpression') return parent.test !== node && isHandedOver(parent);
  if (parent.type === 'ObjectProperty') return parent.value === node;
  const target = targetOf(node);
  return (
    callTaking(node) !== undefined || parent.type === 'ArrayExpression' || (!!target && assignedValue(target) === node)
  );
}

export default asTransform(callbacks);
