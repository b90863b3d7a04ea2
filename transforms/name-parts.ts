import type * as t from '@babel/types';
import { runsAny } from '../src/analyse/ast.js';
import { loopsAround } from '../src/analyse/control-flow.js';
import { writesTo, type PageProgram } from '../src/analyse/program.js';
import { patternNames } from '../src/analyse/scan.js';
import type { Run } from '../src/plan/runs.js';
import type { Subtest } from '../src/plan/subtests.js';
import type { StackFrame } from '../src/trace/model.js';

/** A part of a name that is computed when the subtest runs. */
export interface Variable {
  node: t.Node;
  label: string;
  /** It counts the rounds of the innermost loop, and so differs from run to run whatever it is. */
  isCounter: boolean;
  textIn: (run: Run) => string | undefined;
}

export type Name = (string | Variable)[];

const MAX_VALUE_LENGTH = 200;

/** The variables of the loops around a subtest and the parameters of its function, where their values are known. */
export function variablesOf(subtest: Subtest, program: PageProgram): Variable[] {
  const { nodes, fn, runs } = subtest;
  const holders: t.Node[] = loopsAround(nodes[0]!);
  if (fn.node.type !== 'Program') holders.push(fn.node);
  return holders
    .flatMap((holder, depth) =>
      namesOf(holder).map((node): Variable => {
        const isCounter = depth === 0 && holder.type === 'ForStatement';
        const textIn = ({ frame }: Run): string | undefined => {
          let outer: StackFrame | undefined = frame;
          while (outer && outer.node !== holder && outer.callee !== holder) outer = outer.parent;
          const value = outer?.values.get(node.name);
          return value?.kind === 'known' && String(value.value).length <= MAX_VALUE_LENGTH
            ? String(value.value)
            : isCounter
              ? '#'
              : undefined;
        };
        return { node, label: node.name, isCounter, textIn };
      }),
    )
    .filter(
      ({ node, textIn }) =>
        isKnownBefore(node, subtest, program) &&
        isUnchanged(node, program) &&
        runs.every((run) => textIn(run) !== undefined),
    );
}

function namesOf(holder: t.Node): t.Identifier[] {
  if ('params' in holder) return (holder.params as t.Node[]).flatMap(patternNames);
  if ('left' in holder)
    return patternNames(holder.left.type === 'VariableDeclaration' ? holder.left.declarations[0]!.id : holder.left);
  const update = holder.type === 'ForStatement' ? holder.update : undefined;
  return patternNames(
    update?.type === 'UpdateExpression' ? update.argument : (update as t.AssignmentExpression | undefined)?.left,
  );
}

/** Whether a parameter keeps the value that it was given. */
function isUnchanged(node: t.Node, program: PageProgram): boolean {
  const ref = program.refAt(node);
  return ref?.declares !== 'param' || writesTo(ref.binding!).length === 1;
}

/** A name is built before its subtest runs, so it can use nothing that the subtest sets. */
export function isKnownBefore(expression: t.Node, { nodes, fn }: Subtest, program: PageProgram): boolean {
  const [start, end] = [nodes[0]!.start!, nodes.at(-1)!.end!];
  return !runsAny(expression, (node) => {
    const binding = program.refAt(node)?.binding;
    return (
      binding !== undefined &&
      writesTo(binding).some(
        (write) => write.scope.fn.script === fn.script && write.node.start! >= start && write.node.end! <= end,
      )
    );
  });
}

/** Joins the fixed parts of a name, and puts it on one line. */
export function tidy(name: Name): Name {
  const merged: Name = [];
  for (const part of name) {
    if (typeof part === 'string' && typeof merged.at(-1) === 'string') merged[merged.length - 1] += part;
    else merged.push(part);
  }
  return merged
    .map((part, index) => {
      if (typeof part !== 'string') return part;
      const text = /[^ -~]| {2}/.test(part) ? part.replace(/\s+/g, ' ') : part;
      const trimmed =
        index === merged.length - 1 && /[\s:=*.\u2026-]/.test(text.slice(-1))
          ? text.replace(/[\s:]+$| [=*-]{2,}\s*$|\s*(\.{3,}|\u2026)\s*$/, '')
          : text;
      return index === 0 ? trimmed.trimStart() : trimmed;
    })
    .filter((part) => part !== '');
}
