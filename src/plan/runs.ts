import type * as t from '@babel/types';
import { loopsAround } from '../analyse/control-flow.js';
import type { Fn } from '../analyse/scan.js';
import { shownPieces } from '../ledger/shapes.js';
import { append } from '../model/collections.js';
import type { Place, Print } from '../trace/model.js';

/** One run of a piece of code, seen through the first thing that it prints. */
export interface Run {
  print: Print;
  /** The call or the round that holds it. Undefined at the top of a script. */
  place?: Place;
  /** It stands for any number of runs. */
  repeats: boolean;
}

const MAX_TABLE_ROWS = 500;

/** How often each site, and each call that leads to one, runs. */
export class Runs {
  private readonly printsByNode = new Map<t.Node, Print[]>();

  constructor(prints: Print[]) {
    for (const print of prints) {
      append(this.printsByNode, print.site.node, print);
      for (let place = print.place; place?.thread === print.thread; place = place.parent) {
        if (this.printsByNode.get(place.node)?.at(-1) !== print) append(this.printsByNode, place.node, print);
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
      let { place } = print;
      while (place && !(loop ? place.node === loop && !place.callee : place.callee === fn.node)) place = place.parent;
      const repeats = place ? place.guard.repeats || place.thread.repeats : print.thread.repeats;
      if (!runs.has(place ?? print.thread.script)) runs.set(place ?? print.thread.script, { print, place, repeats });
    }
    return [...runs.values()];
  }

  /** Whether a loop, or a call of `forEach`, goes through a table whose rows each print something of their own. */
  isTable(node: t.Node): boolean {
    const rows = new Map<Place, Print>();
    for (const print of this.printsUnder(node)) {
      let { place } = print;
      while (place && place.node !== node) place = place.parent;
      if (place && print.site.kind !== 'fail' && !rows.has(place)) rows.set(place, print);
    }
    const isOverList =
      node.type !== 'ForStatement' ? !node.type.endsWith('WhileStatement') : /\blength\b/.test(boundOf(node));
    if (!isOverList || rows.size < 2 || rows.size > MAX_TABLE_ROWS) return false;
    const subjects = [...rows].map(([{ guard, thread }, print]) =>
      guard.repeats || thread.repeats || print.subject.some(({ text }) => text === undefined)
        ? undefined
        : shownPieces(print)[0],
    );
    return !subjects.includes(undefined) && new Set(subjects).size === rows.size;
  }
}

function boundOf({ test }: t.ForStatement): string {
  return test?.type === 'BinaryExpression' && test.right.type === 'MemberExpression'
    ? ((test.right.property as t.Identifier).name ?? '')
    : '';
}
