import type { Cell, Task, Value } from './model.js';
import { precedes } from './timing.js';
import { isFromBrowser, opaque, UNDEFINED } from './values.js';

/** A point to which writes can be undone. */
export interface Savepoint {
  length: number;
  at: number;
}

export type Changes = Map<Cell, Value | undefined>;

/** The keys of the cells whose value depends on when the browser runs a callback. One pass hands them to the next. */
export interface Volatile {
  /** Another task may have written them before this one started. */
  betweenTasks: Set<unknown>;
  /** Those of them that a listener, or a call that is not followed, may write in the midst of a task. */
  withinTasks: Set<unknown>;
}

/** Variables and properties. It follows them through branches, and finds the volatile ones. */
export class Memory {
  clock = 0;
  foundVolatile = false;
  private readonly trail: { cell: Cell; value: Value | undefined; setAt: number }[] = [];
  /** For each loop that is being followed as one round: the cells that it has read before writing them. */
  readonly rounds: { since: number; carried: Set<Cell> }[] = [];

  /** @param escape is told of each value that can no longer be followed */
  constructor(
    private readonly volatile: Volatile,
    private readonly escape: (value: Value) => void,
  ) {}

  createCell(key: unknown, { createdAt, task }: { createdAt: number; task: Task }): Cell {
    return {
      value: undefined,
      key,
      createdAt,
      creator: task,
      setAt: 0,
      writer: undefined,
      writtenAt: 0,
      reader: undefined,
      readAt: 0,
      hasRivalReaders: false,
      gaveObject: false,
    };
  }

  isVolatile(key: unknown): boolean {
    return this.volatile.betweenTasks.size > 0 && this.volatile.betweenTasks.has(key);
  }

  read(cell: Cell, task: Task): Value | undefined {
    if (this.isVolatile(cell.key)) return this.readVolatile(cell, task);
    const { writer, reader, value } = cell;
    if (writer && !precedes(writer, cell.writtenAt, task) && !isUnfollowed(value)) this.markVolatile(cell.key);
    if (reader && !cell.hasRivalReaders && !precedes(reader, cell.readAt, task)) cell.hasRivalReaders = true;
    // One listener sets `box = {}` and another `box = event.target`. A third may have changed the object unseen.
    if (cell.hasRivalReaders && cell.gaveObject && value?.kind === 'opaque') this.markVolatile(cell.key);
    cell.gaveObject ||= value?.kind === 'object' && !value.hasEscaped;
    if (this.rounds.length > 0) this.noteCarried(cell);
    cell.reader = task;
    cell.readAt = ++this.clock;
    return value;
  }

  /** The value, with no trace of the read. */
  peek(cell: Cell, task: Task): Value | undefined {
    return this.isVolatile(cell.key) && !this.isOwnWrite(cell, task) ? opaque() : cell.value;
  }

  private readVolatile(cell: Cell, task: Task): Value {
    if (this.isOwnWrite(cell, task)) {
      this.noteCarried(cell);
      return cell.value!;
    }
    if (cell.value) this.escape(cell.value);
    return opaque();
  }

  /** Two callbacks may each run `for (i = 0; i < 3; i++)` on one global, and neither disturbs the other. */
  private isOwnWrite({ key, writer, value }: Cell, task: Task): boolean {
    const isVariable = typeof key === 'string' || !('type' in (key as object));
    return (
      isVariable &&
      writer === task &&
      value !== undefined &&
      value.kind !== 'object' &&
      !this.volatile.withinTasks.has(key)
    );
  }

  private writeVolatile(cell: Cell, value: Value, task: Task): void {
    this.escape(value);
    const { withinTasks } = this.volatile;
    if (!task.isAsync && !withinTasks.has(cell.key)) {
      withinTasks.add(cell.key);
      this.foundVolatile = true;
    }
    if (cell.writer !== task) {
      if (cell.value) this.escape(cell.value);
      cell.value = opaque();
    }
    cell.writer = task;
    this.set(cell, value);
  }

  private noteCarried(cell: Cell): void {
    for (const { since, carried } of this.rounds) if (cell.setAt < since) carried.add(cell);
  }

