import type { Guard, Print, Promised, ExceptionEdge, Task } from '../trace/model.js';
import { printsFailure } from './shapes.js';

/** Code whose runs the browser decides on, as a whole. */
export interface Region {
  guard?: Guard;
  task?: Task;
  /** An exception can end it early, and the test goes on. */
  isInterruptible: boolean;
  prints: Print[];
}

/** The exceptions that the new test would not fail on by itself. */
export interface Blindness {
  /** An uncaught error ends its script, but not the test. */
  toleratesErrors: boolean;
  ignoresRejections: boolean;
  /** A `finally` that ends the test does so before the exception is reported. A promise_test sees it all the same. */
  endsInFinally: boolean;
}

const ERROR_PATH = /^(catch|error|abort|blocked|timeout|messageerror)$/;

/** Works out which of the browser's decisions the test would notice by itself: by failing, or by never ending. */
export class Control {
  /** Code that makes the new test fail as soon as it runs. */
  private readonly failing = new Set<Guard | Task>();
  private required = new Set<Guard | Task>();
  /** Events after which the test still waits for a timer, and so would see them come again. */
  private lingering = new Set<Task | undefined>();
  private readonly openGuards = new Map<Guard, Guard | undefined>();
  private readonly openTasks = new Map<Task, Task | undefined>();
  private readonly swallowing = new Map<ExceptionEdge, boolean>();
  private grouped: { prints: Print[]; regions: Region[] } | undefined;

  /** @param trustsCallbacks a callback that comes once is taken to be waited for, which each page then checks */
  constructor(
    private readonly prints: Print[],
    private readonly blindness: Blindness,
    private readonly trustsCallbacks: boolean,
  ) {
    for (const print of prints) if (printsFailure(print)) this.failAt(print);
  }

  /** Notes that the new test fails where this print would run. */
  failAt({ guard, task }: Pick<Print, 'guard' | 'task'>): void {
    if (guard !== task.guard && (task.via !== 'await' || !isInside(task.guard, guard))) return this.fail(guard);
    if (task.parent && task.via !== 'await') this.fail(task);
    else if (guard.parent) this.fail(guard);
  }

  fail(stretch: Guard | Task): void {
    this.failing.add(stretch);
    // What follows an early exit is the rest of each arm that did not take it.
    if ('kind' in stretch && stretch.kind === 'rest') {
      for (const exit of stretch.others.filter(({ parent, kind }) => parent === stretch.parent && kind !== 'loop'))
        for (const arm of exit.others) if (!stretch.others.includes(arm)) this.failing.add(arm);
    }
    this.settle();
  }

  /** Whether the new test has failed by the time that this print runs, or does so right after. */
  isDoomed({ guard, task }: Print): boolean {
    if (this.failing.size === 0) return false;
    for (let outer: Guard | undefined = guard; outer; outer = outer.parent)
      if (this.failing.has(outer) && outer.kind !== 'attempt' && outer.kind !== 'loop') return true;
    for (let outer: Task | undefined = task; outer; outer = this.neededBefore(outer))
      if (this.failing.has(outer)) return true;
    return false;
  }

  /** Notes what the test cannot end without, given the finishes that it can end by. */
  requireFinishes(finishes: Print[]): void {
    const [first = new Set<Guard | Task>(), ...others] = finishes.map((finish) => this.neededFor(finish));
    this.required = new Set([...first].filter((needed) => others.every((other) => other.has(needed))));
    const timers = finishes.map(({ task }) => task).filter(({ via }) => via === 'setTimeout');
    this.lingering = new Set(timers.map(({ parent }) => (parent?.isEvent ? parent : undefined)));
    this.settle();
  }

  /** Whether the test waits for both of two callbacks, and nothing says which comes first. */
  mayOvertake(later: Print, { task }: Print): boolean {
    if (this.trustsCallbacks || task.isCertain || later.task.isCertain) return false;
    return !this.neededFor(later).has(task);
  }

