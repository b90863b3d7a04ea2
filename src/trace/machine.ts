import type * as t from '@babel/types';
import type { CodeStrings } from '../analyse/code-string.js';
import { refOf } from '../analyse/scan.js';
import type { Script } from '../analyse/script.js';
import type { Site } from '../analyse/site.js';
import type { Dialect } from '../harness/dialect.js';
import { admit, sequelsOf } from './chains.js';
import { Flow, type Exit } from './flow.js';
import { Memory, type Volatile } from './memory.js';
import type {
  Cell,
  ConsoleMessage,
  Environment,
  ExceptionEdge,
  Filled,
  Guard,
  HeapObject,
  Located,
  Mutation,
  Opaque,
  Print,
  Promised,
  Realm,
  ShellGuard,
  StackFrame,
  Task,
  Timing,
  Value,
  Writable,
} from './model.js';
import type { Summaries } from './summaries.js';
import { anyTime, certain, endsOperation } from './timing.js';
import {
  isCallable,
  isComputed,
  isNullish,
  isSpread,
  known,
  opaque,
  stringOf,
  textFrom,
  UNDEFINED,
  type Piece,
} from './values.js';

/** The parts of the language, which call each other through the machine. */
export interface Language {
  evaluate: (machine: Machine, node: t.Node) => Value;
  execute: (machine: Machine, node: t.Node, labels?: string[]) => Exit | undefined;
  /** Gives a value to a variable, a member or a pattern. */
  assign: (machine: Machine, target: t.Node, value: Value, declares?: boolean) => void;
  call: (machine: Machine, callee: Value, args: Value[], at: t.Node, self?: Value, given?: Given) => Value;
  /** The function that a bare reference to js-test.js stands for. */
  siteAsValue: (machine: Machine, node: t.Node) => Value | undefined;
  /** Runs a string of code, as `eval` would. */
  runCode: (machine: Machine, code: Value) => Value;
}

/** The bounds on the work of one pass. They come from the size of the page and of its baseline. */
export interface Limits {
  steps: number;
  /** After so many prints, loops and calls are no longer followed one by one. */
  prints: number;
}

export interface TraceOptions {
  sites: Map<t.Node, Site>;
  /** The nodes that hold a site which reports a failure. */
  failing: Set<t.Node>;
  dialect: Dialect;
  codeStrings: CodeStrings;
  /** No value is taken for known unless it is written where it is used. */
  isWary: boolean;
  /** Even an event that ends an operation, such as `load` or `success`, may come again. */
  eventsRepeat: boolean;
  /** `eventSender`, `internals` and their kin are there. */
  hasShell: boolean;
  /** The baseline shows no failure, so what follows one need not be followed closely. */
  expectsPass: boolean;
  /** The page fires events of its own. */
  dispatches: (type: string) => boolean;
  /** The page is a test of JavaScript itself, so what its own functions compute is under test. */
  testsLanguage: boolean;
  hasUnknownCallers: boolean;
  /** Whether a global is one that a helper reads, and that only other pages than this one set. */
  isUnsetOption: (name: string) => boolean;
  limits: Limits;
  verdictArms: ReadonlySet<Site>;
  summaries: Summaries;
}

/** How the arguments of a call came about, and the count of actions before them. */
export type Given = Filled & { actions: number };

type FrameContents = Pick<StackFrame, 'values' | 'callee'> & { given?: Given };

const NO_FILLS: Filled['fills'] = new Map();

type Traits = Partial<Pick<HeapObject, 'isArray' | 'hasEscaped' | 'prototype' | 'closure' | 'native' | 'pattern'>>;

/** The page's code has gone on for longer than any that prints so little should. */
export class TooLong extends Error {}

/** Ends a call that has gone on for long, and that prints nothing. */
export const ABANDONED = Symbol('abandoned');

const MAX_JOINED_ITEMS = 1000;
/** Each wait that polls doubles the ways to get past it. */
const MAX_TASKS_TOLD_APART = 500;

