import { entryOf } from '../model/collections.js';
import type { ExceptionEdge, Guard, Position, Print, Task } from '../trace/model.js';
import { guardsWithin } from '../trace/paths.js';
import { isErrorHandler } from '../trace/timing.js';
import { endingOf, neededBefore, neededFor, NO_ENDING, type Ending } from './ending.js';
import type { Evidence } from './evidence.js';
import { printsFailure } from './shapes.js';

/** Code whose runs the browser decides on, as a whole. */
export interface Region {
  readonly guard?: Guard;
  readonly task?: Task;
  /** An exception can end it early, and the test goes on. */
  readonly isInterruptible: boolean;
  readonly prints: readonly Print[];
}

/** The exceptions that the new test would not fail on by itself. */
export interface Blindness {
  /** An uncaught error ends its script, but not the test. */
  readonly toleratesErrors: boolean;
  readonly ignoresRejections: boolean;
  /** A `finally` that ends the test does so before the exception is reported. A promise_test sees it all the same. */
  readonly endsInFinally: boolean;
}

/** What the pins so far have made certain. */
interface Certainties {
  /** Code that makes the new test fail as soon as it runs. */
  readonly failing: ReadonlySet<Guard | Task>;
  /** Loops whose number of rounds is asserted. */
  readonly counted: ReadonlySet<Guard>;
  /** Handlers that assert the name of their exception, and so pass on any other. */
  readonly choosy: ReadonlySet<Guard | Task>;
  /** The rejection handlers among those that expect a TypeError. */
  readonly takingTypeErrors: ReadonlySet<Guard | Task>;
  readonly ending: Ending;
}

/** Works out which of the browser's decisions the test would notice by itself: by failing, or by never ending. */
export class Control {
  private readonly openGuards = new Map<Guard, Guard | undefined>();
  private readonly openTasks = new Map<Task, Task | undefined>();
  private readonly doomed = new Map<Guard | Task, boolean>();
  private readonly swallowing = new Map<ExceptionEdge, boolean>();

  /** @param trustsCallbacks a callback that comes once is taken to be waited for, which each page then checks */
  private constructor(
    readonly blindness: Blindness,
    private readonly trustsCallbacks: boolean,
    private readonly known: Certainties,
  ) {}

  static of(prints: readonly Print[], blindness: Blindness, trustsCallbacks: boolean): Control {
    const known = {
      failing: new Set<Guard>(),
      counted: new Set<Guard>(),
      choosy: new Set<Guard>(),
      takingTypeErrors: new Set<Task>(),
      ending: NO_ENDING,
    };
    return new Control(blindness, trustsCallbacks, known).failingAt(prints.filter(printsFailure));
  }

  /** The same, where the new test fails at each of these places. */
  failingAt(places: readonly Position[]): Control {
    const failing = new Set<Guard | Task>();
    const fails = (stretch: Guard): boolean => failing.has(stretch) || this.fails(stretch);
    for (const { task, guard } of places) {
      let stretch = stretchOf({ task, guard });
      // Code fails as a whole where each arm of an `if` in it does.
      while (
        stretch &&
        failing.add(stretch) &&
        'kind' in stretch &&
        stretch.kind === 'arm' &&
        stretch.others.every(fails) &&
        stretch !== task.guard
      )
        stretch = stretchOf({ task, guard: stretch.parent! });
    }
    return this.failingIn([...failing]);
  }

  failingIn(stretches: readonly (Guard | Task)[]): Control {
    if (stretches.length === 0) return this;
    const failing = new Set([...this.known.failing, ...stretches]);
    // `if (ok) return; testFailed("…")` fails in the arm that is not written, just as an `else` would.
    for (const rest of stretches.filter((stretch): stretch is Guard => 'kind' in stretch && stretch.kind === 'rest')) {
      for (const exit of rest.others.filter(({ parent, kind }) => parent === rest.parent && kind !== 'loop'))
        for (const arm of exit.others) if (!rest.others.includes(arm)) failing.add(arm);
    }
    return this.with({ failing });
  }

  counting(loops: readonly Guard[]): Control {
    return this.with({ counted: new Set([...this.known.counted, ...loops]) });
  }

  withChoosy(handlers: readonly (Guard | Task)[]): Control {
    return this.with({ choosy: new Set([...this.known.choosy, ...handlers]) });
  }

  withTypeErrorsTakenBy(handlers: readonly (Guard | Task)[]): Control {
    return this.with({ takingTypeErrors: new Set(handlers) });
  }

  /** The same, where the test has to get to one of these finishes. */
  endingAt(finishes: readonly Print[], evidence: Evidence): Control {
    return this.with({ ending: endingOf(finishes, evidence, this) });
  }

  private with(more: Partial<Certainties>): Control {
    return new Control(this.blindness, this.trustsCallbacks, { ...this.known, ...more });
  }