  /** Whether only an error leads here. */
  isErrorPath({ task, guard }: Print): boolean {
    return guard.kind === 'catch' || (ERROR_PATH.test(task.via) && guard === task.guard);
  }

  isWaitedFor({ task, guard }: Print): boolean {
    return (!task.isCertain && this.required.has(task)) || (guard.fromBrowser && this.required.has(guard));
  }

  /** Whether the print runs whenever its task does, unless the test fails. */
  isSure({ guard, task }: Print): boolean {
    for (let outer = guard; outer !== task.guard && outer.parent; outer = outer.parent) {
      const isTaken = outer.kind === 'attempt' ? this.failing.has(outer.others[0]!) : this.isOnlyWay(outer);
      if (!isTaken) return task.via === 'await' && isInside(task.guard, outer);
    }
    return true;
  }

  /** Whether an exception from here can end in a handler that reports no failure. */
  isSwallowed(exceptionEdge: ExceptionEdge): boolean {
    let isSwallowed = this.swallowing.get(exceptionEdge);
    if (isSwallowed === undefined) {
      this.swallowing.set(exceptionEdge, false);
      const { handler, next, isPromise, isPastFinish } = exceptionEdge;
      const { ignoresRejections, endsInFinally } = this.blindness;
      const isLost = (ignoresRejections && isPromise && next.length === 0) || (endsInFinally && isPastFinish);
      const passesOn =
        !handler || (handler !== 'swallowed' && 'kind' in handler && handler.throws && !handler.isSilent);
      isSwallowed = passesOn
        ? isLost === true || next.some((outer) => this.isSwallowed(outer))
        : handler === 'swallowed' || !this.failing.has(handler);
      this.swallowing.set(exceptionEdge, isSwallowed);
    }
    return isSwallowed;
  }

  /** Whether an exception that nobody reports can keep code from running, if only from before its own `try`. */
  private mayBeSkipped(exceptionEdge: ExceptionEdge): boolean {
    const isOfTry = typeof exceptionEdge.handler === 'object' && 'kind' in exceptionEdge.handler;
    return this.isSwallowed(exceptionEdge) || (isOfTry && exceptionEdge.next.some((outer) => this.mayBeSkipped(outer)));
  }

  /** Whether an exception from the code around some print passes a `finally` that ends the test. */
  get hasFinishInFinally(): boolean {
    return edgesFrom(this.prints.map(({ exceptionEdge }) => exceptionEdge)).some(({ isPastFinish }) => isPastFinish);
  }

  /** Groups the prints that the browser could skip, repeat or move without the test noticing. */
  regions(prints: Print[]): Region[] {
    if (this.grouped?.prints !== prints) this.grouped = { prints, regions: this.group(prints) };
    return this.grouped.regions;
  }

  private group(prints: Print[]): Region[] {
    const found = new Map<unknown, Map<unknown, Map<unknown, Region>>>();
    const regions: Region[] = [];
    for (const print of prints) {
      const isInterruptible = this.blindness.toleratesErrors || this.mayBeSkipped(print.exceptionEdge);
      const guard = this.openGuard(print.guard);
      const task = this.openTask(print.task);
      if ((!guard && !task && !isInterruptible) || this.isDoomed(print) || printsFailure(print)) continue;
      const stretch = !isInterruptible
        ? undefined
        : this.blindness.toleratesErrors
          ? scriptRunOf(print)
          : print.exceptionEdge;
      const byTask = found.get(guard) ?? found.set(guard, new Map()).get(guard)!;
      const byStretch = byTask.get(task) ?? byTask.set(task, new Map()).get(task)!;
      if (!byStretch.has(stretch))
        regions.push(byStretch.set(stretch, { guard, task, isInterruptible, prints: [] }).get(stretch)!);
      byStretch.get(stretch)!.prints.push(print);
    }
    return regions;
  }

  /** Whether the browser decides on the runs of some code, and nothing holds it to that. */
  isOpen({ guard, task }: Pick<Print, 'guard' | 'task'>): boolean {
    return this.openGuard(guard) !== undefined || this.openTask(task) !== undefined;
  }

