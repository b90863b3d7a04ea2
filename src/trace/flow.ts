import type * as t from '@babel/types';
import type { Changes, Savepoint, Memory } from './memory.js';
import type { Guard, Located, ExceptionEdge, Value, Task, Writable } from './model.js';
import { isFromBrowser, opaque, settledBy } from './values.js';

export interface Exit {
  type: 'break' | 'continue' | 'return' | 'throw';
  label?: string;
  value?: Value;
}

export type Step = () => Exit | undefined;

/** Carries a `throw` of the page out of the expressions that it passes through. */
export const THROWN: Exit = { type: 'throw' };

/** An exit that only some runs take. */
interface PartialExit {
  exit: Exit;
  guard: Guard;
  since: Savepoint;
}

interface Landing {
  exit: Exit | undefined;
  landed: Exit[];
  isBrowsers: boolean;
}

interface State {
  guard: Guard;
  exceptionEdge: ExceptionEdge;
  attempts: number;
  partialExits: PartialExit[];
  partialExitCount: number;
  rounds: number;
}

/** What the flow needs of the machine. */
interface FlowHost {
  readonly actions: number;
  /** The guards under which a failure has been printed. */
  readonly failed: Set<Guard | Task>;
  /** Runs its argument, and forgets what that printed and started unless it returns true. */
  rehearse(run: () => boolean): boolean;
}

const MAX_WIDENINGS = 3;

/** Follows code whose course the source does not tell: every arm of a choice, and one round for all of a loop. */
export class Flow {
  exceptionEdge: ExceptionEdge = { next: [] };
  /** How many `try` blocks the code is in. */
  attempts = 0;
  private partialExits: PartialExit[] = [];

  constructor(
    public guard: Writable<Guard>,
    private readonly memory: Memory,
    private readonly host: FlowHost,
  ) {}

  get partialExitCount(): number {
    return this.partialExits.length;
  }

  createGuard(kind: Guard['kind'], { node, script }: Located, fromBrowser: boolean, index = 0): Writable<Guard> {
    const parent = this.guard;
    const repeats = parent.repeats || kind === 'loop';
    const guard = {
      kind,
      node,
      script,
      parent,
      index,
      others: [],
      fromBrowser,
      repeats,
      throws: false,
      isSilent: false,
      collection: undefined,
      settled: undefined,
      actions: this.host.actions,
    };
    if (this.host.failed.has(parent)) this.host.failed.add(guard);
    return guard;
  }

  save(): State {
    const { guard, exceptionEdge, attempts, partialExits, partialExitCount } = this;
    return { guard, exceptionEdge, attempts, partialExits, partialExitCount, rounds: this.memory.rounds.length };
  }

  restore(state: State): void {
    this.guard = state.guard;
    this.exceptionEdge = state.exceptionEdge;
    this.attempts = state.attempts;
    this.partialExits = state.partialExits;
    this.partialExits.length = state.partialExitCount;
    this.memory.rounds.length = state.rounds;
  }

  /** Runs a callback, which no exit of other code concerns. */
  apart(guard: Guard, exceptionEdge: ExceptionEdge, step: Step): void {
    const saved = this.save();
    this.restore({ guard, exceptionEdge, attempts: 0, partialExits: [], partialExitCount: 0, rounds: saved.rounds });
    caught(step);
    this.restore(saved);
  }

  /** Follows each arm from the same state. */
  choose(at: Located, fromBrowser: boolean, arms: Step[], condition?: Value): Exit | undefined {
    const guards = arms.map((_, index) => this.createGuard('arm', at, fromBrowser, index));
    if (condition) guards.forEach((guard, index) => (guard.settled = settledBy(condition, index === 0)));
    const changes: Changes[] = [];
    const exit = this.alternatives(guards, (index) => {
      const savepoint = this.memory.savepoint();
      const armExit = caught(arms[index]!);
      changes.push(this.memory.rollBack(savepoint));
      return armExit;
    });
    // After `if (bad) { testFailed("…"); errors++; }`, a run that can still pass has no errors.
    const passing = changes.filter((_, index) => !this.host.failed.has(guards[index]!));
    this.memory.merge(passing.length > 0 ? passing : changes, fromBrowser);
    return exit;
  }

  /** Follows a `try` block and then its handler. `isSilent` says that a `finally` drops the exception. */
  attempt(at: Located, block: Step, handler: Step, isSilent: boolean): Exit | undefined {
    const guards = [this.createGuard('attempt', at, true), this.createGuard('catch', at, true, 1)];
    guards[1]!.isSilent = isSilent;
    const { exceptionEdge } = this;
    return this.alternatives(guards, (index) => {
      const savepoint = this.memory.savepoint();
      let exit: Exit | undefined;
      if (index === 0) {
        this.exceptionEdge = { handler: guards[1], next: [exceptionEdge] };
        this.attempts++;
        exit = this.region(({ type }) => type === 'throw', block).exit;
        this.attempts--;
        this.exceptionEdge = exceptionEdge;
      } else exit = caught(handler);
      this.memory.updateWeakly(savepoint, true);
      return exit;
    });
  }

