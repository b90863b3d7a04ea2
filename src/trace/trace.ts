import type * as t from '@babel/types';
import type { Analysis } from '../analyse/analyse.js';
import { isFunction, parentOf } from '../analyse/ast.js';
import type { Fn } from '../analyse/scan.js';
import { decline, type Script } from '../analyse/script.js';
import { withArms } from '../analyse/site.js';
import { entryOf } from '../model/collections.js';
import type { SourceFile } from '../read/source-file.js';
import { call, runCode } from './calls.js';
import { assign, evaluate } from './expressions.js';
import { caught } from './flow.js';
import { Machine, TooLong, type Language, type TraceOptions } from './machine.js';
import type { Volatile } from './memory.js';
import type { HeapObject, Realm, Timing, Trace } from './model.js';
import { siteAsValue } from './site-calls.js';
import { execute } from './statements.js';
import { Summaries } from './summaries.js';
import { anyTime, certain, timingOfEvent } from './timing.js';
import { isCallable, opaque } from './values.js';

const LANGUAGE: Language = { evaluate, execute, assign, call, runCode, siteAsValue };
const EMPTY: Trace = {
  prints: [],
  tasks: [],
  mutations: [],
  consoleMessages: [],
  shellGuards: [],
  actionsOfScripts: 0,
  inputs: new Set(),
  readLiterals: new Set(),
  decisions: new Map(),
};
const USES_BROWSER =
  /\b(document|internals|eventSender|navigator|crypto|indexedDB|postMessage|XMLHttpRequest|getComputedStyle)\b/;

const MAX_PASSES = 8;

const BASE_STEPS = 200_000;
const STEPS_PER_CHARACTER = 10;
const STEPS_PER_LINE = 500;
const BASE_PRINTS = 2000;
const PRINTS_PER_LINE = 4;
/** A print takes some 2 KB. No page of Chromium's has so many, and past them a loop is summed up. */
const MAX_PRINTS = 20_000;

/** What a trace does not take on trust. Each costs precision, and so is only for a baseline that shows the need. */
export interface Distrust {
  /** That `eventSender` and its kin are there. */
  shell?: boolean;
  /** That an event such as `load` comes only once. */
  events?: boolean;
  /** The value of any variable. */
  values?: boolean;
}

/** What is known of the baseline before any line is matched. */
export interface Expected {
  lineCount: number;
  hasFailure: boolean;
}

/**
 * Works out what a page may print, and what that depends on, by abstract interpretation: it walks the code with the
 * values that the source gives. Where that takes more steps than the page's size allows, it starts again with none.
 */
export function trace(analysis: Analysis, expected: Expected, distrust: Distrust = {}): Trace {
  const { scripts } = analysis;
  if (!scripts[0]) return EMPTY;
  const setting = optionsFor(analysis, expected, distrust);
  const volatile: Volatile = { betweenTasks: new Set(), withinTasks: new Set() };
  try {
    for (let pass = 1; ; pass++) {
      const machine = follow(analysis, setting, volatile);
      if (!machine.memory.foundVolatile) return resultOf(machine);
      if (pass >= MAX_PASSES) throw new TooLong();
    }
  } catch (error) {
    if (!(error instanceof TooLong)) throw error;
    if (!distrust.values) return trace(analysis, expected, { ...distrust, values: true });
    return decline(scripts.at(-1)!, 0, 'too-deep', 'The code is too intricate to follow.');
  }
}

function optionsFor(analysis: Analysis, { lineCount, hasFailure }: Expected, distrust: Distrust): TraceOptions {
  const { scripts, sites, dialect, codeStrings, verdictArms } = analysis;
  const own = sites.flatMap(withArms);
  const size = scripts.reduce((sum, { text }) => sum + text.length, 0);
  return {
    sites: new Map(own.map((site) => [site.node, site])),
    failing: new Set(own.flatMap(({ kind, node }) => (kind === 'fail' ? (choiceAround(node) ?? []) : []))),
    dialect,
    codeStrings,
    isWary: distrust.values === true,
    eventsRepeat: distrust.events === true || distrust.values === true,
    hasShell: !distrust.shell,
    expectsPass: !hasFailure,
    dispatches: dispatchTest(analysis),
    testsLanguage: testsLanguage(analysis),
    hasUnknownCallers: analysis.hasUnknownCallers,
    isUnsetOption: analysis.hasUnknownCallers || distrust.values ? () => false : unsetOptionTest(analysis),
    limits: {
      steps: BASE_STEPS + size * STEPS_PER_CHARACTER + lineCount * STEPS_PER_LINE,
      prints: Math.min(BASE_PRINTS + lineCount * PRINTS_PER_LINE, MAX_PRINTS),
    },
    verdictArms,
    summaries: new Summaries(analysis),
  };
}