  /** The innermost task on the way here whose runs nothing holds. */
  openTask(task: Task | undefined): Task | undefined {
    if (!task?.parent) return undefined;
    const passed: Task[] = [];
    let open: Task | undefined = task;
    for (; open && !this.openTasks.has(open); open = open.parent) {
      const isTrusted = this.trustsCallbacks && open.via !== 'catch';
      const isWaited = (this.required.has(open) && (!open.repeats || open.via === 'await')) || isTrusted;
      if (!(open.isOneShot && (open.isCertain || isWaited)) || this.lingering.has(open)) break;
      passed.push(open);
    }
    const found = open && this.openTasks.has(open) ? this.openTasks.get(open) : open;
    for (const settled of passed) this.openTasks.set(settled, found);
    return found;
  }

  private openGuard(guard: Guard | undefined): Guard | undefined {
    if (!guard) return undefined;
    if (!this.openGuards.has(guard)) {
      const isHeld = this.required.has(guard) && !guard.repeats && guard.kind !== 'loop';
      // A page may hand a shared helper a list of the browser's.
      const isPages = !guard.fromBrowser && !(this.trustsCallbacks && guard.kind === 'loop');
      const isSettled = isPages || guard.kind === 'attempt' || isHeld || this.isOnlyWay(guard);
      this.openGuards.set(guard, isSettled ? this.openGuard(guard.parent) : guard);
    }
    return this.openGuards.get(guard);
  }

  private isOnlyWay({ others }: Guard): boolean {
    return (
      others.length > 0 &&
      others.every((other) => this.failing.has(other) || (other.throws && !this.blindness.toleratesErrors))
    );
  }

  private isRescued(promise: Promised | undefined): boolean {
    return promise?.rescuers.some((rescuer) => !this.failing.has(rescuer)) === true;
  }

  /** The task without which this one cannot run. The handler of a rejection can stand in for the link before it. */
  private neededBefore({ awaits, parent }: Task): Task | undefined {
    return this.isRescued(awaits) && awaits!.needs.includes(parent!) ? parent!.parent : parent;
  }

  private neededFor(finish: Print): Set<Guard | Task> {
    const needed = new Set<Guard | Task>();
    // A guard in a callback that repeats has to hold only once.
    for (let guard: Guard | undefined = finish.guard; guard && !finish.task.repeats; guard = guard.parent)
      needed.add(guard);
    const pending = new Set<Task | Promised>([finish.task]);
    for (const item of pending) {
      if ('via' in item) {
        needed.add(item);
        for (const next of [this.neededBefore(item), item.awaits]) if (next) pending.add(next);
      } else if (!this.isRescued(item)) {
        for (const next of [...item.needs, ...(item.resolvers.length === 1 ? item.resolvers : [])]) pending.add(next);
      } else if (item.needs.some((need) => 'via' in need && this.failing.has(need))) {
        // Where being fulfilled is a failure, the handler of the rejection is the only way on.
        pending.add(item.rescuers[0]!);
      }
    }
    return needed;
  }

  /** Takes note that more has been pinned. */
  settle(): void {
    this.grouped = undefined;
    for (const cache of [this.openGuards, this.openTasks, this.swallowing]) if (cache.size > 0) cache.clear();
  }
}

/** These routes, and all that an exception can go on to from them. */
export function edgesFrom(starts: ExceptionEdge[]): ExceptionEdge[] {
  const edges = new Set(starts);
  for (const { next } of edges) for (const outer of next) edges.add(outer);
  return [...edges];
}

function isInside(inner: Guard, outer: Guard): boolean {
  let guard: Guard | undefined = inner;
  while (guard && guard !== outer) guard = guard.parent;
  return guard !== undefined;
}

/** What an uncaught error cuts short: one callback, or one of the page's scripts. */
function scriptRunOf({ task, frame, site }: Print): unknown {
  let outermost = frame;
  while (outermost?.parent) outermost = outermost.parent;
  return task.parent ? task : (outermost?.script ?? site.fn.script);
}
