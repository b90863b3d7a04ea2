import type { Cell, Task, Value } from './model.js';
import { isFromBrowser, opaque, UNDEFINED } from './values.js';

/** A point to which writes can be undone. */
export interface Checkpoint {
  length: number;
  at: number;
}

export type Changes = Map<Cell, Value | undefined>;

/**
 * Variables and properties. It follows them through branches, and finds those whose value depends on when the browser
 * runs a callback. Those are `volatile`: a later pass takes them for the browser's from the start.
 */
export class Memory {
  clock = 0;
  foundVolatile = false;
  private readonly trail: { cell: Cell; value: Value | undefined; setAt: number }[] = [];
  /** For each loop that is being followed as one round: the cells that it has read before writing them. */
  readonly rounds: { since: number; carried: Set<Cell> }[] = [];

  /** @param lose is told of each value that can no longer be followed */
  constructor(
    private readonly volatile: Set<unknown>,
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
    return this.volatile.size > 0 && this.volatile.has(key);
  }

  read(cell: Cell, task: Task): Value | undefined {
    if (this.isVolatile(cell.key)) {
      if (cell.value) this.escape(cell.value);
      return opaque();
    }
    const { writer, reader, value } = cell;
    if (writer && !precedes(writer, cell.writtenAt, task) && !isUnfollowed(value)) this.markVolatile(cell.key);
    if (reader && !cell.hasRivalReaders && !precedes(reader, cell.readAt, task)) cell.hasRivalReaders = true;
    // This reader may have met that object, and changed it unseen.
    if (cell.hasRivalReaders && cell.gaveObject && value?.kind === 'opaque') this.markVolatile(cell.key);
    cell.gaveObject ||= value?.kind === 'object' && !value.hasEscaped;
    if (this.rounds.length > 0) this.noteCarried(cell);
    cell.reader = task;
    cell.readAt = ++this.clock;
    return value;
  }

  private noteCarried(cell: Cell): void {
    for (const { since, carried } of this.rounds) if (cell.setAt < since) carried.add(cell);
  }

  write(cell: Cell, value: Value, task: Task): void {
    if (this.isVolatile(cell.key)) return this.escape(value);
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

  checkpoint(): Checkpoint {
    return { length: this.trail.length, at: ++this.clock };
  }

  /** Undoes the writes to what existed at the checkpoint, and returns the values that they had left. */
  rollBack({ length, at }: Checkpoint): Changes {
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

  /** The writes since the checkpoint may or may not have happened. */
  updateWeakly(checkpoint: Checkpoint, fromBrowser: boolean): void {
    this.merge([this.rollBack(checkpoint), new Map()], fromBrowser);
  }

  join(values: (Value | undefined)[], fromBrowser: boolean): Value | undefined {
    if (values.length === 1) return values[0];
    const given = values.filter((value) => value !== undefined);
    const first = given[0];
    const isSame = (value: Value): boolean =>
      value === first || (value.kind === 'known' && first!.kind === 'known' && Object.is(value.value, first!.value));
    // Using an object that was never made would throw.
    if (!first || (given.every(isSame) && (given.length === values.length || first.kind === 'object'))) {
      if (given.some((value) => value !== first)) given.forEach(this.escape);
      if (first?.kind === 'object' && given.length < values.length) first.mayBeMissing = true;
      return first;
    }
    given.forEach(this.escape);
    return opaque(fromBrowser || given.some(isFromBrowser));
  }

  markVolatile(key: unknown, isPast = true): void {
    // What changes only from here on needs no other pass.
    this.foundVolatile ||= !this.volatile.has(key) && isPast;
    this.volatile.add(key);
  }
}

function isUnfollowed(value: Value | undefined): boolean {
  return value !== undefined && value.kind === 'opaque' && value.fromBrowser;
}

/** Whether what `earlier` did at this time is over before anything of `later` starts. */
export function precedes(earlier: Task, at: number, later: Task): boolean {
  if (earlier === later) return true;
  let child = later;
  while (child.parent && child.parent !== earlier && child.startedAt > earlier.startedAt) child = child.parent;
  return child.parent === earlier && (child.isAsync || at < child.startedAt);
}

/** Whether the task, or one that leads to it, is such a one. */
export function follows(task: Task | undefined, isStart: (task: Task) => boolean): boolean {
  while (task && !isStart(task)) task = task.parent;
  return task !== undefined;
}

/** Whether each run of `task` has a run of `creator` to itself. */
function sharesRun(creator: Task, task: Task): boolean {
  let current: Task | undefined = task;
  while (current && current !== creator && current.isOneShot && current.guard.repeats === creator.guard.repeats)
    current = current.parent;
  return current === creator;
}
