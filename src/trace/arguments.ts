import type * as t from '@babel/types';
import { buildsString, templateOf } from '../analyse/template.js';
import type { Machine } from './machine.js';
import type { Value } from './model.js';
import { known } from './values.js';

/** A `Given` that is still being filled. */
export interface Giving {
  fills: Map<t.Node, Value>;
  effects: t.Node[];
  actions: number;
}

export function createGiven({ actions }: Machine): Giving {
  return { fills: new Map(), effects: [], actions };
}

/** Evaluates one expression of an argument, and notes its value and whether it could be evaluated a second time. */
export function evaluateGap(machine: Machine, gap: t.Node, { fills, effects }: Giving): Value {
  const { actions, memory, prints } = machine;
  const [before, printed] = [memory.savepoint(), prints.length];
  const value = machine.evaluate(gap);
  fills.set(gap, value);
  if (machine.actions > actions || prints.length > printed || memory.hasChangedSince(before)) effects.push(gap);
  return value;
}

/** Notes each expression of `log("size: " + box.size)`, so that a pin can hold the value where the page computes it. */
export function evaluateArgument(machine: Machine, node: t.Node, given: Giving): Value {
  if (node.type.endsWith('Literal') && node.type !== 'TemplateLiteral') return machine.evaluate(node);
  if (!buildsString(node) || node.type === 'CallExpression') return evaluateGap(machine, node, given);
  return machine.concatenate(
    templateOf(node).map((part) =>
      typeof part === 'string' ? known(part) : machine.noteRead(evaluateGap(machine, part, given)),
    ),
  );
}
