import type * as t from '@babel/types';
import { refOf } from '../analyse/scan.js';
import type { CodeStrings } from '../analyse/code-string.js';
import type { Script } from '../analyse/script.js';
import type { Site } from '../analyse/site.js';
import type { Dialect } from '../harness/dialect.js';
import { admit, sequelsOf } from './chains.js';
import { Flow, type Exit } from './flow.js';
import { Memory } from './memory.js';
import type {
  Cell,
  Environment,
  Guard,
  Located,
  Mutation,
  Place,
  Print,
  Promised,
  Realm,
  Route,
  Text,
  Thing,
  Thread,
  Value,
} from './model.js';
import type { Summaries } from './summaries.js';
import { isCallable, isComputed, isNullish, isSpread, known, opaque, stringOf, textFrom, UNDEFINED } from './values.js';

/** The parts of the language, which call each other through the machine. */
export interface Language {
  evaluate: (machine: Machine, node: t.Node) => Value;
  execute: (machine: Machine, node: t.Node, labels?: string[]) => Exit | undefined;
  /** Gives a value to a variable, a member or a pattern. */
  assign: (machine: Machine, target: t.Node, value: Value, declares?: boolean) => void;
  call: (machine: Machine, callee: Value, args: Value[], at: t.Node, self?: Value) => Value;
  /** The function that a bare reference to js-test.js stands for. */
  siteAsValue: (machine: Machine, node: t.Node) => Value | undefined;
  /** Runs a string of code, as `eval` would. */
  runCode: (machine: Machine, code: Value) => Value;
}

export interface Setting {
  sites: Map<t.Node, Site>;
  /** The nodes that hold a site which reports a failure. */
  failing: Set<t.Node>;
  dialect: Dialect;
  codeStrings: CodeStrings;
  /** No value is taken for known unless it is written where it is used. */
  isWary: boolean;
  /** Even an event that ends an operation, such as `load` or `success`, may come again. */
  eventsRepeat: boolean;
  verdictArms: Set<Site>;
  summaries: Summaries;
}

/** How the browser comes to run a callback. */
export type Timing = Pick<Thread, 'via' | 'isAsync' | 'isOneShot' | 'isCertain' | 'isEvent'> & { delay?: number };

type Traits = Partial<Pick<Thing, 'isArray' | 'isOpen' | 'prototype' | 'closure' | 'native' | 'pattern'>>;

/** The page's code has gone on for longer than any that prints so little should. */
export class TooLong extends Error {}

/** Ends a call that has gone on for long, and that prints nothing. */
export const ABANDONED = Symbol('abandoned');

const BASE_STEPS = 100_000;
const STEPS_PER_PRINT = 500;
const MAX_JOINED_ITEMS = 1000;
/** Each wait that polls doubles the ways to get past it. */
const MAX_THREADS_TOLD_APART = 500;

export function anyTime(via: string): Timing {
  return { via, isAsync: false, isOneShot: false, isCertain: false };
}

/** The state of one pass over a page's code. Nothing of the page is run: its syntax tree is walked. */
export class Machine {
  readonly memory: Memory;
  readonly flow: Flow;
  readonly page: Realm = { kind: 'realm', cells: new Map() };
  readonly prints: Print[] = [];
  readonly threads: Thread[] = [];
  readonly mutations: Mutation[] = [];
  /** Each `if`, loop and call, once for each way in which it is reached. */
  readonly visited: t.Node[] = [];
  readonly readLiterals = new Set<t.Node>();
  /** How often each function has been entered since anything was printed. */
  readonly entries = new Map<t.Node, { count: number; prints: number }>();
  readonly main: Thread;
  thread: Thread;
  environment: Environment;
  place: Place | undefined;
  private readonly queue: (() => void)[] = [];
  /** Callbacks that stay, even if the round that lost them was only a rehearsal. */
  private readonly strays: (() => void)[] = [];
  steps = 0;
  /** The step at which the call of a function that prints nothing is given up. */
  deadline = Infinity;
  /** The code is the subject of a check, whose value is never needed. */
  isChecking = false;
  /** The code works out what a check expects, so the check fails if its arithmetic goes wrong. */
  isExpecting = false;

  constructor(
    readonly setting: Setting,
    readonly language: Language,
    script: Script,
    volatile: Set<unknown>,
    private readonly size: number,
  ) {
    const at = { node: script.program, script };
    const start: Guard = {
      ...at,
      kind: 'start',
      index: 0,
      others: [],
      fromBrowser: false,
      repeats: false,
      throws: false,
    };
    this.memory = new Memory(volatile, (value) => this.lose(value));
    this.flow = new Flow(start, this.memory, (run) => this.rehearse(run));
    const timing = { via: 'script', isAsync: true, isOneShot: true, isCertain: true };
    this.main = this.thread = { ...at, ...timing, repeats: false, startedAt: 0, guard: start, delay: 0 };
    this.environment = {
      cells: new Map(),
      parent: undefined,
      owner: undefined,
      self: undefined,
      args: undefined,
      script,
      realm: this.page,
      createdAt: 0,
      thread: this.main,
    };
  }

