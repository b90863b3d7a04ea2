import type * as t from '@babel/types';
import { bodyOf, hasSideEffects, propertyName, runsAny } from '../analyse/ast.js';
import { patternNames } from '../analyse/scan.js';
import { sourceOf } from '../analyse/script.js';
import { caught, THROWN, type Exit } from './flow.js';
import type { Machine } from './machine.js';
import type { ExceptionEdge, Value, Writable } from './model.js';
import { caughtError, isFromBrowser, known, opaque, operate, truthOf, UNDEFINED } from './values.js';

/** A loop that prints nothing for this many steps is no longer followed round by round. */
const MAX_IDLE_STEPS = 3000;
const MAX_UNSURE_ROUNDS = 100;
const COUNTS_TO_ALL = /^(\+\+\w+ ===? [\w.]+\.length|--\w+ ===? 0|!--\w+)$/;

export function execute(machine: Machine, node: t.Node, labels?: string[]): Exit | undefined {
  switch (node.type) {
    case 'ExpressionStatement':
      return void machine.evaluate(node.expression);
    case 'VariableDeclaration':
      for (const { id, init } of node.declarations) {
        if (init || node.kind !== 'var')
          machine.language.assign(machine, id, init ? machine.evaluate(init) : UNDEFINED, node.kind !== 'var');
      }
      return undefined;
    case 'Program':
    case 'BlockStatement':
      return executeAll(machine, node.body);
    case 'IfStatement':
      return executeIf(machine, node);
    case 'ReturnStatement':
      return { type: 'return', value: node.argument ? machine.evaluate(node.argument) : UNDEFINED };
    case 'BreakStatement':
    case 'ContinueStatement':
      return { type: node.type === 'BreakStatement' ? 'break' : 'continue', label: node.label?.name };
    case 'ThrowStatement':
      machine.escape(machine.evaluate(node.argument));
      return THROWN;
    default:
      return executeCompound(machine, node, labels);
  }
}

function executeCompound(machine: Machine, node: t.Node, labels: string[] = []): Exit | undefined {
  const { flow } = machine;
  switch (node.type) {
    case 'ForStatement':
    case 'WhileStatement':
    case 'DoWhileStatement':
      return machine.within(machine.createEnvironment(machine.environment), () => executeLoop(machine, node, labels));
    case 'ForInStatement':
    case 'ForOfStatement':
      return executeEach(machine, node, labels);
    case 'SwitchStatement':
      return flow.region(
        ({ type, label }) => type === 'break' && !label,
        () => executeSwitch(machine, node),
      ).exit;
    case 'TryStatement':
      return executeTry(machine, node);
    case 'LabeledStatement':
      return flow.region(
        ({ type, label }) => type === 'break' && label === node.label.name,
        () => execute(machine, node.body, [...labels, node.label.name]),
      ).exit;
    case 'WithStatement':
      machine.escape(machine.evaluate(node.object));
      return execute(machine, node.body);
    case 'ClassDeclaration':
      return void machine.language.assign(machine, node.id!, machine.evaluate(node), true);
    case 'ExportNamedDeclaration':
    case 'ExportDefaultDeclaration':
      return node.declaration ? execute(machine, node.declaration) : undefined;
    case 'ImportDeclaration':
      for (const { local } of node.specifiers) machine.language.assign(machine, local, opaque(), true);
      return undefined;
    default:
      return undefined;
  }
}

function executeAll(machine: Machine, statements: t.Statement[]): Exit | undefined {
  for (const statement of statements) {
    if (statement.type === 'FunctionDeclaration')
      machine.language.assign(machine, statement.id!, machine.evaluate(statement));
  }
  for (const statement of statements) {
    const exit = execute(machine, statement);
    if (exit) return exit;
  }
  return undefined;
}

function executeIf(machine: Machine, node: t.IfStatement): Exit | undefined {
  const { sites, failing, isWary } = machine.setting;
  if (sites.get(node)?.kind === 'presence-test') return execute(machine, node.consequent);
  machine.visit(node);
  machine.shellPart = undefined;
  const condition = machine.inspect(node.test);
  const part = machine.shellPart as string | undefined;
  const yes = (): Exit | undefined => execute(machine, node.consequent);
  const no = (): Exit | undefined => (node.alternate ? execute(machine, node.alternate) : undefined);
  // `if (1 + 1 != 2) testFailed("…")` is under test, however plain it looks.
  const isDoubted = condition.kind === 'known' && (failing.has(node) || isWary);
  const truth = isDoubted ? undefined : truthOf(condition);
  if (truth === undefined && !isDoubted && waitsForTwins(machine, node.test)) return no();
  if (truth === undefined)
    return machine.flow.choose(machine.at(node), isDoubted || isFromBrowser(condition), [yes, no], condition);
  if (part === undefined || machine.hasFailed) return truth ? yes() : no();

  const {
    task,
    prints,
    flow: { guard, exceptionEdge },
  } = machine;
  const printed = prints.length;
  const exit = truth ? yes() : no();
  const { script } = machine.environment;
  machine.shellGuards.push({
    node,
    script,
    part,
    isTaken: truth,
    guard,
    task,
    exceptionEdge,
    prints: prints.slice(printed),
  });
  return exit;
}