  /** Runs code up to the place where the exits that `ends` accepts land. Returns those, and any other exit. */
  region(ends: (exit: Exit) => boolean, step: Step): Landing {
    const { guard, partialExits } = this;
    const from = partialExits.length;
    const exit = caught(step);
    if (this.partialExits.length > from) return this.landPartialExits(ends, exit, guard, from);
    const isOwn = exit !== undefined && ends(exit);
    this.guard = guard;
    return { exit: isOwn ? undefined : exit, landed: isOwn ? [exit] : [], isBrowsers: false };
  }

  private landPartialExits(ends: (exit: Exit) => boolean, exit: Exit | undefined, guard: Guard, from: number): Landing {
    const { partialExits } = this;
    const isOwn = exit !== undefined && ends(exit);
    const added = partialExits.splice(from);
    const taken = added.filter((partial) => ends(partial.exit));
    const passing = added.filter((partial) => !ends(partial.exit));
    const isBrowsers = taken.some((partial) => partial.guard.fromBrowser);
    if (taken[0]) this.memory.updateWeakly(taken[0].since, isBrowsers);
    const landed = [...taken.map((partial) => partial.exit), ...(isOwn ? [exit] : [])];
    if (exit && !isOwn && taken.length === 0) {
      partialExits.push(...passing);
      return { exit, landed, isBrowsers };
    }
    if (exit && !isOwn) passing.push({ exit, guard: this.guard, since: this.memory.savepoint() });
    this.guard = guard;
    this.goOnWithout(passing);
    return { exit: undefined, landed, isBrowsers };
  }

  /** Follows one round that stands for any number, with whatever the rounds change made unknown. */
  repeat(at: Located, fromBrowser: () => boolean, round: Step, labels: string[] = [], collection?: t.Node): void {
    const { guard: outer, memory } = this;
    const from = this.partialExits.length;
    const isOwn = ({ type, label }: Exit): boolean =>
      (type === 'break' || type === 'continue') && (!label || labels.includes(label));
    let isSettled = false;
    for (let pass = 0; !isSettled; pass++) {
      this.partialExits.length = from;
      this.guard = outer;
      isSettled = this.host.rehearse(() => {
        const guard = (this.guard = this.createGuard('loop', at, true));
        guard.collection = collection;
        const savepoint = memory.savepoint();
        memory.rounds.push({ since: savepoint.at, carried: new Set() });
        const { exit, landed, isBrowsers } = this.region(isOwn, round);
        const { carried } = memory.rounds.pop()!;
        if (exit) this.partialExits.push({ exit, guard, since: savepoint });
        guard.fromBrowser = fromBrowser() || (isBrowsers && landed.some(({ type }) => type === 'break'));
        if (landed.some(({ type }) => type === 'break') || this.partialExits.length > from)
          guard.collection = undefined;
        const changes = [...memory.rollBack(savepoint)];
        const isCovered = changes.every(
          ([cell, after]) =>
            !carried.has(cell) ||
            (cell.value?.kind === 'opaque' && (cell.value.fromBrowser || !after || !isFromBrowser(after))),
        );
        const isLast = isCovered || pass === MAX_WIDENINGS;
        for (const [cell, value] of changes) {
          // In `for (i = 0; i < list.length; i++)`, `i` is the page's own counter. After the loop it is the browser's length.
          const joined = memory.join([cell.value ?? opaque(false), value, opaque(false)], isLast && guard.fromBrowser);
          memory.set(cell, joined);
        }
        return isLast;
      });
    }
    this.guard = outer;
    this.goOnWithout(this.partialExits.splice(from));
  }

  private alternatives(guards: Writable<Guard>[], follow: (index: number) => Exit | undefined): Exit | undefined {
    const { guard: outer, partialExits } = this;
    const from = partialExits.length;
    const exits = guards.map((guard, index) => {
      guard.others = guards.filter((other) => other !== guard);
      this.guard = guard;
      const exit = follow(index);
      if (exit?.type === 'throw' && (this.attempts === 0 || this.guard.kind === 'catch')) this.guard.throws = true;
      if (exit) partialExits.push({ exit, guard: this.guard, since: this.memory.savepoint() });
      return exit;
    });
    this.guard = outer;
    const added = partialExits.splice(from);
    if (exits.includes(undefined)) return void this.goOnWithout(added);
    // Where every arm exits, the one that gets furthest stands for the statement.
    const last = exits.find((exit) => exit!.type === 'continue') ?? exits.find((exit) => exit!.type !== 'throw');
    const others = added.filter(({ exit }) => exit !== last && (exit.type !== 'throw' || this.attempts > 0));
    partialExits.push(...others.map((partial) => ({ ...partial, since: this.memory.savepoint() })));
    return last ?? THROWN;
  }

  /** What follows runs only where none of these exits was taken. */
  private goOnWithout(partials: PartialExit[]): void {
    if (partials.length === 0) return;
    // An exception that nothing catches fails the test, so it decides nothing.
    const deciding = partials.filter(({ exit }) => exit.type !== 'throw' || this.attempts > 0);
    const others = deciding.map(({ guard }) => guard);
    if (!others[0]) return;
    const fromBrowser = others.some((guard) => guard.fromBrowser || guard.parent!.fromBrowser);
    this.guard = this.createGuard('rest', others[0], fromBrowser);
    this.guard.others = others;
    const since = this.memory.savepoint();
    for (const { exit, guard } of deciding) this.partialExits.push({ exit, guard, since });
  }
}

export function caught(step: Step): Exit | undefined {
  try {
    return step();
  } catch (error) {
    if (error !== THROWN) throw error;
    return THROWN;
  }
}
