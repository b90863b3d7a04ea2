import { isFunction, runsAny, statementOf, stringValue, suspends } from '../analyse/ast.js';
import { siblingOf } from '../analyse/control-flow.js';
import type { Site } from '../analyse/site.js';
import { partitionPoint } from '../model/collections.js';
import type { ExceptionEdge, Located, Print } from '../trace/model.js';
import { stackOf } from '../trace/paths.js';
import { follows } from '../trace/timing.js';
import type { Account } from './account.js';
import { CallRuns, callRunsOf } from './call-runs.js';
import { repeats, type Claim } from './match.js';
import type { Checkpoint, Entry, Mark, Tally } from './pins.js';
import { mayComeBefore } from './witnesses.js';

/** A place that runs once, and at which the baseline shows what has been printed so far. */
export interface Stop extends Omit<Checkpoint, 'expects'> {
  /** How many claims come before it. */
  readonly index: number;
}

/**
 * Finds the places at which tallies have to be asserted so that no movable entry can pass a line unseen: at the first
 * line after the entry, in case it comes later, and at the last line before it, in case it comes sooner.
 */
export function findStops(
  entries: Entry[],
  movable: Set<Mark>,
  account: Account,
): { stops: Stop[]; unplaced: Print[] } {
  const { evidence, control } = account;
  const { claims } = evidence;
  const [stops, unplaced]: [Stop[], Print[]] = [[], []];
  if (movable.size === 0) return { stops, unplaced };
  const calls = callRunsOf(account);
  const isFixed = ({ print, rivals }: Claim): boolean =>
    rivals.length === 0 && !control.isOpen(print) && control.runsOnce(print);
  const stopAtFirst = (indexes: number[], { claim }: Entry): void => {
    for (const index of indexes) {
      const stop = stopBeside(index, entries, calls, account);
      if (stop) return void (stops.some((other) => isSamePlace(other, stop)) || stops.push(stop));
      const { print } = claims[index]!;
      // With `debug("Clicking"); box.click();` in a function that is called twice, the list has to name the line.
      if (
        account.isOwn(print.site.fn.script) &&
        print.task !== claim.print.task &&
        (!claim.print.task.isAsync || !control.isOpen(claim.print))
      )
        return void unplaced.push(print);
    }
  };
  for (let position = 0; position <= entries.length; position++) {
    const [before, after] = [entries[position - 1], entries[position]];
    const gap: number[] = [];
    for (let index = (before?.index ?? -1) + 1; index < (after?.index ?? claims.length); index++)
      if (isFixed(claims[index]!)) gap.push(index);
    if (before && movable.has(before.mark))
      stopAtFirst(
        gap.filter((index) => mayComeAfter(before.claim.print, claims[index]!.print)),
        before,
      );
    if (!after || !movable.has(after.mark) || gap.length === 0) continue;
    const [next, last, latest] = [after.claim.print, claims[gap.at(-1)!]!.print, stops.at(-1)];
    // In `slow ? setTimeout(f) : f()`, the run that the baseline does not show would come sooner.
    const others = after.mark.site
      ? evidence.printsOf(after.mark.site).filter((print) => !evidence.mayHaveRun(print))
      : [];
    const mayMove = [next, ...others].some(({ task }) => task === last.task || mayComeBefore(task, last));
    const isCovered =
      latest !== undefined &&
      latest.index >= gap[0]! &&
      latest.print.task === last.task &&
      (next.task === last.task
        ? latest.print.frame === last.frame
        : next.task.isAsync || latest.print.actions === last.actions);
    if (mayMove && !isCovered)
      stopAtFirst(
        gap.toReversed().filter((index) => claims[index]!.print.task === last.task),
        after,
      );
  }
  return { stops: stops.sort((a, b) => a.index - b.index), unplaced };
}

/** Whether the first print could come after the second, for all that the code says. */
function mayComeAfter(first: Print, second: Print): boolean {
  if (first.task === second.task || first.task.repeats) return true;
  return (
    !follows(second.task, (task) => task === first.task) &&
    (second.task.isCertain || mayComeBefore(second.task, first) || follows(first.task, (task) => task === second.task))
  );
}

function isSamePlace(a: Stop, b: Stop): boolean {
  return a.node === b.node && a.side === b.side;
}