/**
 * Of the listeners that a loop adds, only one gets past `if (++added == keys.length) next();`. It is taken to be the
 * last, so that the rest of the test is followed once and not once for each.
 */
function waitsForTwins({ task, tasks, setting, environment }: Machine, test: t.Node): boolean {
  if (!task.parent || task.repeats || setting.isWary || !COUNTS_TO_ALL.test(sourceOf(environment.script, test)))
    return false;
  return tasks.some(
    ({ fn, node, parent, startedAt }) =>
      fn === task.fn && node === task.node && parent === task.parent && startedAt > task.startedAt,
  );
}

function executeSwitch(machine: Machine, node: t.SwitchStatement): Exit | undefined {
  const value = machine.inspect(node.discriminant);
  const matches = node.cases.map(({ test }) => (test ? operate('===', value, machine.inspect(test)) : known(false)));
  const from = (index: number) => (): Exit | undefined =>
    executeAll(machine, index < 0 ? [] : node.cases.slice(index).flatMap(({ consequent }) => consequent));
  const fallback = node.cases.findIndex(({ test }) => !test);
  if (!machine.setting.isWary && matches.every(({ kind }) => kind === 'known')) {
    const found = matches.findIndex(truthOf);
    return from(found < 0 ? fallback : found)();
  }
  const arms = [...node.cases.keys(), ...(fallback < 0 ? [-1] : [])].map(from);
  return machine.flow.choose(machine.at(node), machine.setting.isWary || matches.some(isFromBrowser), arms);
}

function executeTry(machine: Machine, { block, handler, finalizer }: t.TryStatement): Exit | undefined {
  const dropsException =
    finalizer != null && runsAny(finalizer, ({ type }) => /^(Return|Break|Continue)Statement$/.test(type));
  const tried = (): Exit | undefined => execute(machine, block);
  const handled = (): Exit | undefined => {
    if (handler?.param) machine.language.assign(machine, handler.param, caughtError(), true);
    return handler ? execute(machine, handler.body) : undefined;
  };
  const at = machine.at(handler ?? block);
  const { flow, prints } = machine;
  const outer = flow.exceptionEdge;
  const exceptionEdge: Writable<ExceptionEdge> = (flow.exceptionEdge = finalizer ? { next: [outer] } : outer);
  const exit = handler || dropsException ? flow.attempt(at, tried, handled, dropsException) : caught(tried);
  flow.exceptionEdge = outer;
  if (!finalizer) return exit;
  const printed = prints.length;
  const finalExit = execute(machine, finalizer);
  exceptionEdge.isPastFinish = machine.finishesSince(printed);
  return finalExit ?? exit;
}

/** Follows one round. An exit says that the loop is over. */
function executeRound(machine: Machine, node: t.Loop, labels: string[], names: t.Identifier[]): Exit | undefined {
  const values = new Map<string, Value>();
  for (const name of names) values.set(name.name, machine.evaluate(name));
  return machine.flow.region(
    ({ type, label }) => type === 'continue' && (!label || labels.includes(label)),
    () => machine.inFrame(machine.at(node), { values }, () => execute(machine, node.body)),
  ).exit;
}

function untilBreak(machine: Machine, labels: string[], rounds: () => Exit | undefined): Exit | undefined {
  return machine.flow.region(({ type, label }) => type === 'break' && (!label || labels.includes(label)), rounds).exit;
}

