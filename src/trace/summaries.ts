import type * as t from '@babel/types';
import type { Analysis } from '../analyse/analyse.js';
import { callOf, isWritten, memberOn, propertyName } from '../analyse/ast.js';
import type { Fn } from '../analyse/scan.js';
import { append } from '../model/collections.js';

const CHANGES_LIST = /^(push|pop|shift|unshift|splice|sort|reverse|fill)$/;

/** What can be said of a function that prints nothing, without following it. Long computations are passed over by this. */
export class Summaries {
  /** The functions that proved too long to follow. */
  readonly skipped = new Set<t.Node>();
  private readonly printing: Set<t.Node>;
  private readonly changes = new Map<t.Node, unknown[]>();
  private callees: Map<Fn, Fn[]> | undefined;

  constructor(private readonly analysis: Analysis) {
    const { calls, sites } = analysis;
    this.printing = new Set(
      [
        ...calls.withCallers(
          sites.map(({ fn }) => fn),
          () => true,
        ),
      ].map(({ node }) => node),
    );
  }

  mayPrint(fn: t.Node): boolean {
    return this.printing.has(fn);
  }

  notePrinting(fn: t.Node): void {
    this.printing.add(fn);
  }

  /** The keys of the variables outside a function that it, or one that it calls, may change. */
  changedBy(node: t.Node): unknown[] {
    return this.changes.get(node) ?? this.changes.set(node, this.findChanges(node)).get(node)!;
  }

  private findChanges(node: t.Node): unknown[] {
    const { program, calls } = this.analysis;
    if (!this.callees) {
      this.callees = new Map();
      for (const fn of program.fns)
        for (const from of [fn.parent, ...calls.usesOf(fn).map((use) => use.from)])
          if (from?.parent) append(this.callees, from, fn);
    }
    const reached = new Set([program.fnAt(node)]);
    for (const fn of reached) for (const callee of (fn && this.callees.get(fn)) ?? []) reached.add(callee);
    const changes = (use: t.Node): boolean => {
      let access = use;
      while (memberOn(access)) access = memberOn(access)!;
      return isWritten(access) || (callOf(access) !== undefined && CHANGES_LIST.test(propertyName(access) ?? ''));
    };
    return [...program.scans.values()].flatMap(({ refs }) =>
      refs.flatMap(({ node: use, scope, binding, name }) => {
        if (!reached.has(scope.fn) || (binding?.scope && reached.has(binding.scope.fn)) || !changes(use)) return [];
        return [binding?.scope ? binding : /^(window|self)$/.test(name) ? propertyName(memberOn(use)) : name];
      }),
    );
  }
}