/** The state of one pass of the abstract interpreter. Nothing of the page is run: its syntax tree is walked. */
export class Machine {
  readonly memory: Memory;
  readonly flow: Flow;
  readonly page: Realm = { kind: 'realm', cells: new Map() };
  readonly prints: Print[] = [];
  readonly tasks: Task[] = [];
  readonly mutations: Mutation[] = [];
  /** The ids that the page gave its elements. */
  readonly ids = new Map<Value, Value>();
  readonly consoleMessages: ConsoleMessage[] = [];
  readonly shellGuards: ShellGuard[] = [];
  readonly inputs = new Set<Opaque>();
  /** The part of the test shell that was read last. */
  shellPart: string | undefined;
  /** The guards and tasks in which a failure has been printed. */
  readonly failed = new Set<Guard | Task>();
  /** The functions that have been entered after a failure. */
  readonly enteredAfterFailure = new Set<t.Node>();
  /** What has been read of the browser's objects since the last action. */
  readonly reads = new Map<Opaque | Realm, Map<string, Opaque>>();
  /** See `Print.actions`. */
  actions = 0;
  actionsOfScripts = 0;
  /** Counts the prints, up to the limit. A loop or a function that adds nothing to it is soon summed up. */
  progress = 0;
  /** Each `if`, loop and call, once for each way in which a passing run can reach it. */
  readonly visited: t.Node[] = [];
  readonly readLiterals = new Set<t.Node>();
  /** How often each function has been entered since anything was printed. */
  readonly entries = new Map<t.Node, { count: number; progress: number }>();
  readonly main: Task;
  task: Task;
  environment: Environment;
  frame: StackFrame | undefined;
  private readonly queue: (() => void)[] = [];
  /** Callbacks that stay, even if the round in which they escaped was only a rehearsal. */
  private readonly strays: (() => void)[] = [];
  steps = 0;
  /** The step at which the call of a function that prints nothing is given up. */
  deadline = Infinity;
  /** The code is the subject of a check, whose value is never needed. */
  isChecking = false;
  /** The code works out what a check expects, so the check fails if its arithmetic goes wrong. */
  isExpecting = false;

