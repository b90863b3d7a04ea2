import type * as t from '@babel/types';
import type { Script } from '../analyse/script.js';
import type { Site } from '../analyse/site.js';

export type Primitive = string | number | boolean | null | undefined;

/** A value that is the same in every browser. */
export interface Known {
  kind: 'known';
  value: Primitive;
  /** The literal that this very value was written as. */
  literal?: t.StringLiteral;
  /** It came out of a call, which a test of the language may be about. */
  computed?: boolean;
}

/** A value that the source does not tell. */
export interface Opaque {
  kind: 'opaque';
  /** If not, it is up to the page, as a counter or the argument of a shared helper is. */
  fromBrowser: boolean;
  /** How it was reached, such as `Object.keys` or `document.body`. */
  path?: string;
  /** The argument with which the page handed it to a shared helper. */
  argument?: Located;
}

/** A string of which some parts are known. */
export interface Text {
  kind: 'text';
  parts: (string | Opaque)[];
  computed?: boolean;
}

/** An object, array or function that the page made. */
export interface HeapObject {
  kind: 'object';
  node: t.Node;
  cells: Map<string, Cell>;
  isArray: boolean;
  createdAt: number;
  task: Task;
  /** Code that cannot be followed has it, so it may hold anything. */
  hasEscaped: boolean;
  /** Only some runs made it, so a test for it can go either way. */
  mayBeMissing?: boolean;
  prototype?: HeapObject;
  closure?: Closure;
  /** For a function that is no code of the page's: what a call does. */
  native?: (args: Value[]) => Value;
  promise?: Promised;
  pattern?: RegExp;
}

/** The global object of the page, or of one of its frames. */
export interface Realm {
  kind: 'realm';
  cells: Map<string, Cell>;
}

export type Value = Known | Opaque | Text | HeapObject | Realm;

export interface Located {
  node: t.Node;
  script: Script;
}

export interface Environment {
  cells: Map<unknown, Cell>;
  parent?: Environment;
  /** Set where a function or a script starts. */
  owner?: t.Node;
  self?: Value;
  args?: Value[];
  script: Script;
  realm: Realm;
  createdAt: number;
  task: Task;
}

export interface Closure {
  node: t.Function;
  environment: Environment;
}

/** A variable or a property. */
export interface Cell {
  /** Undefined until it is first given one. */
  value: Value | undefined;
  /** What stands for this cell in every pass: its binding, its name, or the node that made its object. */
  key: unknown;
  createdAt: number;
  creator: Task;
  setAt: number;
  writer: Task | undefined;
  writtenAt: number;
  reader: Task | undefined;
  readAt: number;
  hasRivalReaders: boolean;
  /** Code has been followed that relies on knowing the object which it held. */
  gaveObject: boolean;
}

/** Code that the browser starts: the page's scripts, a callback, or what follows an `await`. */
export interface Task extends Located {
  parent?: Task;
  /** The event, or the function that calls it back. */
  via: string;
  /** It cannot start while the code that asked for it still runs. */
  isAsync: boolean;
  /** By itself, it runs no more than once for each time that it is asked for. */
  isOneShot: boolean;
  /** The runner waits for it. */
  isCertain: boolean;
  /** It is an event that ends an operation, such as `load` or `success`. */
  isEvent?: boolean;
  /** It, or something that leads to it, may run any number of times. */
  repeats: boolean;
  startedAt: number;
  /** The guard under which it was asked for. */
  guard: Guard;
  /** The function that it runs. */
  fn?: t.Node;
  /** The functions that it was handed to go on with, which tell two uses of one waiting function apart. */
  sequels?: t.Node[];
  awaits?: Promised;
  /** How long timers have waited until it starts, in milliseconds. */
  delay: number;
}

/** A stretch of code that may be skipped or repeated. */
export interface Guard extends Located {
  /** `rest` follows an early exit. `attempt` is the block of a `try`, which can stop anywhere. */
  kind: 'start' | 'arm' | 'rest' | 'loop' | 'attempt' | 'catch';
  parent?: Guard;
  /** Of those that its node chooses between, which one it is. */
  index: number;
  /** One of these runs whenever this one is skipped. */
  others: Guard[];
  fromBrowser: boolean;
  repeats: boolean;
  /** It ends by throwing. */
  throws: boolean;
  /** It holds a `finally` or the like, which takes an exception and tells nobody. */
  isSilent?: boolean;
  /** For a loop that counts up to a length: what has that length. */
  collection?: t.Node;
}

/** Where an exception goes. */
export interface ExceptionEdge {
  /** What takes it here. `swallowed` is code that never reports one. */
  handler?: Guard | Task | 'swallowed';
  next: ExceptionEdge[];
  /** It rejects a promise here. */
  isPromise?: boolean;
  /** It passes a `finally` that ends the test. */
  isPastFinish?: boolean;
}

export interface Promised {
  exceptionEdge: ExceptionEdge;
  /** All of these are needed for it to be fulfilled. */
  needs: (Task | Promised)[];
  /** Handlers that can fulfil it in their place. */
  rescuers: Task[];
  /** The task of each call of its `resolve`. */
  resolvers: Task[];
}

/** One call, or one round of a loop, on the way to some code. */
export interface StackFrame extends Located {
  parent?: StackFrame;
  /** The parameters of the call, or the variables of the loop. */
  values: Map<string, Value>;
  guard: Guard;
  task: Task;
  /** Set for a call of a function. */
  callee?: t.Function;
  exceptionEdge: ExceptionEdge;
}

/** A piece of a printed line. */
export interface Part {
  /** Undefined where the source does not tell. */
  text?: string;
  hole?: Opaque;
  /** The expression of the site's arguments that it comes from. */
  gap?: t.Node;
  /** It is printed as a JSON string. */
  isQuoted?: boolean;
}

/** One way for a site to run. Under a guard or a task that repeats, it stands for any number of runs. */
export interface Print {
  site: Site;
  /** What it prints when all is well, after any `PASS `. */
  parts: Part[];
  /** The part of that which also starts its FAIL line. */
  subject: Part[];
  /** Whether a pass prints nothing. Undefined where the source does not tell. */
  isQuiet: boolean | undefined;
  /** The value of each expression that went into its arguments. */
  fills: Map<t.Node, Value>;
  /** What each argument of a check evaluated to. */
  results: Value[];
  guard: Guard;
  task: Task;
  frame?: StackFrame;
  exceptionEdge: ExceptionEdge;
  at: number;
  /** For `shownPieces`. */
  shown?: string[];
}

/** A change that the page makes to the document, and that may show in its text. */
export interface Mutation {
  kind: 'writes' | 'removes' | 'moves' | 'edits';
  /** What it sets is a value of the browser's. */
  isVaried: boolean;
  guard: Guard;
  task: Task;
  at: number;
}

/** What the page may do, as far as its source tells. */
export interface Trace {
  prints: Print[];
  tasks: Task[];
  mutations: Mutation[];
  /** The string literals whose text does more than go into a site. */
  readLiterals: Set<t.Node>;
  /** In how many ways each `if`, loop and call of a page's function is reached. */
  decisions: Map<t.Node, number>;
}
