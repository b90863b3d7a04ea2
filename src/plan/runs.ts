import type * as t from '@babel/types';
import { loopsAround } from '../analyse/control-flow.js';
import type { Fn } from '../analyse/scan.js';
import { append } from '../model/collections.js';
import type { Print, StackFrame } from '../trace/model.js';

/** One run of a piece of code, seen through the first thing that it prints. */
export interface Run {
  print: Print;
  /** The call or the round that holds it. Undefined at the top of a script. */
  frame?: StackFrame;
  /** It stands for any number of runs. */
  repeats: boolean;
}

const MAX_TABLE_ROWS = 500;

/** How often each site, and each call that leads to one, runs. */
export class Runs {
  private readonly printsByNode = new Map<t.Node, Print[]>();

  constructor(prints: readonly Print[]) {
    for (const print of prints) {
      append(this.printsByNode, print.site.node, print);
      for (let frame = print.frame; frame?.task === print.task; frame = frame.parent) {
        if (this.printsByNode.get(frame.node)?.at(-1) !== print) append(this.printsByNode, frame.node, print);
      }
    }
  }

  /** What is printed while this site, call or loop runs. */
  printsUnder(node: t.Node): Print[] {
    return this.printsByNode.get(node) ?? [];
  }

  /** The runs of a statement of `fn`, as far as these prints from inside it show. */
  of(statement: t.Node, fn: Fn, prints: Print[]): Run[] {
    const [loop] = loopsAround(statement);
    const runs = new Map<unknown, Run>();
    for (const print of prints) {
      let { frame } = print;
      while (frame && !(loop ? frame.node === loop && !frame.callee : frame.callee === fn.node)) frame = frame.parent;
      const repeats = frame ? frame.guard.repeats || frame.task.repeats : print.task.repeats;
      if (!runs.has(frame ?? print.task.script)) runs.set(frame ?? print.task.script, { print, frame, repeats });
    }
    return [...runs.values()];
  }

  /** Whether a loop, or a call of `forEach`, goes through a table whose rows each print something of their own. */
  isTable(node: t.Node): boolean {
    const rows = new Map<StackFrame, Print>();
    for (const print of this.printsUnder(node)) {
      let { frame } = print;
      while (frame && frame.node !== node) frame = frame.parent;
      if (frame && print.site.kind !== 'fail' && !rows.has(frame)) rows.set(frame, print);
    }
    const isOverList =
      node.type !== 'ForStatement' ? !node.type.endsWith('WhileStatement') : /\blength\b/.test(boundOf(node));
    if (!isOverList || rows.size < 2 || rows.size > MAX_TABLE_ROWS) return false;
    const subjects = [...rows].map(([{ guard, task }, print]) =>
      guard.repeats || task.repeats || print.subject.some(({ text }) => text === undefined)
        ? undefined
        : print.shown[0],
    );
    return !subjects.includes(undefined) && new Set(subjects).size === rows.size;
  }
}

function boundOf({ test }: t.ForStatement): string {
  return test?.type === 'BinaryExpression' && test.right.type === 'MemberExpression'
    ? ((test.right.property as t.Identifier).name ?? '')
    : '';
}