  evaluate(node: t.Node): Value {
    if (++this.steps > BASE_STEPS + this.size * 10 + this.prints.length * STEPS_PER_PRINT) throw new TooLong();
    if (this.steps > this.deadline) throw ABANDONED;
    return this.language.evaluate(this, node);
  }

  /** Evaluates an expression whose value is looked into, and not just handed on. */
  inspect(node: t.Node): Value {
    return this.noteRead(this.evaluate(node));
  }

  noteRead(value: Value): Value {
    if (value.kind === 'known' && value.literal) this.readLiterals.add(value.literal);
    return value;
  }

  at(node: t.Node): Located {
    return { node, script: this.environment.script };
  }

  createEnvironment(parent: Environment | undefined, owner?: t.Node): Environment {
    const { script, realm, self, args } = parent ?? this.environment;
    const createdAt = ++this.memory.clock;
    return { cells: new Map(), parent, owner, self, args, script, realm, createdAt, thread: this.thread };
  }

  /** The outermost environment of a script, or of a string of code. */
  createTopLevel(program: t.Node, script: Script, realm: Realm, self: Value | undefined): Environment {
    return Object.assign(this.createEnvironment(undefined, program), { script, realm, self, args: undefined });
  }

  within<Result>(environment: Environment, run: () => Result): Result {
    const outer = this.environment;
    this.environment = environment;
    try {
      return run();
    } finally {
      this.environment = outer;
    }
  }

  /** Runs code as part of one call or one round. */
  inPlace<Result>(at: Located, values: Place['values'], callee: t.Function | undefined, run: () => Result): Result {
    const { place: parent, thread, flow } = this;
    this.place = {
      node: at.node,
      script: at.script,
      parent,
      values,
      callee,
      guard: flow.guard,
      route: flow.route,
      thread,
    };
    try {
      return run();
    } finally {
      this.place = parent;
    }
  }

  /** The cell of a local variable. Undefined for a global. */
  localCell(name: t.Node, isFresh = false): Cell | undefined {
    const binding = refOf(name)?.binding;
    if (!binding?.scope) return undefined;
    const { node, fn } = binding.scope;
    let home = this.environment;
    if (!isFresh || node === fn.node) {
      for (; !home.cells.has(binding) && home.owner !== fn.node && home.parent; home = home.parent);
      const cell = home.cells.get(binding);
      if (cell) return cell;
    }
    const cell = this.memory.createCell(binding, home);
    home.cells.set(binding, cell);
    return cell;
  }

  cellOf(holder: Thing | Realm, name: string): Cell {
    let cell = holder.cells.get(name);
    if (!cell) {
      const isGlobal = holder.kind === 'realm';
      cell = this.memory.createCell(
        isGlobal ? name : holder.node,
        isGlobal ? { createdAt: 0, thread: this.main } : holder,
      );
      holder.cells.set(name, cell);
    }
    return cell;
  }

  read(cell: Cell): Value | undefined {
    return this.memory.read(cell, this.thread);
  }

  write(cell: Cell, value: Value): void {
    this.memory.write(cell, value, this.thread);
  }

  /** Each has every field, because V8 compiles a function again for each new shape of object that it meets. */
  createThing(node: t.Node, own?: Traits): Thing {
    return {
      kind: 'thing',
      node,
      cells: new Map(),
      isArray: own?.isArray ?? false,
      createdAt: ++this.memory.clock,
      thread: this.thread,
      isOpen: own?.isOpen ?? this.memory.isVolatile(node),
      mayBeMissing: false,
      prototype: own?.prototype,
      closure: own?.closure,
      native: own?.native,
      promise: undefined,
      pattern: own?.pattern,
    };
  }

  createArray(node: t.Node, items: Value[]): Thing {
    const array = this.createThing(node, { isArray: true });
    items.forEach((item, index) => this.put(array, String(index), item));
    this.put(array, 'length', known(items.length));
    if (items.some(isSpread)) this.lose(array);
    return array;
  }

  createPromise(node: t.Node, needs: Promised['needs'] = []): Thing & { promise: Promised } {
    const promise: Promised = { route: { next: [], isPromise: true }, needs, rescuers: [], resolvers: [] };
    return Object.assign(this.createThing(node), { promise });
  }

  put(thing: Thing, name: string, value: Value): void {
    if (thing.isOpen && !isCallable(thing)) this.lose(value);
    else this.write(this.cellOf(thing, name), value);
  }

  /** Undefined where their number is not known. */
  itemsOf(value: Value | undefined): Value[] | undefined {
    if (value?.kind !== 'thing' || !value.isArray || value.isOpen || this.setting.isWary) return undefined;
    const length = this.read(this.cellOf(value, 'length'));
    if (length?.kind !== 'known' || Number(length.value) > value.cells.size + MAX_JOINED_ITEMS) return undefined;
    const items: Value[] = [];
    for (let index = 0; index < Number(length.value); index++)
      items.push(this.read(this.cellOf(value, String(index))) ?? UNDEFINED);
    return items;
  }

