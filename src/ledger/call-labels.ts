import type * as t from '@babel/types';
import { hasSideEffects, propertyName } from '../analyse/ast.js';
import type { StackFrame } from '../trace/model.js';

/** An argument of a call, or one item of the list that `apply` takes. */
export interface Passed {
  node: t.Node;
  item?: number;
}

/** Tells the runs of one call apart by values that the source gives. */
export interface CallLabels {
  passed: Passed[];
  labels: Map<StackFrame, string>;
}

export const LABEL_SEPARATOR = ', ';

/** The fewest arguments that give each run a label of its own. Undefined where they do not. */
export function labelsOfRuns(call: t.CallExpression, runs: StackFrame[]): CallLabels | undefined {
  const columns = (runs[0]!.callee?.params ?? []).flatMap((_, index) => {
    const passed = passedFor(call, index);
    const texts = runs.map((run) => textOfParameter(run, index));
    return passed && !texts.includes(undefined) ? [{ passed, texts }] : [];
  });
  for (const chosen of [...columns.map((column) => [column]), columns]) {
    const labels = runs.map((_, row) => chosen.map(({ texts }) => texts[row]).join(LABEL_SEPARATOR));
    if (new Set(labels).size === runs.length && labels.every((label) => label.trim() !== '' && !label.includes('\n')))
      return {
        passed: chosen.map(({ passed }) => passed),
        labels: new Map(runs.map((run, row) => [run, labels[row]!])),
      };
  }
  return undefined;
}

function passedFor({ callee, arguments: args }: t.CallExpression, index: number): Passed | undefined {
  if (args.some((node) => node.type === 'SpreadElement' || hasSideEffects(node))) {
    const [only, other] = args;
    const isList = only?.type === 'SpreadElement' && !other && !hasSideEffects(only.argument);
    return isList && propertyName(callee) === undefined ? { node: only.argument, item: index } : undefined;
  }
  const method = propertyName(callee);
  if (method === 'apply') return args[1] && { node: args[1], item: index };
  const node = args[method === 'call' ? index + 1 : index];
  return node && { node };
}

function textOfParameter({ callee, values }: StackFrame, index: number): string | undefined {
  const parameter = callee?.params[index];
  const value = parameter?.type === 'Identifier' ? values.get(parameter.name) : undefined;
  return value?.kind === 'known' ? String(value.value) : undefined;
}