/** The statement beside a claim's line: its site, or else a call that runs once and starts or ends with that line. */
function stopBeside(index: number, entries: Entry[], calls: CallRuns, account: Account): Stop | undefined {
  const { evidence, control, isOwn } = account;
  const { print } = evidence.claims[index]!;
  const { site, exceptionEdge } = print;
  const stopAt = (at: Located, side: Stop['side'], edge: ExceptionEdge, own?: Site): Stop => ({
    ...((side === 'before' && statementBefore(at, account)) || { node: at.node, script: at.script, side, site: own }),
    print,
    exceptionEdge: edge,
    index: side === 'before' ? index : index + 1,
  });
  const runsOnce = evidence.printsOf(site).every((other) => other === print || control.isDoomed(other));
  const host = account.analysis.sites.find((other) => other.verdict?.pass === site) ?? site;
  if (isOwn(site.fn.script) && runsOnce && site.kind !== 'wait-for' && statementOf(host.node)) {
    const at = { node: host.node, script: site.fn.script };
    if (host === site && print.actionsAtStart === print.actions) return stopAt(at, 'before', exceptionEdge, site);
    if (print.actionsAtEnd === print.actions && host.node.type !== 'TryStatement')
      return stopAt(at, 'after', exceptionEdge, host);
  }
  for (const call of calls.callsTo(print)) {
    if (evidence.trace.decisions.get(call.node) !== 1 || !statementOf(call.node) || !calls.runsWith(call, print))
      continue;
    const inside = entries.filter(
      ({ claim }) => claim.print.task === print.task && stackOf(claim.print).includes(call),
    );
    if (call.actions === print.actions && inside.every((entry) => entry.index > index))
      return stopAt(call, 'before', call.exceptionEdge);
    if (call.actionsAtEnd === print.actions && inside.every((entry) => entry.index < index))
      return stopAt(call, 'after', call.exceptionEdge);
  }
  return undefined;
}

/** An assertion reads best right after the call that set the callback off, and a heading after it stays a heading. */
function statementBefore(
  { node, script }: Located,
  { analysis }: Account,
): Pick<Stop, 'node' | 'script' | 'side' | 'site'> | undefined {
  for (
    let statement = siblingOf(statementOf(node)!, -1);
    statement?.type === 'ExpressionStatement';
    statement = siblingOf(statement, -1)
  ) {
    const { expression } = statement;
    const site = analysis.sites.find((other) => other.node === expression);
    if (site?.kind === 'print' && stringValue(site.args[0])?.trim() === '') continue;
    const isPlain = site
      ? site.kind === 'run' || site.kind === 'check'
      : expression.type === 'CallExpression' &&
        !runsAny(expression, (inner) => suspends(inner) || isFunction(inner)) &&
        !analysis.program.functionOf(expression.callee)?.returnsValue;
    return isPlain ? { node: expression, script, side: 'after', site } : undefined;
  }
  return undefined;
}

/** Says what each tally has to hold at each stop, and whether that leaves anything to assert at the end. */
export function placeCheckpoints(
  drafts: Tally[],
  stops: Stop[],
  movable: Set<Mark>,
  account: Account,
): Pick<Account, 'tallies' | 'checkpoints'> {
  const expects = new Map(stops.map((stop) => [stop, [] as Checkpoint['expects'][number][]]));
  const tallies = drafts.map((draft) => {
    const countAt = ({ index }: Stop): number => partitionPoint(draft.entries, (entry) => entry.index < index);
    const counts = stops.map(countAt);
    const isMovable = draft.marks.some((mark) => movable.has(mark));
    // A stop concerns a tally that has an entry on either side of it, before the next stop.
    const own = stops.filter(
      (_, position) =>
        isMovable &&
        (counts[position]! > (counts[position - 1] ?? 0) ||
          counts[position]! < (counts[position + 1] ?? draft.entries.length)),
    );
    const checked = own.length > 0 ? countAt(own.at(-1)!) : 0;
    const isOver = own.length > 0 && checked === draft.entries.length && cannotGrowAfter(own.at(-1)!, draft, account);
    const tally = { ...draft, checkedBeforeEnd: isOver ? undefined : checked };
    own.forEach((stop, position) =>
      expects.get(stop)!.push({ tally, from: position > 0 ? countAt(own[position - 1]!) : 0, to: countAt(stop) }),
    );
    return tally;
  });
  const checkpoints = stops
    .map((stop) => ({ ...stop, expects: expects.get(stop)! }))
    .filter((stop) => stop.expects.length > 0);
  return { tallies, checkpoints };
}

/** Whether no mark of the tally can run between a stop and the end of the test. */
function cannotGrowAfter({ print }: Stop, { marks }: Tally, account: Account): boolean {
  const { evidence, finishes, analysis } = account;
  const calls = callRunsOf(account);
  const runs = marks.flatMap(({ site, node }) =>
    site ? evidence.printsOf(site) : [...calls.printsUnder(node).values()].map(([first]) => first!),
  );
  if (runs.every((run) => !repeats(run) && evidence.mayHaveRun(run))) return true;
  if (runs.some((run) => run.task === print.task)) return false;
  const isLastAct = ({ task, actions }: Pick<Print, 'task' | 'actions'>): boolean =>
    task === print.task && actions === print.actions;
  if (analysis.waitsAt) return finishes.length > 0 && finishes.every(isLastAct);
  const isLastHandler = print.task === evidence.trace.tasks.findLast(({ trigger }) => trigger === 'page load');
  const actionsAtEnd = isLastHandler
    ? stackOf(print).findLast(({ task }) => task === print.task)?.actionsAtEnd
    : print.task.parent
      ? undefined
      : evidence.trace.actionsOfScripts;
  return print.actions === actionsAtEnd && runs.every(({ task }) => !task.isAsync);
}
