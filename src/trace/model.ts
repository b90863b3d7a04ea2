import type * as t from '@babel/types';
import type { Script } from '../analyse/script.js';
import type { Site } from '../analyse/site.js';

// The later steps only read what a trace gives them.

/** For the code that builds one of these. */
export type Writable<Shape> = { -readonly [Key in keyof Shape]: Shape[Key] };

export type Primitive = string | number | boolean | null | undefined;

export interface Located {
  readonly node: t.Node;
  readonly script: Script;
}

/** A value that is the same in every browser. */
export interface Known {
  readonly kind: 'known';
  readonly value: Primitive;
  /** The literal that this very value was written as. */
  readonly literal?: t.StringLiteral;
  /** It came out of a call, which a test of the language may be about. */
  readonly computed?: boolean;
}

/** A value that the source does not tell. Two reads that must give the same value give the same object. */
export interface Opaque {
  readonly kind: 'opaque';
  /** If not, it is up to the page, as a counter or the argument of a shared helper is. */
  readonly fromBrowser: boolean;
  /** How it was reached, such as `Object.keys` or `document.body`. */
  readonly path?: string;
  /** `error`: the `e` of `catch (e)`, or the reason of a rejection. `wording`: its `e.message`. */
  readonly role?: 'error' | 'wording';
  /** The `x` of `document.getElementById("x")`. */
  readonly elementId?: string;
  /** The `x` of `x + 20`. */
  readonly origin?: Opaque;
  /** For `x == 3`: the values that are settled where this is true, and where it is false. */
  readonly settles?: readonly [ifTrue: readonly Opaque[], ifFalse: readonly Opaque[]];
}

/** A string of which some parts are known. */
export interface PartialString {
  readonly kind: 'text';
  readonly parts: readonly (string | Opaque)[];
  readonly computed?: boolean;
}

/** An object, array or function that the page made. */
export interface HeapObject {
  readonly kind: 'object';
  readonly node: t.Node;
  readonly cells: Map<string, Cell>;
  readonly isArray: boolean;
  readonly createdAt: number;
  readonly task: Task;
  /** Code that cannot be followed has it, so it may hold anything. */
  hasEscaped: boolean;
  /** Only some runs made it, so a test for it can go either way. */
  mayBeMissing?: boolean;
  readonly prototype?: HeapObject;
  readonly closure?: Closure;
  /** For a function that is no code of the page's: what a call does. */
  readonly native?: (args: Value[]) => Value;
  readonly promise?: Promised;
  readonly pattern?: RegExp;
}

/** The global object of the page, or of one of its subframes. */
export interface Realm {
  readonly kind: 'realm';
  readonly cells: Map<string, Cell>;
}

export type Value = Known | Opaque | PartialString | HeapObject | Realm;

export interface Environment {
  cells: Map<unknown, Cell>;
  parent?: Environment;
  /** Set where a function or a script starts. */
  owner?: t.Node;
  self?: Value;
  args?: Value[];
  /** The string that this code came from, where only some parts of that are known. */
  pasted?: PartialString;
  script: Script;
  realm: Realm;
  createdAt: number;
  task: Task;
}

