import type * as t from '@babel/types';
import { parentOf } from '../analyse/ast.js';
import { patternNames } from '../analyse/scan.js';
import { createGiven, evaluateArgument } from './arguments.js';
import { callBuiltin } from './builtins.js';
import { THROWN, type Exit } from './flow.js';
import { ABANDONED, type Given, type Machine } from './machine.js';
import { evaluateList, keyOf, readMember } from './members.js';
import type { Closure, HeapObject, StackFrame, Value } from './model.js';
import { runAsync } from './promises.js';
import { callSite } from './site-calls.js';
import { asComputed, isCallable, isSpread, known, opaque, spreadOf, stringOf, UNDEFINED } from './values.js';
import { RESUMED } from './timing.js';

/** Stands for each part of a string of code that is not known. */
export const UNKNOWN_IN_CODE = '$unknown';
const MAX_CALL_DEPTH = 60;
const MAX_SILENT_STEPS = 250;
/** A function that is called this often with nothing printed is no longer followed call by call. */
const MAX_IDLE_CALLS = 100;

export function evaluateCall(
  machine: Machine,
  node: t.CallExpression | t.OptionalCallExpression | t.NewExpression,
): Value {
  const site = machine.setting.sites.get(node);
  if (site) return callSite(machine, site);
  const { callee } = node;
  const isMethod = callee.type === 'MemberExpression' || callee.type === 'OptionalMemberExpression';
  const self = isMethod ? machine.inspect(callee.object) : undefined;
  const key = isMethod ? keyOf(machine, callee) : undefined;
  const fn = self ? readMember(machine, self, key!, callee) : machine.evaluate(callee);
  if (!isCallable(fn)) {
    const name = key ? stringOf(key) : fn.kind === 'opaque' ? fn.path : undefined;
    const args = evaluateList(machine, node.arguments);
    return callBuiltin(machine, { node, fn, self: self?.kind === 'realm' ? undefined : self, name: name ?? '', args });
  }
  const given = createGiven(machine);
  const isSpreading = node.arguments.some(({ type }) => type === 'SpreadElement');
  const args = isSpreading
    ? evaluateList(machine, node.arguments)
    : node.arguments.map((argument) => evaluateArgument(machine, argument, given));
  machine.visit(node);
  if (isSpreading) forgetFromSpreadOn(machine, fn, args);
  return node.type === 'NewExpression'
    ? construct(machine, fn, args, node)
    : call(machine, fn, args, node, self, given);
}

function construct(machine: Machine, fn: HeapObject, args: Value[], node: t.Node): Value {
  const prototype = readMember(machine, fn, known('prototype'), node);
  const made = machine.createObject(node, prototype.kind === 'object' ? { prototype } : { hasEscaped: true });
  const returned = call(machine, fn, args, node, made);
  return returned.kind === 'known' ? made : returned;
}

/** From a spread list on, no parameter is known. */
function forgetFromSpreadOn(machine: Machine, fn: HeapObject, args: Value[]): void {
  const spread = args.findIndex(isSpread);
  if (spread < 0) return;
  const unknown = spread === args.length - 1 ? args[spread]! : spreadOf(opaque());
  for (const value of args.splice(spread)) machine.escape(value);
  args.push(unknown, ...(fn.closure?.node.params ?? []).map(() => unknown));
}

export function call(machine: Machine, fn: Value, args: Value[], at: t.Node, self?: Value, given?: Given): Value {
  if (fn.kind === 'object' && fn.native) return fn.native(args);
  if (fn.kind !== 'object' || !fn.closure) return callBuiltin(machine, { node: at, fn, name: '', args });
  const { node } = fn.closure;
  if (node.generator) return startGenerator(machine, fn, args, at);
  if (machine.deadline === Infinity && isSilent(machine, node, args)) return callBriefly(machine, fn, args, at, self);
  // In `if (ok) next(); else { testFailed("…"); next(); }`, following both calls would double the work at each step.
  if (machine.hasFailed) {
    if (machine.enteredAfterFailure.has(node)) return opaque();
    machine.enteredAfterFailure.add(node);
    return enter(machine, fn, args, at, self, given);
  }
  const { depth, earlier } = activations(machine, node);
  const entries = machine.entries.get(node) ?? { count: 0, progress: -1 };
  machine.entries.set(node, entries);
  entries.count = entries.progress === machine.progress ? entries.count + 1 : 1;
  entries.progress = machine.progress;
  if (depth > MAX_CALL_DEPTH && !earlier) return machine.escapeAll([fn, ...args]);
  const isUnbounded = earlier !== undefined && (earlier.guard !== machine.flow.guard || depth > MAX_CALL_DEPTH);
  if (!isUnbounded && entries.count < MAX_IDLE_CALLS) return enter(machine, fn, args, at, self, given);
  machine.escapeAll(args);
  if (earlier?.guard.node !== node && entries.count <= MAX_IDLE_CALLS + 4) callRepeatedly(machine, fn, at);
  return opaque();
}

/** The body of a generator goes on whenever somebody calls its `next()`, which is not followed. */
function startGenerator(machine: Machine, fn: HeapObject, args: Value[], at: t.Node): Value {
  const run = (): void => void machine.escape(enter(machine, fn, args, at, opaque()));
  machine.schedule(machine.createTask(RESUMED, at), fn, { next: [] }, run);
  return opaque();
}

export function yieldValue(machine: Machine, value: Value, node: t.Node): Value {
  machine.escape(value);
  machine.task = machine.createTask(RESUMED, node);
  machine.act();
  return opaque();
}