  constructor(
    readonly setting: TraceOptions,
    readonly language: Language,
    script: Script,
    volatile: Volatile,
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
      actions: 0,
    };
    this.memory = new Memory(volatile, (value) => this.escape(value));
    this.flow = new Flow(start, this.memory, this);
    this.main = this.task = { ...at, ...certain('script'), repeats: false, startedAt: 0, actions: 0, guard: start };
    this.environment = {
      cells: new Map(),
      parent: undefined,
      owner: undefined,
      self: undefined,
      args: undefined,
      pasted: undefined,
      script,
      realm: this.page,
      createdAt: 0,
      task: this.main,
    };
  }

  evaluate(node: t.Node): Value {
    if (++this.steps > this.setting.limits.steps) throw new TooLong();
    if (this.steps > this.deadline) throw ABANDONED;
    return this.language.evaluate(this, node);
  }

  /** Whether the test has failed by the time that this code runs. */
  get hasFailed(): boolean {
    return this.failed.size > 0 && (this.failed.has(this.flow.guard) || this.failed.has(this.task));
  }

  /** Notes that a failure is printed here. */
  fail(): void {
    const {
      task,
      flow: { guard },
    } = this;
    if (!this.setting.expectsPass) return;
    if (guard === task.guard && task.trigger !== 'await') {
      if (task.parent) this.failed.add(task);
    } else if (guard.kind === 'arm' || guard.kind === 'catch') this.failed.add(guard);
  }

  /** Notes a call or a write that may set off a callback, and change any value of the browser's. */
  act(): void {
    this.actions++;
    if (this.reads.size > 0) this.reads.clear();
  }

  visit(node: t.Node): void {
    if (!this.hasFailed) this.visited.push(node);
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
    const { script, realm, self, args, pasted } = parent ?? this.environment;
    const createdAt = ++this.memory.clock;
    return { cells: new Map(), parent, owner, self, args, pasted, script, realm, createdAt, task: this.task };
  }

  /** The outermost environment of a script, or of a string of code. */
  createTopLevel(program: t.Node, script: Script, realm: Realm, self: Value | undefined): Environment {
    return Object.assign(this.createEnvironment(undefined, program), {
      script,
      realm,
      self,
      args: undefined,
      pasted: undefined,
    });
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
  inFrame<Result>({ node, script }: Located, own: FrameContents, run: () => Result): Result {
    const { frame: parent, task, flow } = this;
    const frame = {
      node,
      script,
      parent,
      values: own.values,
      callee: own.callee,
      fills: own.given?.fills ?? NO_FILLS,
      effects: own.given?.effects ?? [],
      guard: flow.guard,
      exceptionEdge: flow.exceptionEdge,
      task,
      actions: own.given?.actions ?? this.actions,
      actionsAtEnd: Infinity,
    };
    this.frame = frame;
    try {
      return run();
    } finally {
      frame.actionsAtEnd = this.actions;
      this.frame = parent;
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

  cellOf(holder: HeapObject | Realm, name: string): Cell {
    let cell = holder.cells.get(name);
    if (!cell) {
      const isGlobal = holder.kind === 'realm';
      cell = this.memory.createCell(
        isGlobal ? name : holder.node,
        isGlobal ? { createdAt: 0, task: this.main } : holder,
      );
      holder.cells.set(name, cell);
    }
    return cell;
  }

  read(cell: Cell): Value | undefined {
    return this.hasFailedTask ? this.memory.peek(cell, this.task) : this.memory.read(cell, this.task);
  }

  write(cell: Cell, value: Value): void {
    // `onerror = () => { testFailed("…"); isOk = false; }` makes no difference to a run that passes.
    if (this.hasFailedTask && cell.creator !== this.task) this.escape(value);
    else this.memory.write(cell, value, this.task);
  }

  private get hasFailedTask(): boolean {
    return this.failed.size > 0 && this.failed.has(this.task);
  }

  /** Each has every field, because V8 compiles a function again for each new shape of object that it meets. */
  createObject(node: t.Node, own?: Traits): HeapObject {
    return {
      kind: 'object',
      node,
      cells: new Map(),
      isArray: own?.isArray ?? false,
      createdAt: ++this.memory.clock,
      task: this.task,
      hasEscaped: own?.hasEscaped ?? this.memory.isVolatile(node),
      mayBeMissing: false,
      prototype: own?.prototype,
      closure: own?.closure,
      native: own?.native,
      promise: undefined,
      pattern: own?.pattern,
    };
  }

  createArray(node: t.Node, items: Value[]): HeapObject {
    const array = this.createObject(node, { isArray: true });
    items.forEach((item, index) => this.put(array, String(index), item));
    this.put(array, 'length', known(items.length));
    if (items.some(isSpread)) this.escape(array);
    return array;
  }

  createPromise(node: t.Node, needs: Promised['needs'] = []): HeapObject & { promise: Promised } {
    const promise: Promised = { exceptionEdge: { next: [], isPromise: true }, needs, rescuers: [], resolvers: [] };
    return Object.assign(this.createObject(node), { promise });
  }

  put(object: HeapObject, name: string, value: Value): void {
    if (object.hasEscaped && !isCallable(object)) this.escape(value);
    else this.write(this.cellOf(object, name), value);
  }

  /** Undefined where their number is not known. */
  itemsOf(value: Value | undefined): Value[] | undefined {
    if (value?.kind !== 'object' || !value.isArray || value.hasEscaped || this.setting.isWary) return undefined;
    const length = this.read(this.cellOf(value, 'length'));
    if (length?.kind !== 'known' || Number(length.value) > value.cells.size + MAX_JOINED_ITEMS) return undefined;
    const items: Value[] = [];
    for (let index = 0; index < Number(length.value); index++)
      items.push(this.read(this.cellOf(value, String(index))) ?? UNDEFINED);
    return items;
  }

  /** What a value gives when it is joined to a string. */
  piecesOf(value: Value, separator = ',', depth = 0): readonly Piece[] {
    if (value.kind === 'known') return [String(value.value)];
    if (value.kind === 'text') return value.parts;
    if (value.kind === 'opaque') return [value];
    const items = depth < 3 ? this.itemsOf(value) : undefined;
    if (items) return this.piecesOfList(items, separator, depth);
    if (isCallable(value)) return [opaque(false)];
    this.escape(value);
    return [opaque()];
  }

  private piecesOfList(items: Value[], separator: string, depth: number): readonly Piece[] {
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
    const pieces: Piece[] = [];
    for (const value of values) for (const piece of this.piecesOf(value)) pieces.push(piece);
    return textFrom(pieces, values.some(isComputed));
  }

  /** Hands a value to code that cannot be followed, which may change it or call it at any time. */
  escape(value: Value, taker?: string): void {
    this.noteRead(value);
    if (value.kind !== 'object' || value.hasEscaped) return;
    value.hasEscaped = true;
    if (isCallable(value)) {
      const count = this.queue.length;
      // It may be called there and then, and so throw to a `catch` around this code.
      const exceptionEdge = { next: this.flow.attempts > 0 ? [this.flow.exceptionEdge] : [] };
      const timing = { ...anyTime('callback', taker), isAsync: taker?.endsWith('Observer') === true };
      this.start(value, timing, value.node, [], exceptionEdge);
      this.strays.push(...this.queue.splice(count));
    }
    if (value.prototype) this.escape(value.prototype, taker);
    for (const [name, cell] of value.cells) if (cell.value) this.escape(cell.value, value.isArray ? taker : name);
  }

  /** Follows a function that a string or a frame calls, as `setAttribute("onclick", "run()")` does. */
  startFromOutside(fn: HeapObject): void {
    if (this.setting.eventsRepeat || fn.hasEscaped) return this.escape(fn);
    fn.hasEscaped = true;
    // One call is followed, which keeps what it sets up known. That there is only one is left for a pin to hold.
    this.start(fn, { ...anyTime('callback'), isOneShot: true }, fn.node);
  }

  /** Stands for a call that is not followed, and returns its result. */
  escapeAll(values: Value[]): Value {
    this.act();
    for (const value of values) this.escape(value);
    return opaque();
  }

  createTask(timing: Timing, node: t.Node, parent = this.task): Writable<Task> {
    const { guard } = this.flow;
    const mayComeAgain = this.setting.eventsRepeat && endsOperation(timing) && !this.environment.script.helper;
    const isOneShot = timing.isOneShot && !mayComeAgain;
    const task: Task = {
      node,
      script: this.environment.script,
      trigger: timing.trigger,
      name: timing.name,
      isAsync: timing.isAsync,
      isCertain: timing.isCertain,
      isOneShot,
      parent,
      fn: undefined,
      sequels: undefined,
      standsForRest: false,
      awaits: undefined,
      reactsTo: undefined,
      repeats: parent.repeats || guard.repeats || !isOneShot,
      startedAt: ++this.memory.clock,
      actions: this.actions,
      guard,
      delay: parent.delay + timing.delay,
    };
    if (this.hasFailed) this.failed.add(task);
    this.tasks.push(task);
    return task;
  }

  /** Has the browser call a function. */
  start(
    callback: Value,
    timing: Timing,
    node: t.Node,
    args: Value[] = [],
    exceptionEdge: ExceptionEdge = { next: [] },
  ): Task {
    const task = this.createTask(timing, node);
    this.schedule(task, callback, exceptionEdge, () => {
      const result = this.callBack(callback, args, node);
      // Unknown code can go on to call what it gets back. The browser does not.
      if (timing.trigger === 'callback' && isCallable(result)) this.escape(result);
    });
    return task;
  }

  callBack(callback: Value, args: Value[], node: t.Node): Value {
    if (!isCallable(callback)) return this.language.runCode(this, callback);
    const count = Math.max(args.length, callback.closure?.node.params.length ?? 1, 1);
    const given = Array.from({ length: count }, (_, index) => args[index] ?? opaque());
    return this.language.call(this, callback, given, node, opaque());
  }

  /** Follows a task once the code that runs now is over. */
  schedule(task: Writable<Task>, callback: Value | undefined, exceptionEdge: ExceptionEdge, run: () => void): void {
    task.fn = callback?.kind === 'object' ? callback.closure?.node : undefined;
    if (this.tasks.length < MAX_TASKS_TOLD_APART) task.sequels = sequelsOf(callback);
    if (!admit(task)) return void this.tasks.pop();
    const { environment, frame } = this;
    this.queue.push(() => {
      this.act();
      this.task = task;
      this.environment = environment;
      this.frame = frame;
      this.flow.apart(task.guard, exceptionEdge, () => void run());
    });
  }

  /** Whether the test is ended by a print after the first so many. */
  finishesSince(printed: number): boolean {
    return this.prints.slice(printed).some(({ site }) => site.kind === 'finish');
  }

  runTasks(): void {
    while (this.queue.length + this.strays.length > 0)
      for (const run of [...this.queue.splice(0), ...this.strays.splice(0)]) run();
    [this.task, this.frame] = [this.main, undefined];
  }

  rehearse(run: () => boolean): boolean {
    const lists = [
      this.prints,
      this.tasks,
      this.mutations,
      this.consoleMessages,
      this.shellGuards,
      this.visited,
      this.queue,
    ];
    const lengths = lists.map(({ length }) => length);
    const { task } = this;
    if (run()) return true;
    lists.forEach((list, index) => (list.length = lengths[index]!));
    this.task = task;
    return false;
  }
}
