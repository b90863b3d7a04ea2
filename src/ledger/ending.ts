import { entryOf } from '../model/collections.js';
import type { Guard, Position, Print, Promised, Task } from '../trace/model.js';
import type { Evidence } from './evidence.js';
import { outlineOf } from './shapes.js';

/** What is known of the code at which the new test fails. */
interface Failures {
  fails(stretch: Guard | Task): boolean;
  isSure(guard: Guard): boolean;
}

/** What the test cannot end without. If any of it stops running, the new test times out. */
export interface Ending {
  readonly required: ReadonlySet<Guard | Task>;
  /** The required guards that are tried only once. In a callback that repeats, a guard has to hold in just one run. */
  readonly passedOnce: ReadonlySet<Guard | Task>;
  /**
   * Whether the test ends if, and only if, this code runs. In `onmessage = () => { check(); finishJSTest(); }` it is so
   * for `check()`. A second run would end the test a second time, which is incidental.
   */
  readonly leadsToEnd: (place: Position) => boolean;
}

export const NO_ENDING: Ending = { required: new Set(), passedOnce: new Set(), leadsToEnd: () => false };

export function endingOf(finishes: readonly Print[], evidence: Evidence, control: Failures): Ending {
  const [first, ...others] = finishes.map((finish) => neededFor(finish, control));
  if (!first) return NO_ENDING;
  const required = new Set([...first].filter((needed) => others.every((other) => other.has(needed))));
  const decidingGuards = new Map<Guard, Guard>();
  const decidingGuard = (guard: Guard): Guard =>
    entryOf(decidingGuards, guard, () => (guard.parent && control.isSure(guard) ? decidingGuard(guard.parent) : guard));
  const last = new Set(
    finishes.map(({ guard }) => decidingGuard(guard)).filter((guard) => required.has(guard) && guard.kind !== 'loop'),
  );
  // After `setTimeout(finishJSTest, 10)` there is time for a second call, whose lines would stand before the ending.
  const leavesTime = (task: Task): boolean =>
    !task.isOneShot && finishes.every((finish) => finish.task.parent === task && finish.task.delay > task.delay);
  const isBeside = (finish: Print, { task, guard }: Position): boolean =>
    task === finish.task && decidingGuard(guard) === decidingGuard(finish.guard);
  const twins = areTwins(finishes, (finish) => evidence.prints.filter((print) => isBeside(finish, print)))
    ? finishes
    : [];
  const isBound = (place: Position): boolean =>
    (required.has(place.task) && last.has(decidingGuard(place.guard)) && !leavesTime(place.task)) ||
    twins.some((finish) => isBeside(finish, place));
  const shownTwice = evidence.prints.filter((print) => evidence.claimsOf(print).length > 1);
  return {
    required,
    passedOnce: finishes.some(({ task }) => task.repeats) ? triedOnce(required, finishes[0]!) : required,
    leadsToEnd: shownTwice.some(isBound) ? () => false : isBound,
  };
}

const MAX_TWINS = 20;

/**
 * In `function poll() { if (!isReady()) return setTimeout(poll); check(); finishJSTest(); }` each round has a finish of
 * its own. They all have the same lines beside them, so it does not matter which one ends the test.
 */
function areTwins(finishes: readonly Print[], printsBeside: (finish: Print) => Print[]): boolean {
  const [first, second] = finishes;
  if (
    !second ||
    finishes.length > MAX_TWINS ||
    finishes.some(({ site, guard }) => site !== first!.site || guard.kind === 'loop')
  )
    return false;
  const [ours, ...others] = finishes.map(printsBeside) as [Print[], ...Print[][]];
  const isSame = (print: Print, index: number): boolean =>
    print.site === ours[index]!.site && outlineOf(print) === outlineOf(ours[index]!);
  return others.every((theirs) => theirs.length === ours.length && theirs.every(isSame));
}

/** The required guards of the code before the first callback that repeats. */
function triedOnce(required: Set<Guard | Task>, finish: Print): Set<Guard | Task> {
  let { task } = finish;
  while (task.parent?.repeats) task = task.parent;
  const guards = new Set<Guard | Task>();
  for (let guard: Guard | undefined = task.guard; guard; guard = guard.parent)
    if (required.has(guard)) guards.add(guard);
  return guards;
}

function isRescued(promise: Promised | undefined, control: Failures): boolean {
  return promise?.rescuers.some((rescuer) => !control.fails(rescuer)) === true;
}

/** The task without which this one cannot run. In `p.then(a).catch(b).then(c)`, `b` can stand in for all before it. */
export function neededBefore({ awaits, parent }: Task, control: Failures): Task | undefined {
  return isRescued(awaits, control) && awaits!.needs.includes(parent!) ? awaits!.rescuers[0]!.parent : parent;
}

/** The guards and tasks without which a print cannot run. */
export function neededFor({ guard: innermost, task }: Position, control: Failures): Set<Guard | Task> {
  const needed = new Set<Guard | Task>();
  for (let guard: Guard | undefined = innermost; guard; guard = guard.parent) needed.add(guard);
  const pending = new Set<Task | Promised>([task]);
  for (const item of pending) {
    if ('trigger' in item) {
      needed.add(item);
      for (const next of [neededBefore(item, control), item.awaits]) if (next) pending.add(next);
    } else if (!isRescued(item, control)) {
      for (const next of [...item.needs, ...(item.resolvers.length === 1 ? item.resolvers : [])]) pending.add(next);
    } else if (item.needs.some((need) => 'trigger' in need && control.fails(need))) {
      // In `p.then(fail, next)` the only way on is through `next`, which needs `p` to be rejected.
      pending.add(item.rescuers[0]!);
      if (item.source) for (const next of neededToReject(item.source, control)) pending.add(next);
    } else if (item.source) for (const next of neededToSettle(item.source, control)) pending.add(next);
  }
  return needed;
}

/**
 * In `p.then(fail, a).then(fail, b)`, `b` gets a rejection only if `a` or the first `fail` ran. After `p.then(a)`, the
 * rejection may as well be that of `p`, unless nothing can reject that.
 */
function neededToReject(promise: Promised, control: Failures): (Task | Promised)[] {
  const onValue = promise.needs.find((need): need is Task => 'trigger' in need);
  if (!onValue) return neededToSettle(promise, control);
  const [rescuer] = promise.rescuers;
  if (onValue.isCertain) return [onValue];
  if (rescuer && control.fails(rescuer)) return [onValue];
  return neededToSettle(promise, control);
}

/** Whatever follows `p.then(fail, a)` in its chain needs `a`, whether that is fulfilled or rejected. */
function neededToSettle(promise: Promised, control: Failures): Promised[] {
  for (let link: Promised | undefined = promise; link; link = link.source) {
    const onValue = link.needs.find((need): need is Task => 'trigger' in need);
    if (link.rescuers[0] && onValue && control.fails(onValue)) return [link];
  }
  return [];
}