/** Whether the page makes an event of a type, as with `new MouseEvent("click")`. */
function dispatchTest({ scripts }: Analysis): (type: string) => boolean {
  let types: Set<string> | undefined;
  const typesIn = ({ text }: Script): string[] =>
    Array.from(text.matchAll(/Event\((?=(["'])(.*?)\1)/g), ([, , type]) => type!);
  return (type) => (types ??= new Set(scripts.flatMap(typesIn))).has(type);
}

/** Both projects keep such tests in a folder named `js`. Elsewhere, one is told by its use of nothing but the language. */
function testsLanguage({ scripts, hasUnknownCallers }: Analysis): boolean {
  if (hasUnknownCallers) return false;
  return /[\\/]js[\\/]/.test(scripts.at(-1)!.file.path) || !scripts.some(({ text }) => USES_BROWSER.test(text));
}

/** `if (window.startsAtOnce) …` asks for an option where that is the name's only use. A test for a feature goes on to use it. */
function unsetOptionTest({ scripts }: Analysis): (name: string) => boolean {
  const answers = new Map<string, boolean>();
  const countOf = (part: string): number => scripts.reduce((sum, { text }) => sum + text.split(part).length - 1, 0);
  return (name) =>
    entryOf(
      answers,
      name,
      () => /^[a-z]+([A-Z][a-z]+){2,}$/.test(name) && countOf(`if (window.${name})`) === countOf(name),
    );
}

/** The innermost `if` or `?:` that decides on the node. */
function choiceAround(node: t.Node): t.Node | undefined {
  let outer = parentOf(node);
  while (outer && !isFunction(outer) && !/^(IfStatement|(Conditional|Logical)Expression)$/.test(outer.type))
    outer = parentOf(outer);
  return outer && !isFunction(outer) ? outer : undefined;
}

function resultOf(machine: Machine): Trace {
  const { prints, tasks, mutations, consoleMessages, shellGuards, actionsOfScripts, inputs, readLiterals, visited } =
    machine;
  const decisions = new Map<t.Node, number>();
  for (const node of visited) decisions.set(node, (decisions.get(node) ?? 0) + 1);
  return { prints, tasks, mutations, consoleMessages, shellGuards, actionsOfScripts, inputs, readLiterals, decisions };
}

function follow(analysis: Analysis, setting: TraceOptions, volatile: Volatile): Machine {
  const { scripts } = analysis;
  const machine = new Machine(setting, LANGUAGE, scripts[0]!, volatile);
  const realms = new Map<SourceFile | undefined, Realm>([[undefined, machine.page]]);
  const run = (script: Script): void => {
    const realm = realms.get(script.subframe) ?? { kind: 'realm', cells: new Map() };
    realms.set(script.subframe, realm);
    const self = script.goal === 'classic' ? realm : undefined;
    // Microtasks, and the events of what has loaded so far, can run between two scripts.
    machine.act();
    machine.within(machine.createTopLevel(script.program, script, realm, self), () =>
      machine.flow.region(
        () => true,
        () => execute(machine, script.program),
      ),
    );
  };
  const start = (script: Script, timing: Timing, step: () => void): void => {
    machine.environment = Object.assign(machine.createEnvironment(undefined), { script });
    machine.schedule(machine.createTask(timing, script.program), undefined, { next: [] }, step);
  };
  const isOwn = (script: Script): boolean => !script.subframe && script.goal !== 'handler';
  for (const script of scripts.filter((candidate) => isOwn(candidate) && candidate.goal === 'classic')) {
    if (script.loadedTwice) start(script, anyTime('script'), () => run(script));
    run(script);
  }
  for (const script of scripts.filter(({ goal }) => goal !== 'classic')) {
    const tag = script.element?.tag ?? '';
    const target = !script.subframe && /^(body|frameset|svg)$/.test(tag) ? machine.page : opaque();
    if (script.goal === 'handler')
      start(script, timingOfEvent(script.event!.slice(2), target, setting.dispatches), () => run(script));
    else if (!script.subframe) start(script, certain('module'), () => run(script));
  }
  for (const subframe of new Set(scripts.flatMap((script) => script.subframe ?? []))) {
    const inFrame = scripts.filter((script) => script.subframe === subframe && script.goal !== 'handler');
    if (inFrame[0]) start(inFrame[0], { ...anyTime('subframe'), isAsync: true }, () => inFrame.forEach(run));
  }
  machine.actionsOfScripts = machine.actions;
  machine.runTasks();
  followUnreached(analysis, machine, realms);
  return machine;
}

/** Follows the functions that no code was seen to call, but that a string, a frame or a page might. */
function followUnreached(
  { program, calls, hasUnknownCallers }: Analysis,
  machine: Machine,
  realms: Map<unknown, Realm>,
): void {
  const isCalledFromOutside = (fn: Fn): boolean =>
    calls.isReachable(fn) &&
    calls
      .usesOf(fn)
      .some(({ kind, node }) => kind === 'unknown' && (node === fn.node || /String|Template/.test(node.type)));
  const seen = new Set<HeapObject>();
  const visit = (object: HeapObject): void => {
    if (seen.has(object)) return;
    seen.add(object);
    const fn = object.closure && program.fnAt(object.closure.node);
    if (fn && hasUnknownCallers) {
      machine.environment = object.closure!.environment;
      const given = object.closure!.node.params.map(() => opaque(false));
      const { guard } = machine.flow;
      machine.flow.apart(guard, { next: [] }, () =>
        caught(() => void machine.escape(call(machine, object, given, fn.node, opaque(false)))),
      );
    } else if (
      fn &&
      !machine.entries.has(fn.node) &&
      !machine.enteredAfterFailure.has(fn.node) &&
      isCalledFromOutside(fn)
    ) {
      machine.startFromOutside(object);
      machine.runTasks();
    }
    for (const { value } of isCallable(object) && !hasUnknownCallers ? [] : object.cells.values())
      if (value?.kind === 'object') visit(value);
  };
  for (const { cells } of realms.values()) {
    // The page's own functions come last in its scripts, and may well call those before them.
    for (const { value } of hasUnknownCallers ? [...cells.values()] : [...cells.values()].reverse())
      if (value?.kind === 'object') visit(value);
  }
  machine.runTasks();
}