  fails(stretch: Guard | Task): boolean {
    return this.known.failing.has(stretch);
  }

  /** Whether the new test has failed by the time that this print runs, or does so right after. */
  isDoomed({ guard, task }: Position): boolean {
    return this.known.failing.size > 0 && (this.isDoomedGuard(guard) || this.isDoomedTask(task));
  }

  private isDoomedGuard(guard: Guard): boolean {
    const fails = (outer: Guard): boolean => this.fails(outer) && outer.kind !== 'attempt' && outer.kind !== 'loop';
    return (
      firstUp(
        guard,
        ({ parent }) => parent,
        this.doomed as Map<Guard, boolean>,
        (outer) => fails(outer) || undefined,
      ) ?? false
    );
  }

  private isDoomedTask(task: Task): boolean {
    const before = (later: Task): Task | undefined => neededBefore(later, this);
    return firstUp(task, before, this.doomed as Map<Task, boolean>, (outer) => this.fails(outer) || undefined) ?? false;
  }

  /** Whether only an error leads here. */
  isErrorPath({ task, guard }: Position): boolean {
    return guard.kind === 'catch' || (isErrorHandler(task) && guard === task.guard);
  }

  /** Whether the test cannot end unless the browser lets this run. */
  isWaitedFor({ task, guard }: Position): boolean {
    const { required } = this.known.ending;
    return (!task.isCertain && required.has(task)) || (guard.fromBrowser && required.has(guard));
  }

  /** Whether the test ends if, and only if, this code runs. */
  endsTest(place: Position): boolean {
    return this.known.ending.leadsToEnd(place);
  }

  /** Whether a guard is entered whenever the code around it runs, unless the test fails. */
  isSure(guard: Guard): boolean {
    const { kind, others } = guard;
    if (kind === 'attempt') return this.fails(others[0]!);
    const endsTest = (other: Guard): boolean => this.fails(other) || (other.throws && !this.blindness.toleratesErrors);
    return others.length > 0 && others.every(endsTest);
  }

  /** Whether code runs at most once in a passing run. A second call of a callback that ends the test does not count. */
  runsOnce(place: Position): boolean {
    return (
      !place.guard.repeats &&
      (!place.task.repeats || this.known.ending.leadsToEnd(place) || this.isTaskOnce(place.task))
    );
  }

  private isTaskOnce(task: Task): boolean {
    if (!task.repeats || this.known.ending.leadsToEnd({ task, guard: task.guard })) return true;
    return task.isOneShot && this.runsOnce({ task: task.parent!, guard: task.guard });
  }

  /** Whether `later` cannot run unless `earlier` has. */
  isSureToFollow(later: Task, earlier: Task): boolean {
    return neededFor({ task: later, guard: later.guard }, this).has(earlier);
  }

  /** Whether an exception from here can end in a handler that reports no failure. */
  isSwallowed(edge: ExceptionEdge): boolean {
    let isSwallowed = this.swallowing.get(edge);
    if (isSwallowed === undefined) {
      this.swallowing.set(edge, false);
      isSwallowed = this.passesOn(edge)
        ? this.isLost(edge) || edge.next.some((outer) => this.isSwallowed(outer))
        : this.swallows(edge);
      this.swallowing.set(edge, isSwallowed);
    }
    return isSwallowed;
  }

  /** Whether an exception goes on from here, as the handler throws again or asserts that it is another one. */
  passesOn({ handler }: ExceptionEdge): boolean {
    if (!handler || handler === 'swallowed') return !handler;
    return this.known.choosy.has(handler) || ('kind' in handler && handler.throws && !handler.isSilent);
  }

  swallows({ handler }: ExceptionEdge): boolean {
    return handler === 'swallowed' || (handler !== undefined && !this.fails(handler));
  }

  /** Whether an exception that gets here is never reported. */
  isLost({ next, isPromise, isPastFinish }: ExceptionEdge): boolean {
    const { ignoresRejections, endsInFinally } = this.blindness;
    return Boolean((ignoresRejections && isPromise && next.length === 0) || (endsInFinally && isPastFinish));
  }

  /** Whether an exception that nobody reports can keep the print from running, if only from before its own `try`. */
  private mayBeSkipped(print: Print, edge = print.exceptionEdge): boolean {
    const { handler } = edge;
    if (this.isSwallowed(edge)) return true;
    if (typeof handler !== 'object' || !('kind' in handler)) return false;
    // In `try { a(); debug("…"); b(); } catch (e) {…}`, a() may throw the very exception that is expected of b().
    if (this.known.choosy.has(handler) && print.actions > handler.actions) return true;
    return edge.next.some((outer) => this.mayBeSkipped(print, outer));
  }

