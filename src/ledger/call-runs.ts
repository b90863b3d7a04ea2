import type * as t from '@babel/types';
import { precedes } from '../trace/memory.js';
import type { StackFrame, Print } from '../trace/model.js';
import { labelsOfRuns, type CallLabels } from './call-labels.js';
import type { Evidence } from './evidence.js';
import { outlineOf, shownPieces } from './shapes.js';

/** How the runs of a call can be listed: by one label, by one each, or not at all. */
type Labelling = 'alike' | CallLabels | undefined;

/** Finds out whether the baseline shows each run of a call, so that the call can be listed in place of its lines. */
export class CallRuns {
  private readonly labellings = new Map<t.Node, Labelling>();
  private interrupted: Set<Print> | undefined;
  private firstPrints: Map<t.Node, Map<StackFrame, Print>> | undefined;

  constructor(private readonly evidence: Evidence) {}

  labellingOf(call: t.Node): Labelling {
    if (this.labellings.has(call)) return this.labellings.get(call);
    const runs = [...this.runsOf(call)];
    const [frame, print] = runs[0]!;
    const startsItsRun = ([run, first]: [StackFrame, Print]): boolean =>
      first.guard === run.guard &&
      first.task === run.task &&
      !this.evidence.isContested(first) &&
      !this.followsCallback(first);
    // Otherwise one run could take the place of another, and the list would be the same.
    const needOneLabel =
      runs.every(([{ task, guard }]) => task === frame.task && guard === frame.guard) ||
      runs.every(([, first]) => outlineOf(first) === outlineOf(print));
    let labelling: Labelling;
    if (runs.length === this.evidence.trace.decisions.get(call) && runs.every(startsItsRun))
      labelling = needOneLabel ? 'alike' : labelsOfRuns(call as t.CallExpression, [...this.runsOf(call).keys()]);
    this.labellings.set(call, labelling);
    return labelling;
  }

  /** Whether the line before the print's comes from a callback, which the call around the print may have set off. */
  private followsCallback(print: Print): boolean {
    this.interrupted ??= new Set(
      this.evidence.claims.flatMap(({ print: after }, index, claims) => {
        const before = claims[index - 1]?.print;
        return before && !before.task.isAsync && !precedes(before.task, before.at, after.task) ? [after] : [];
      }),
    );
    return this.interrupted.has(print);
  }

  /** The first print of each run of a call. */
  runsOf(call: t.Node): Map<StackFrame, Print> {
    const { evidence } = this;
    const isShown = (print: Print): boolean =>
      print.isQuiet === false && (evidence.claimsOf(print).length > 0 || shownPieces(print).join('').trim() !== '');
    this.firstPrints ??= firstPrintsOfRuns(evidence.prints.filter(isShown));
    return this.firstPrints.get(call) ?? new Map();
  }
}

/** For each call or loop, the first of these prints under each of its runs. */
export function firstPrintsOfRuns(
  prints: Print[],
  counts?: (print: Print, run: StackFrame) => boolean,
): Map<t.Node, Map<StackFrame, Print>> {
  const found = new Map<t.Node, Map<StackFrame, Print>>();
  for (const print of prints) {
    for (let frame = print.frame; frame; frame = frame.parent) {
      if (counts && !counts(print, frame)) continue;
      const runs = found.get(frame.node) ?? found.set(frame.node, new Map()).get(frame.node)!;
      // The runs around this one have a print too.
      if (runs.has(frame)) break;
      runs.set(frame, print);
    }
  }
  return found;
}

/** The calls and rounds that lead to a print, from the innermost. */
export function stackOf({ frame }: Print): StackFrame[] {
  const frames: StackFrame[] = [];
  for (let outer = frame; outer; outer = outer.parent) frames.push(outer);
  return frames;
}
