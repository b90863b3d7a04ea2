import type * as t from '@babel/types';
import { runsAny } from '../analyse/ast.js';
import { isFollowedBy } from '../analyse/control-flow.js';
import type { StackFrame, Print } from '../trace/model.js';
import { firstPrintsOfRuns, stackOf } from './call-runs.js';
import { showsFailure, type Evidence } from './evidence.js';
import { outlineOf } from './shapes.js';

/** Finds out whether the baseline shows where each run of a call returned. */
export class CallEnds {
  private readonly lastPrints: Map<t.Node, Map<StackFrame, Print>>;
  /** The prints whose line is followed by that of a callback, which may have run inside their call or after it. */
  private readonly beforeCallbacks = new Set<Print>();
  private readonly hasFailure: boolean;

  constructor(private readonly evidence: Evidence) {
    const shown = evidence.prints.filter((print) => print.isQuiet !== true && outlineOf(print).trim() !== '');
    this.lastPrints = firstPrintsOfRuns(shown.reverse(), (print, run) => run.task === print.task);
    evidence.claims.forEach(({ print }, index, claims) => {
      const next = claims[index + 1]?.print.task;
      if (next?.parent && next !== print.task && !next.isAsync) this.beforeCallbacks.add(print);
    });
    this.hasFailure = evidence.claims.some(showsFailure);
  }

  /** The print that ends each run of the call. Undefined where some run has none that is sure to. */
  of(call: t.Node): Print[] | undefined {
    const runs = [...(this.lastPrints.get(call) ?? [])];
    const endsItsRun = ([run, last]: [StackFrame, Print]): boolean =>
      last.guard === run.guard &&
      last.isQuiet === false &&
      !this.evidence.isContested(last) &&
      (!this.beforeCallbacks.has(last) || isLastAct(last, run));
    const isSure =
      !this.hasFailure && runs.length === this.evidence.trace.decisions.get(call) && runs.every(endsItsRun);
    return isSure ? runs.map(([, last]) => last) : undefined;
  }
}

/** Whether nothing that could set off a callback runs between the print and the return of the call. */
function isLastAct(print: Print, run: StackFrame): boolean {
  const frames = stackOf(print);
  const acts = (node: t.Node): boolean => runsAny(node, ({ type }) => /^(Call|New|Assignment)Expression$/.test(type));
  return [print.site, ...frames.slice(0, frames.indexOf(run))].every(({ node }) => !isFollowedBy(node, acts));
}