  /**
   * In `p.then(() => { shouldBe("key.type", …); return f(); }).then(fail, next)`, the check may throw the TypeError
   * that `next` expects of f().
   */
  mayThrowAsExpected({ site, exceptionEdge }: Print): boolean {
    const { takingTypeErrors } = this.known;
    if (site.kind !== 'check' || takingTypeErrors.size === 0) return false;
    const endsThere = ({ handler, next }: ExceptionEdge): boolean =>
      handler === undefined ? next.some(endsThere) : handler !== 'swallowed' && takingTypeErrors.has(handler);
    return endsThere(exceptionEdge);
  }

  /** Groups the prints that the browser could skip, repeat or move without the test noticing. */
  regions(prints: readonly Print[]): Region[] {
    const found = new Map<unknown, Map<unknown, Map<unknown, Print[]>>>();
    const regions: Region[] = [];
    const { toleratesErrors } = this.blindness;
    for (const print of prints) {
      const isInterruptible = toleratesErrors || this.mayBeSkipped(print) || this.mayThrowAsExpected(print);
      if ((!isInterruptible && !this.isOpen(print)) || this.isDoomed(print) || printsFailure(print)) continue;
      const isBound = this.known.ending.leadsToEnd(print);
      const [guard, task] = isBound ? [] : [this.openGuard(print.guard), this.openTask(print.task)];
      const stretch = !isInterruptible ? undefined : toleratesErrors ? scriptRunOf(print) : print.exceptionEdge;
      const own = entryOf(
        entryOf(
          entryOf(found, guard, () => new Map()),
          task,
          () => new Map(),
        ),
        stretch,
        () => [],
      );
      if (own.length === 0) regions.push({ guard, task, isInterruptible, prints: own });
      own.push(print);
    }
    return regions;
  }

  /** Whether the browser decides on the runs of some code, and nothing holds it to that. */
  isOpen(place: Position): boolean {
    const isDecided = this.openGuard(place.guard) !== undefined || this.openTask(place.task) !== undefined;
    return isDecided && !this.known.ending.leadsToEnd(place);
  }

  isBranchOpen(guard: Guard): boolean {
    return this.openGuard(guard) !== undefined;
  }

  /** The innermost task on the way here whose runs nothing holds. */
  openTask(task: Task): Task | undefined {
    const { required, leadsToEnd } = this.known.ending;
    const before = (later: Task): Task | undefined =>
      leadsToEnd({ task: later, guard: later.guard }) ? undefined : neededBefore(later, this);
    return firstUp(task, before, this.openTasks, (outer) => {
      const isTrusted = this.trustsCallbacks && outer.trigger !== 'rejection';
      const isWaited = required.has(outer) && (!outer.repeats || outer.trigger === 'await');
      const isHeld = outer.isOneShot && outer.trigger !== 'callback' && (outer.isCertain || isWaited || isTrusted);
      return isHeld || leadsToEnd({ task: outer, guard: outer.guard }) ? undefined : outer;
    });
  }

  private openGuard(guard: Guard): Guard | undefined {
    const { counted, ending } = this.known;
    return firstUp(
      guard,
      ({ parent }) => parent,
      this.openGuards,
      (outer) => {
        // Of `if (isDone) finishJSTest(); else debug("…");`, a test that ends has taken the first arm, and so not the second.
        const isDecided = (arm: Guard): boolean => ending.passedOnce.has(arm) && !arm.repeats;
        const isExcluded =
          /^(arm|rest)$/.test(outer.kind) &&
          outer.others.some((other) => other.parent === outer.parent && isDecided(other));
        const isHeld = isDecided(outer) || isExcluded || counted.has(outer);
        return !outer.fromBrowser || outer.kind === 'attempt' || isHeld || this.isSure(outer) ? undefined : outer;
      },
    );
  }
}

/** The first answer on the way up a chain. It is kept for each link passed, as chains are long and much shared. */
function firstUp<Link, Answer>(
  start: Link,
  up: (link: Link) => Link | undefined,
  answers: Map<Link, Answer | undefined>,
  ask: (link: Link) => Answer | undefined,
): Answer | undefined {
  const passed: Link[] = [];
  let answer: Answer | undefined;
  for (let link: Link | undefined = start; link && answer === undefined; link = up(link)) {
    if (answers.has(link)) {
      answer = answers.get(link);
      break;
    }
    passed.push(link);
    answer = ask(link);
  }
  for (const link of passed) answers.set(link, answer);
  return answer;
}

/** The innermost guard or task that some code is in, and that may not run. */
export function stretchOf({ guard, task }: Position): Guard | Task | undefined {
  if (guardsWithin(task, guard).length > 0) return guard;
  return task.parent && task.trigger !== 'await' ? task : guard.parent && guard;
}

/** What an uncaught error cuts short: one callback, or one of the page's scripts. */
function scriptRunOf({ task, frame, site }: Print): unknown {
  let outermost = frame;
  while (outermost?.parent) outermost = outermost.parent;
  return task.parent ? task : (outermost?.script ?? site.fn.script);
}
