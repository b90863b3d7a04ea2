import type * as t from '@babel/types';
import { partitionPoint } from '../model/collections.js';
import { isFunction, isLoop, parentOf, statementsIn } from './ast.js';

/** Whether `test` holds for a step on the way from the node up to its function or script. */
export function anyAncestor(node: t.Node, test: (parent: t.Node, child: t.Node) => boolean): boolean {
  for (
    let child = node, parent = parentOf(node);
    parent && !isFunction(parent);
    child = parent, parent = parentOf(parent)
  ) {
    if (test(parent, child)) return true;
  }
  return false;
}

/** Each step on the way from the node up to its function or script. */
function* stepsUp(node: t.Node): Generator<[parent: t.Node, child: t.Node]> {
  for (
    let child = node, parent = parentOf(node);
    parent && !isFunction(parent);
    child = parent, parent = parentOf(parent)
  )
    yield [parent, child];
}

export function isInLoop(node: t.Node): boolean {
  return anyAncestor(node, isLoop);
}

/** The loops whose rounds run the node, from the innermost. */
export function loopsAround(node: t.Node): t.Loop[] {
  const loops: t.Loop[] = [];
  for (const [parent, child] of stepsUp(node)) if (isLoop(parent) && parent.body === child) loops.push(parent);
  return loops;
}

export function isInTry(node: t.Node): boolean {
  return anyAncestor(node, (parent, child) => parent.type === 'TryStatement' && parent.block === child);
}

export function isConditional(node: t.Node): boolean {
  return anyAncestor(node, (parent, child) => {
    if (parent.type === 'IfStatement' || parent.type === 'ConditionalExpression') return parent.test !== child;
    if (parent.type === 'LogicalExpression') return parent.right === child;
    return parent.type === 'SwitchCase' || parent.type === 'CatchClause';
  });
}

/** Whether code of the same function that `matters` may run after the node. */
export function isFollowedBy(node: t.Node, matters: (later: t.Node) => boolean): boolean {
  for (const [parent, child] of stepsUp(node)) {
    const siblings = statementsIn(parent) ?? [];
    const exit = firstOf(siblings, indexIn(siblings, child) + 1, matters);
    if (exit === 'break') continue;
    if (exit) return exit === 'matters';
    // A loop runs again, a case falls through, and `a, b` goes on.
    if ((isLoop(parent) || parent.type === 'SwitchCase' || parent.type === 'SequenceExpression') && matters(parent))
      return true;
    if (parent.type === 'TryStatement' && parent.finalizer && parent.finalizer !== child && matters(parent.finalizer))
      return true;
    if (parent.type === 'ReturnStatement') return false;
  }
  return false;
}

/** What comes first in a list of statements, from `start` on. */
function firstOf(
  siblings: t.Statement[],
  start: number,
  matters: (later: t.Node) => boolean,
): 'matters' | 'break' | 'return' | undefined {
  for (let index = start; index < siblings.length; index++) {
    const next = siblings[index]!;
    if (next.type === 'BreakStatement') return 'break';
    if (next.type === 'ReturnStatement') return next.argument && matters(next) ? 'matters' : 'return';
    if (next.type !== 'FunctionDeclaration' && next.type !== 'EmptyStatement' && matters(next)) return 'matters';
  }
  return undefined;
}

export function siblingOf(statement: t.Node, step: 1 | -1): t.Statement | undefined {
  const siblings = statementsIn(parentOf(statement));
  return siblings?.[indexIn(siblings, statement) + step];
}

// A binary search, since a page can have tens of thousands of statements in one list.
function indexIn(siblings: t.Node[], node: t.Node): number {
  return partitionPoint(siblings, ({ start }) => start! < node.start!);
}

/** The nodes themselves and all that hold them, up to their functions. */
export function withAncestors(nodes: Iterable<t.Node>): Set<t.Node> {
  const marked = new Set<t.Node>();
  for (const node of nodes) {
    marked.add(node);
    for (const [parent] of stepsUp(node)) {
      if (marked.has(parent)) break;
      marked.add(parent);
    }
  }
  return marked;
}