function executeLoop(
  machine: Machine,
  node: t.ForStatement | t.WhileStatement | t.DoWhileStatement,
  labels: string[],
): Exit | undefined {
  const { flow } = machine;
  machine.visit(node);
  const { init, update } = node as Partial<t.ForStatement>;
  if (init?.type === 'VariableDeclaration') execute(machine, init);
  else if (init) machine.evaluate(init);
  const counter = update?.type === 'UpdateExpression' ? update.argument : (update as t.AssignmentExpression)?.left;
  const names = patternNames(counter);
  const test = (): Value => (node.test ? machine.inspect(node.test) : known(true));
  const round = (): Exit | undefined => {
    const exit = executeRound(machine, node, labels, names);
    if (exit) return exit;
    // Each round has its own copy of a `let`, which its closures keep.
    if (init?.type === 'VariableDeclaration' && init.kind !== 'var') {
      const ids = init.declarations.flatMap(({ id }) => patternNames(id));
      const values = ids.map((id) => machine.evaluate(id));
      if (!flow.guard.repeats) machine.environment = machine.createEnvironment(machine.environment.parent);
      ids.forEach((id, index) => machine.language.assign(machine, id, values[index]!, !flow.guard.repeats));
    }
    return void (update && machine.evaluate(update));
  };
  return untilBreak(machine, labels, () => {
    const exits = flow.partialExitCount;
    const isEndless = !node.test || node.test.type.endsWith('Literal');
    let [rounds, idle, unsure] = [0, 0, 0];
    for (; !machine.setting.isWary && !isEndless && idle < MAX_IDLE_STEPS && unsure < MAX_UNSURE_ROUNDS; rounds++) {
      const { steps, progress } = machine;
      const truth = rounds === 0 && node.type === 'DoWhileStatement' ? true : truthOf(test());
      if (truth === undefined) break;
      const exit = truth ? round() : undefined;
      if (exit || !truth) return exit;
      idle = machine.progress === progress ? idle + machine.steps - steps : 0;
      if (flow.partialExitCount > exits) unsure++;
    }
    for (const name of names)
      if (machine.evaluate(name).kind === 'known') machine.language.assign(machine, name, opaque(false));
    let condition: Value = UNDEFINED;
    flow.repeat(
      machine.at(node),
      () => machine.setting.isWary || isFromBrowser(condition),
      () => ((condition = test()), round()),
      labels,
      rounds === 0 ? countedCollection(node) : undefined,
    );
    return undefined;
  });
}

/** The `list` of `for (var i = 0; i < list.length; i++)`. */
function countedCollection(node: t.Loop): t.Node | undefined {
  if (node.type !== 'ForStatement' || node.update?.type !== 'UpdateExpression') return undefined;
  const { init, test, update } = node;
  const start =
    init?.type === 'VariableDeclaration' ? init.declarations.at(-1)!.init : (init as t.AssignmentExpression)?.right;
  if (start?.type !== 'NumericLiteral' || start.value !== 0 || update.operator !== '++') return undefined;
  if (test?.type !== 'BinaryExpression' || test.operator !== '<' || propertyName(test.right) !== 'length')
    return undefined;
  const { name } = update.argument as t.Identifier;
  // With `list[i].remove()` in the body, a live list is longer than the loop.
  const disturbs = (inner: t.Node): boolean =>
    /^(remove|append|insert|replace|push|pop|shift|splice|delete|add)/.test(propertyName(inner) ?? '') ||
    (inner.type === 'UpdateExpression' && (inner.argument as t.Identifier).name === name);
  const { object } = test.right as t.MemberExpression;
  const isCounter = test.left.type === 'Identifier' && test.left.name === name;
  return isCounter && !hasSideEffects(object) && !bodyOf(node.body).some((statement) => runsAny(statement, disturbs))
    ? object
    : undefined;
}

function executeEach(machine: Machine, node: t.ForInStatement | t.ForOfStatement, labels: string[]): Exit | undefined {
  const collection = machine.inspect(node.right);
  const target = node.left.type === 'VariableDeclaration' ? node.left.declarations[0]!.id : node.left;
  const declares = node.left.type === 'VariableDeclaration' && node.left.kind !== 'var';
  const round = (item: Value): Exit | undefined =>
    machine.within(machine.createEnvironment(machine.environment), () => {
      machine.language.assign(machine, target, item, declares);
      return executeRound(machine, node, labels, patternNames(target));
    });
  const items = node.type === 'ForOfStatement' ? machine.itemsOf(collection) : keysOf(machine, collection);
  if (!items) {
    machine.escape(collection);
    const fromBrowser = isFromBrowser(collection);
    return void machine.flow.repeat(
      machine.at(node),
      () => fromBrowser,
      () => round(opaque(fromBrowser)),
      labels,
    );
  }
  return untilBreak(machine, labels, () => {
    for (const item of items) {
      const exit = round(item);
      if (exit) return exit;
    }
    return undefined;
  });
}

/** The keys of an object, in the order in which the language lists them. Undefined where they are not known. */
export function keysOf(machine: Machine, value: Value | undefined): Value[] | undefined {
  if (value?.kind !== 'object' || value.hasEscaped || value.prototype || value.closure || machine.setting.isWary)
    return undefined;
  const own = [...value.cells].filter(([name, cell]) => cell.value && !(value.isArray && name === 'length'));
  if (own.some(([, cell]) => machine.read(cell)?.kind === 'opaque' && cell.writer !== value.task)) return undefined;
  return Object.keys(Object.fromEntries(own)).map((name) => known(name));
}