  /** What a value gives when it is joined to a string. */
  piecesOf(value: Value, separator = ',', depth = 0): Text['parts'] {
    if (value.kind === 'known') return [String(value.value)];
    if (value.kind === 'text') return value.parts;
    if (value.kind === 'opaque') return [value];
    const items = depth < 3 ? this.itemsOf(value) : undefined;
    if (items) return this.piecesOfList(items, separator, depth);
    if (isCallable(value)) return [opaque(false)];
    this.lose(value);
    return [opaque()];
  }

  private piecesOfList(items: Value[], separator: string, depth: number): Text['parts'] {
    return items.flatMap((item, index) => [
      index > 0 ? separator : '',
      ...(isNullish(item) ? [] : this.piecesOf(this.noteRead(item), ',', depth + 1)),
    ]);
  }

  /** The text of a value, with a stand-in for each part that is not known. */
  textWith(value: Value, unknown: string): string {
    return (
      stringOf(value) ??
      this.piecesOf(value)
        .map((part) => (typeof part === 'string' ? part : unknown))
        .join('')
    );
  }

  concatenate(values: Value[]): Value {
    const pieces: Text['parts'] = [];
    for (const value of values) for (const piece of this.piecesOf(value)) pieces.push(piece);
    return textFrom(pieces, values.some(isComputed));
  }

  /** Hands a value to code that cannot be followed, which may change it or call it at any time. */
  lose(value: Value, via = 'callback'): void {
    this.noteRead(value);
    if (value.kind !== 'thing' || value.isOpen) return;
    value.isOpen = true;
    if (isCallable(value)) {
      const count = this.queue.length;
      // It may be called there and then, and so throw to a `catch` around this code.
      const route = { next: this.flow.attempts > 0 ? [this.flow.route] : [] };
      this.start(value, anyTime(via), value.node, [], route);
      this.strays.push(...this.queue.splice(count));
    }
    if (value.prototype) this.lose(value.prototype, via);
    for (const [name, cell] of value.cells) if (cell.value) this.lose(cell.value, value.isArray ? via : name);
  }

  /** Loses the arguments of a call that is not followed, and returns its result. */
  loseAll(values: Value[]): Value {
    for (const value of values) this.lose(value);
    return opaque();
  }

  createThread(timing: Timing, node: t.Node, parent = this.thread): Thread {
    const { guard } = this.flow;
    const isOneShot =
      timing.isOneShot && !(this.setting.eventsRepeat && timing.isEvent && !this.environment.script.helper);
    const thread: Thread = {
      node,
      script: this.environment.script,
      via: timing.via,
      isAsync: timing.isAsync,
      isCertain: timing.isCertain,
      isEvent: timing.isEvent,
      isOneShot,
      parent,
      fn: undefined,
      sequels: undefined,
      awaits: undefined,
      repeats: parent.repeats || guard.repeats || !isOneShot,
      startedAt: ++this.memory.clock,
      guard,
      delay: parent.delay + (timing.delay ?? 0),
    };
    this.threads.push(thread);
    return thread;
  }

  /** Has the browser call a function. */
  start(callback: Value, timing: Timing, node: t.Node, args: Value[] = [], route: Route = { next: [] }): Thread {
    const thread = this.createThread(timing, node);
    this.schedule(thread, callback, route, () => void this.callBack(callback, args, node));
    return thread;
  }

  callBack(callback: Value, args: Value[], node: t.Node): Value {
    if (!isCallable(callback)) return this.language.runCode(this, callback);
    const count = Math.max(args.length, callback.closure?.node.params.length ?? 1, 1);
    const given = Array.from({ length: count }, (_, index) => args[index] ?? opaque());
    return this.language.call(this, callback, given, node, opaque());
  }

  /** Follows a thread once the code that runs now is over. */
  schedule(thread: Thread, callback: Value | undefined, route: Route, run: () => void): void {
    thread.fn = callback?.kind === 'thing' ? callback.closure?.node : undefined;
    if (this.threads.length < MAX_THREADS_TOLD_APART) thread.sequels = sequelsOf(callback);
    if (!admit(thread)) return void this.threads.pop();
    const { environment, place } = this;
    this.queue.push(() => {
      this.thread = thread;
      this.environment = environment;
      this.place = place;
      this.flow.apart(thread.guard, route, () => void run());
    });
  }

  /** Whether the test is ended by a print after the first so many. */
  finishesSince(printed: number): boolean {
    return this.prints.slice(printed).some(({ site }) => site.kind === 'finish');
  }

  runThreads(): void {
    while (this.queue.length + this.strays.length > 0)
      for (const run of [...this.queue.splice(0), ...this.strays.splice(0)]) run();
    [this.thread, this.place] = [this.main, undefined];
  }

  rehearse(run: () => boolean): boolean {
    const lists = [this.prints, this.threads, this.mutations, this.visited, this.queue];
    const lengths = lists.map(({ length }) => length);
    const { thread } = this;
    if (run()) return true;
    lists.forEach((list, index) => (list.length = lengths[index]!));
    this.thread = thread;
    return false;
  }
}
