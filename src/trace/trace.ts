import type * as t from '@babel/types';
import type { Analysis } from '../analyse/analyse.js';
import { anyAncestor } from '../analyse/control-flow.js';
import type { Fn } from '../analyse/scan.js';
import { decline, type Script } from '../analyse/script.js';
import { withArms } from '../analyse/site.js';
import type { SourceFile } from '../read/source-file.js';
import { call, runCode } from './calls.js';
import { assign, evaluate } from './expressions.js';
import { caught } from './flow.js';
import { anyTime, Machine, TooLong, type Language, type TraceOptions } from './machine.js';
import { timingOfEvent } from './members.js';
import type { Realm, HeapObject, Trace } from './model.js';
import { siteAsValue } from './site-calls.js';
import { execute } from './statements.js';
import { Summaries } from './summaries.js';
import { isCallable, opaque } from './values.js';

const LANGUAGE: Language = { evaluate, execute, assign, call, runCode, siteAsValue };
const MAX_PASSES = 8;

/**
 * What is not taken on trust, for a page whose baseline shows more than was foreseen: that an event such as `load`
 * comes only once, and beyond that the value of any variable.
 */
export const DOUBTS = ['nothing', 'events', 'values'] as const;
export type Doubt = (typeof DOUBTS)[number];

/**
 * Works out what a page may print, and what that depends on, by walking its code with the values that its source gives.
 */
export function trace(analysis: Analysis, doubt: Doubt): Trace {
  const { scripts, sites, dialect, codeStrings, verdictArms } = analysis;
  const [isWary, eventsRepeat] = [doubt === 'values', doubt !== 'nothing'];
  if (!scripts[0]) return { prints: [], tasks: [], mutations: [], readLiterals: new Set(), decisions: new Map() };
  const own = sites.flatMap(withArms);
  const failing = new Set(own.flatMap(({ kind, node }) => (kind === 'fail' ? (choiceAround(node) ?? []) : [])));
  const setting = {
    sites: new Map(own.map((site) => [site.node, site])),
    failing,
    dialect,
    codeStrings,
    isWary,
    eventsRepeat,
    verdictArms,
    summaries: new Summaries(analysis),
  };
  const volatile = new Set<unknown>();
  try {
    for (let pass = 1; ; pass++) {
      const machine = follow(analysis, setting, volatile);
      if (!machine.memory.foundVolatile) return resultOf(machine);
      if (pass >= MAX_PASSES) throw new TooLong();
    }
  } catch (error) {
    if (!(error instanceof TooLong)) throw error;
    return isWary
      ? decline(scripts.at(-1)!, 0, 'too-deep', 'The code is too intricate to follow.')
      : trace(analysis, 'values');
  }
}

/** The innermost `if` or `?:` that decides on the node. */
function choiceAround(node: t.Node): t.Node | undefined {
  let choice: t.Node | undefined;
  anyAncestor(
    node,
    (parent) => /^(IfStatement|(Conditional|Logical)Expression)$/.test(parent.type) && Boolean((choice = parent)),
  );
  return choice;
}

function resultOf({ prints, tasks, mutations, readLiterals, visited }: Machine): Trace {
  const decisions = new Map<t.Node, number>();
  for (const node of visited) decisions.set(node, (decisions.get(node) ?? 0) + 1);
  return { prints, tasks, mutations, readLiterals, decisions };
}

function follow(analysis: Analysis, setting: TraceOptions, volatile: Set<unknown>): Machine {
  const { scripts } = analysis;
  const size = scripts.reduce((sum, { text }) => sum + text.length, 0);
  const machine = new Machine(setting, LANGUAGE, scripts[0]!, volatile, size);
  const realms = new Map<SourceFile | undefined, Realm>([[undefined, machine.page]]);
  const run = (script: Script): void => {
    const realm = realms.get(script.subframe) ?? { kind: 'realm', cells: new Map() };
    realms.set(script.subframe, realm);
    const self = script.goal === 'classic' ? realm : undefined;
    machine.within(machine.createTopLevel(script.program, script, realm, self), () =>
      machine.flow.region(
        () => true,
        () => execute(machine, script.program),
      ),
    );
  };
  const start = (script: Script, timing: ReturnType<typeof anyTime>, step: () => void): void => {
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
    if (script.goal === 'handler') start(script, timingOfEvent(script.event!.slice(2), target), () => run(script));
    else if (!script.subframe)
      start(script, { ...timingOfEvent('DOMContentLoaded', machine.page), via: 'module' }, () => run(script));
  }
  for (const subframe of new Set(scripts.flatMap((script) => script.subframe ?? []))) {
    const inFrame = scripts.filter((script) => script.subframe === subframe && script.goal !== 'handler');
    if (inFrame[0]) start(inFrame[0], { ...anyTime('frame'), isAsync: true }, () => inFrame.forEach(run));
  }
  machine.runTasks();
  followUnreached(analysis, machine, realms);
  return machine;
}

/** Follows the functions that no code was seen to call, but that a string, a frame or a page might. */
function followUnreached(
  { program, calls, isHelperAlone }: Analysis,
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
    if (seen.size === seen.add(object).size) return;
    const fn = object.closure && program.fnAt(object.closure.node);
    if (fn && isHelperAlone) {
      machine.environment = object.closure!.environment;
      const given = object.closure!.node.params.map(() => opaque(false));
      const { guard } = machine.flow;
      machine.flow.apart(guard, { next: [] }, () =>
        caught(() => void machine.escape(call(machine, object, given, fn.node, opaque(false)))),
      );
    } else if (fn && !machine.entries.has(fn.node) && isCalledFromOutside(fn)) machine.escape(object);
    for (const { value } of isCallable(object) && !isHelperAlone ? [] : object.cells.values())
      if (value?.kind === 'object') visit(value);
  };
  for (const { cells } of realms.values()) {
    for (const cell of [...cells.values()]) {
      if (cell.value?.kind === 'object') visit(cell.value);
    }
  }
  machine.runTasks();
}