export interface Closure {
  readonly node: t.Function;
  readonly environment: Environment;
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

/** What makes the browser start a task. */
export type Trigger =
  | 'script'
  | 'module'
  | 'subframe'
  | 'page parsed'
  | 'page load'
  | 'page error'
  | 'event'
  /** `setTimeout`. */
  | 'timeout'
  /** `requestAnimationFrame`, `setInterval` and the like. */
  | 'scheduler'
  | 'fulfilment'
  | 'rejection'
  | 'finally'
  | 'await'
  /** The end of a `shouldBecomeEqual`. */
  | 'poll'
  /** Any other function of the browser's that was handed one of the page's. */
  | 'callback';

/** How the browser comes to run a callback. */
export interface Timing {
  readonly trigger: Trigger;
  /** The type of the event, or the name of the function that took the callback. */
  readonly name?: string;
  /** It cannot start while the code that asked for it still runs. */
  readonly isAsync: boolean;
  /** By itself, it runs no more than once for each time that it is asked for. */
  readonly isOneShot: boolean;
  /** The runner waits for it. */
  readonly isCertain: boolean;
  /** How long timers wait until it starts, in milliseconds. For a task, those of its ancestors are included. */
  readonly delay: number;
}

/** Code that the browser starts: the page's scripts, a callback, or what follows an `await`. */
export interface Task extends Located, Timing {
  readonly parent?: Task;
  /** It, or something that leads to it, may run any number of times. */
  readonly repeats: boolean;
  /** It is the link of a chain that stands for all later ones, each of which runs once. */
  readonly standsForRest?: boolean;
  readonly startedAt: number;
  /** See `Print.actions`. */
  readonly actions: number;
  /** The guard under which it was asked for. */
  readonly guard: Guard;
  /** The function that it runs. */
  readonly fn?: t.Node;
  /** The functions that it was handed to go on with, which tell two uses of one waiting function apart. */
  readonly sequels?: readonly t.Node[];
  /** The promise that has to be fulfilled for it to run. */
  readonly awaits?: Promised;
  /** The promise that has to be settled for it to run. */
  readonly reactsTo?: Promised;
}

/** A stretch of code that may be skipped or repeated. */
export interface Guard extends Located {
  /** `rest` follows an early exit. `attempt` is the block of a `try`, which can stop anywhere. */
  readonly kind: 'start' | 'arm' | 'rest' | 'loop' | 'attempt' | 'catch';
  readonly parent?: Guard;
  /** Of those that its node chooses between, which one it is. */
  readonly index: number;
  /** One of these runs whenever this one is skipped. */
  readonly others: readonly Guard[];
  readonly fromBrowser: boolean;
  readonly repeats: boolean;
  /** It ends by throwing. */
  readonly throws: boolean;
  /** It holds a `finally` or the like, which takes an exception and tells nobody. */
  readonly isSilent?: boolean;
  /** For a loop that counts up to a length: what has that length. */
  readonly collection?: t.Node;
  /** The values that can be only one thing here, as `x` is under `if (x == 3)`. */
  readonly settled?: readonly Opaque[];
  /** See `Print.actions`. */
  readonly actions: number;
}

/** Where an exception goes. */
export interface ExceptionEdge {
  /** What takes it here. `swallowed` is code that never reports one. */
  readonly handler?: Guard | Task | 'swallowed';
  readonly next: ExceptionEdge[];
  /** It rejects a promise here. */
  readonly isPromise?: boolean;
  /** It passes a `finally` that ends the test. */
  readonly isPastFinish?: boolean;
}

export interface Promised {
  readonly exceptionEdge: ExceptionEdge;
  /** All of these are needed for it to be fulfilled. */
  readonly needs: (Task | Promised)[];
  /** The `p` of the `p.then(…)` that made it. */
  readonly source?: Promised;
  /** Handlers that can fulfil it in their place. */
  readonly rescuers: Task[];
  /** It was made so, as by `Promise.resolve()`. */
  readonly isFulfilled?: boolean;
  /** The task of each call of its `resolve`. */
  readonly resolvers: Task[];
}

/** The values of the expressions that went into the arguments of one call. */
export interface Filled {
  /** For `f("size: " + size, box)`, those of `size` and `box`. */
  readonly fills: ReadonlyMap<t.Node, Value>;
  /** Those of the expressions that did something besides giving a value, such as `walker.nextNode()`. */
  readonly effects: readonly t.Node[];
}

/** One call, or one round of a loop, on the way to some code. */
export interface StackFrame extends Located, Filled {
  readonly parent?: StackFrame;
  /** The parameters of the call, or the variables of the loop. */
  readonly values: ReadonlyMap<string, Value>;
  readonly guard: Guard;
  readonly task: Task;
  /** Set for a call of a function. */
  readonly callee?: t.Function;
  readonly exceptionEdge: ExceptionEdge;
  /** See `Print.actions`. These are the counts before the arguments, and on return. */
  readonly actions: number;
  readonly actionsAtEnd: number;
}

/** A piece of a printed line. */
export interface Part {
  /** Undefined where the source does not tell. */
  readonly text?: string;
  readonly hole?: Opaque;
  /** The expression of the site's arguments that it comes from. */
  readonly gap?: t.Node;
  /** It is printed as a JSON string. */
  readonly isQuoted?: boolean;
}

/** One way for a site to run. Under a guard or a task that repeats, it stands for any number of runs. */
export interface Print extends Filled {
  readonly site: Site;
  /** What it prints when all is well, after any `PASS `. */
  readonly parts: readonly Part[];
  /** The part of that which also starts its FAIL line. */
  readonly subject: readonly Part[];
  /** Its line as the page shows it, cut at each part that is not known. */
  readonly shown: readonly string[];
  /** Whether a pass prints nothing. Undefined where the source does not tell. */
  readonly isQuiet: boolean | undefined;
  /** What each argument of a check evaluated to. */
  readonly results: readonly Value[];
  /** The value that a check compares with one of the page's own, as the `x` of `shouldBe("x", "3")`. */
  readonly asserts?: Opaque;
  readonly guard: Guard;
  readonly task: Task;
  readonly frame?: StackFrame;
  readonly exceptionEdge: ExceptionEdge;
  readonly at: number;
  /**
   * How many calls and writes that could set off a callback, such as `box.click()`, came before its line. No callback
   * can run between two places of one task that have the same count.
   */
  readonly actions: number;
  /** The counts before and after the whole call of the site. */
  readonly actionsAtStart: number;
  readonly actionsAtEnd: number;
}

/** Stands for the id of `document.body`. No id has a space in it. */
export const BODY = 'the body';

/** A change that the page makes to the document, and that may show in its text. */
export interface Mutation extends Located {
  readonly kind: 'writes' | 'removes' | 'moves' | 'edits';
  /** What it sets is a value of the browser's. */
  readonly isVaried: boolean;
  /** What it sets, where the source tells. */
  readonly text?: string;
  /** The id of the element that it changes, where the source tells. */
  readonly elementId?: string;
  readonly guard: Guard;
  readonly task: Task;
  readonly at: number;
}

/** A call of `console.log` whose text the source tells. */
export interface ConsoleMessage extends Position {
  readonly text: string;
  readonly exceptionEdge: ExceptionEdge;
}

/** An `if` that went one way because the test shell was taken to be there, as in `if (window.eventSender)`. */
export interface ShellGuard extends Located {
  readonly node: t.IfStatement;
  readonly part: string;
  /** Whether its condition held. */
  readonly isTaken: boolean;
  readonly guard: Guard;
  readonly task: Task;
  readonly exceptionEdge: ExceptionEdge;
  /** What the arm that ran printed. */
  readonly prints: readonly Print[];
}

/** What the page may do, as far as its source tells. */
export interface Trace {
  readonly prints: readonly Print[];
  readonly tasks: readonly Task[];
  readonly mutations: readonly Mutation[];
  readonly consoleMessages: readonly ConsoleMessage[];
  readonly shellGuards: readonly ShellGuard[];
  /** The count of actions when the page's last script is over. */
  readonly actionsOfScripts: number;
  /** The values that say where input goes, as in `eventSender.mouseMoveTo(x, y)`. */
  readonly inputs: ReadonlySet<Opaque>;
  /** The string literals whose text does more than go into a site. */
  readonly readLiterals: ReadonlySet<t.Node>;
  /** In how many ways each `if`, loop and call of a page's function is reached. */
  readonly decisions: ReadonlyMap<t.Node, number>;
}

/** Where some code runs. */
export type Position = Pick<Print, 'guard' | 'task'>;