  write(cell: Cell, value: Value, task: Task): void {
    if (this.isVolatile(cell.key)) return this.writeVolatile(cell, value, task);
    const { writer, reader } = cell;
    const isRace =
      cell.hasRivalReaders ||
      (reader !== undefined && !precedes(reader, cell.readAt, task)) ||
      (writer !== undefined && !precedes(writer, cell.writtenAt, task)) ||
      (task.repeats && !sharesRun(cell.creator, task));
    if (isRace && !(isUnfollowed(value) && isUnfollowed(cell.value ?? (cell.key ? UNDEFINED : value))))
      this.markVolatile(cell.key);
    // Code that ran before a variable had its first value would fail, so the first needs no order.
    cell.writtenAt = cell.value === undefined ? 0 : ++this.clock;
    cell.writer = task;
    this.set(cell, value);
  }

  set(cell: Cell, value: Value | undefined): void {
    this.trail.push({ cell, value: cell.value, setAt: cell.setAt });
    cell.setAt = this.clock;
    cell.value = value;
  }

  savepoint(): Savepoint {
    return { length: this.trail.length, at: ++this.clock };
  }

  /** Whether something that existed at the savepoint has been written. */
  hasChangedSince({ length, at }: Savepoint): boolean {
    return this.trail.length > length && this.trail.slice(length).some(({ cell }) => cell.createdAt <= at);
  }

  /** Undoes the writes to what existed at the savepoint, and returns the values that they had left. */
  rollBack({ length, at }: Savepoint): Changes {
    const changes: Changes = new Map();
    for (const { cell, value: old, setAt } of this.trail.splice(length)) {
      if (cell.createdAt > at || changes.has(cell)) continue;
      changes.set(cell, cell.value);
      cell.value = old;
      cell.setAt = setAt;
    }
    return changes;
  }

  /** Gives each cell what it may hold after one of several alternatives. */
  merge(alternatives: Changes[], fromBrowser: boolean): void {
    if (alternatives.every(({ size }) => size === 0)) return;
    for (const cell of new Set(alternatives.flatMap((changes) => [...changes.keys()]))) {
      const values = alternatives.map((changes) => (changes.has(cell) ? changes.get(cell) : cell.value));
      this.set(cell, this.join(values, fromBrowser));
    }
  }

  /** The writes since the savepoint may or may not have happened. */
  updateWeakly(savepoint: Savepoint, fromBrowser: boolean): void {
    this.merge([this.rollBack(savepoint), new Map()], fromBrowser);
  }

  join(values: (Value | undefined)[], fromBrowser: boolean): Value | undefined {
    if (values.length === 1) return values[0];
    const given = values.filter((value) => value !== undefined);
    const first = given[0];
    const isSame = (value: Value): boolean =>
      value === first || (value.kind === 'known' && first!.kind === 'known' && Object.is(value.value, first!.value));
    // After `if (x) box = {};`, a use of `box` that does not throw is a use of that object.
    if (!first || (given.every(isSame) && (given.length === values.length || first.kind === 'object'))) {
      if (given.some((value) => value !== first)) given.forEach(this.escape);
      if (first?.kind === 'object' && given.length < values.length) first.mayBeMissing = true;
      return first;
    }
    given.forEach(this.escape);
    return opaque(fromBrowser || given.some(isFromBrowser));
  }

  private markVolatile(key: unknown): void {
    this.foundVolatile ||= !this.volatile.betweenTasks.has(key);
    this.volatile.betweenTasks.add(key);
  }

  /** Gives up on what a call that is not followed may change. That holds only from here on, so it needs no other pass. */
  forget(keys: unknown[]): void {
    for (const key of keys) {
      this.volatile.betweenTasks.add(key);
      this.volatile.withinTasks.add(key);
    }
  }
}

function isUnfollowed(value: Value | undefined): boolean {
  return value !== undefined && value.kind === 'opaque' && value.fromBrowser;
}

/** Whether each run of `task` has a run of `creator` to itself. */
function sharesRun(creator: Task, task: Task): boolean {
  let current: Task | undefined = task;
  while (current && current !== creator && current.isOneShot && current.guard.repeats === creator.guard.repeats)
    current = current.parent;
  return current === creator;
}