function isSilent({ setting: { summaries } }: Machine, fn: t.Function, args: Value[]): boolean {
  const mayPrint = (value: Value): boolean =>
    isCallable(value) && (!value.closure || summaries.mayPrint(value.closure.node));
  return !summaries.mayPrint(fn) && !args.some(mayPrint);
}

/** One call with unknown arguments stands for all that are left. */
function callRepeatedly(machine: Machine, fn: HeapObject, at: t.Node): void {
  const { node } = fn.closure!;
  const unknown = node.params.map(() => opaque());
  machine.flow.repeat(
    machine.at(node),
    () => true,
    () => void machine.escape(enter(machine, fn, unknown, at, opaque())),
  );
}

/** Follows a function that prints nothing only so far. After that, all that it can change is taken for the browser's. */
function callBriefly(machine: Machine, fn: HeapObject, args: Value[], at: t.Node, self: Value | undefined): Value {
  const { node } = fn.closure!;
  const { flow, memory, task, setting } = machine;
  const printed = machine.prints.length;
  let result: Value | undefined;
  if (machine.isChecking) memory.forget(setting.summaries.changedBy(node));
  else if (!setting.summaries.skipped.has(node)) {
    const state = flow.save();
    machine.deadline = machine.steps + MAX_SILENT_STEPS;
    try {
      result = call(machine, fn, args, at, self);
    } catch (error) {
      if (error !== ABANDONED) throw error;
      flow.restore(state);
      machine.task = task;
      // One that was handed a function of the page's by some other way has to be followed after all.
      if (machine.prints.length > printed) setting.summaries.notePrinting(node);
      else setting.summaries.skipped.add(node);
      memory.foundVolatile ||= machine.prints.length > printed;
      memory.forget(setting.summaries.changedBy(node));
    } finally {
      machine.deadline = Infinity;
    }
  }
  return result ?? machine.escapeAll([...args, self ?? UNDEFINED]);
}

/** How deep the calls of this task are, and the latest of them to this function. */
function activations({ frame, task }: Machine, node: t.Function): { depth: number; earlier?: StackFrame } {
  let depth = 0;
  let earlier: StackFrame | undefined;
  let start = task;
  while (start.trigger === 'await') start = start.parent!;
  for (let outer = frame; outer && outer.task.startedAt >= start.startedAt; outer = outer.parent) {
    if (outer.callee) depth++;
    if (outer.callee === node) earlier ??= outer;
  }
  return { depth, earlier };
}

function enter(
  machine: Machine,
  fn: HeapObject,
  args: Value[],
  at: t.Node,
  self: Value | undefined,
  given?: Given,
): Value {
  const { node, environment: outer } = fn.closure!;
  const environment = machine.createEnvironment(outer, node);
  if (node.type !== 'ArrowFunctionExpression') {
    environment.self = self ?? outer.realm;
    environment.args = args;
  }
  const values = new Map<string, Value>();
  const run = (): Value =>
    machine.within(environment, () => {
      if (node.type === 'FunctionExpression' && node.id) machine.language.assign(machine, node.id, fn);
      node.params.forEach((param, index) => {
        if (param.type !== 'RestElement') machine.language.assign(machine, param, args[index] ?? UNDEFINED);
        else machine.language.assign(machine, param.argument, machine.createArray(param, args.slice(index)));
        for (const name of patternNames(param)) values.set(name.name, machine.localCell(name)?.value ?? opaque());
      });
      return runBody(machine, fn.closure!);
    });
  return machine.inFrame(machine.at(at), { values, callee: node, given }, () =>
    node.async ? runAsync(machine, node, run) : run(),
  );
}

function runBody(machine: Machine, { node: { body } }: Closure): Value {
  const run = (): Exit | undefined =>
    body.type === 'BlockStatement'
      ? (machine.language.execute(machine, body) ?? { type: 'return', value: UNDEFINED })
      : { type: 'return', value: machine.evaluate(body) };
  const { exit, landed, isBrowsers } = machine.flow.region(({ type }) => type === 'return', run);
  if (exit) throw THROWN;
  const result =
    machine.memory.join(
      landed.map(({ value }) => value),
      isBrowsers,
    ) ?? UNDEFINED;
  return machine.setting.testsLanguage ? asComputed(result) : result;
}

/** Follows a string of code in the global scope. Of one that is not known, only the functions that it names can be told. */
export function runCode(machine: Machine, code: Value): Value {
  const { environment, setting } = machine;
  if (code.kind !== 'text' && stringOf(code) === undefined) return code.kind === 'opaque' ? opaque() : code;
  const text = machine.textWith(code, UNKNOWN_IN_CODE);
  const parsed = setting.codeStrings.parse(text, environment.script);
  if (!parsed) {
    for (const name of code.kind === 'text' ? (text.match(/[\w$]+(?=\()/g) ?? []) : [])
      machine.escape(machine.page.cells.get(name)?.value ?? UNDEFINED);
    return opaque();
  }
  const first = parsed.statements[0];
  if (!first) return UNDEFINED;
  const program = parentOf(first)!;
  const top = machine.createTopLevel(program, environment.script, machine.page, machine.page);
  const value = machine.within(Object.assign(top, { pasted: code.kind === 'text' ? code : undefined }), () => {
    if (parsed.statements.length === 1 && parsed.value) return machine.evaluate(parsed.value);
    if (machine.language.execute(machine, program)) throw THROWN;
    return opaque();
  });
  return code.kind === 'text' && value.kind !== 'object' ? opaque() : value;
}
