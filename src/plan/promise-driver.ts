import type * as t from '@babel/types';
import {
  callOf,
  callTaking,
  isWithin,
  lastName,
  memberOn,
  parentOf,
  propertyName,
  runsAny,
  statementOf,
  statementsIn,
  suspends,
} from '../analyse/ast.js';
import { anyAncestor, isConditional, isFollowedBy, isInLoop, isInTry, siblingOf } from '../analyse/control-flow.js';
import type { Fn } from '../analyse/scan.js';
import type { Script } from '../analyse/script.js';
import type { Site } from '../analyse/site.js';
import type { Claim } from '../ledger/match.js';
import { stackOf } from '../trace/paths.js';
import type { Facts } from './facts.js';

/** The one promise that settles when the test is over, and so can be a `promise_test`. */
export interface PromiseDriver {
  /** A chain of `then`, the top of a module, or an async function that is called, or run on load or by a timer. */
  shape: 'chain' | 'module' | 'call' | 'load' | 'timer';
  script: Script;
  /** The statement that starts it, or the whole module. */
  node: t.Node;
  /** The async function, and the expression that stands for it there. */
  fn?: Fn;
  reference?: t.Node;
  /** The handlers that only ended the test, or failed it, which the promise now does. */
  spentHandlers: t.Node[];
}

/** @param waits whether the page waits for a finish */
export function findPromiseDriver(facts: Facts, waits: boolean): PromiseDriver | undefined {
  const finishes = waits ? [...new Set(facts.account.finishes.map(({ site }) => site))] : [];
  const driver =
    moduleDriver(facts, finishes) ??
    (finishes.length > 0 ? (functionDriver(facts, finishes) ?? chainDriver(facts, finishes)) : undefined);
  if (!driver || bordersOnListener(facts, driver)) return undefined;
  // Under an `if`, only a page without any other subtest notices that it never started.
  const isOptional =
    isConditional(driver.node) &&
    (facts.hasFinalChecks || facts.sites.some(({ kind, fn }) => !fn.parent && kind === 'check'));
  const scope = driver.fn?.node ?? driver.node;
  // The test object is a parameter of the promise_test, so polling needs to be inside it.
  const seesTest = ({ kind, node, fn }: Site): boolean =>
    kind !== 'wait-for' || (fn.script === driver.script && isWithin(node, scope));
  const endsThere = ({ site }: { site: Site }): boolean =>
    finishes.includes(site) ||
    facts.account.unreached.has(site) ||
    site.kind !== 'finish' ||
    site.node.type === 'CallExpression';
  return !isOptional && facts.sites.every(seesTest) && facts.account.evidence.trace.prints.every(endsThere)
    ? driver
    : undefined;
}

/** A promise_test starts and ends some microtasks late, so it cannot show that a listener just before came at once. */
function bordersOnListener({ account: { evidence, control } }: Facts, { node, script }: PromiseDriver): boolean {
  const { claims } = evidence;
  const isInDriver = ({ print }: Claim): boolean =>
    !print.task.parent && stackOf(print).some((frame) => frame.script === script && isWithin(frame.node, node));
  return [claims[claims.findIndex(isInDriver) - 1], claims.at(-1)].some(
    (claim) => claim && !claim.print.task.isAsync && control.openTask(claim.print.task) === claim.print.task,
  );
}

function moduleDriver({ analysis: { program }, sites }: Facts, finishes: Site[]): PromiseDriver | undefined {
  const [script, another] = program.scripts.filter(
    ({ goal, program: body }) => goal === 'module' && runsAny(body, suspends),
  );
  if (!script || another || script.program.body.some(({ type }) => type.startsWith('Export'))) return undefined;
  const { top } = program.scans.get(script)!;
  const imports = script.program.body.findLastIndex(({ type }) => type === 'ImportDeclaration');
  const importsLead = script.program.body.slice(0, imports + 1).every(({ type }) => type === 'ImportDeclaration');
  const ends = finishes.every((site) => site.fn === top && endsItsFunction(site));
  return importsLead && ends && sites.some(({ fn }) => fn.script === script)
    ? { shape: 'module', script, node: script.program, spentHandlers: [] }
    : undefined;
}

function functionDriver({ analysis, account, helpers }: Facts, finishes: Site[]): PromiseDriver | undefined {
  const { fn } = finishes[0]!;
  const { node } = fn;
  if (node.type === 'Program' || !node.async || node.generator || node.body.type !== 'BlockStatement') return undefined;
  const [use, another] = analysis.calls.usesOf(fn);
  if (!use || another || use.from.parent || node.params.length > 0 || fn.usesThis || helpers.has(fn.script))
    return undefined;
  // An early return never ended the old test, and would end the new one as a pass.
  const leavesEarly = runsAny(
    node.body,
    (inner) => inner.type === 'ReturnStatement' && !isPinnedExit(inner, fn, account, finishes),
  );
  const isLast = (site: Site): boolean =>
    site.fn === fn &&
    endsItsFunction(site) &&
    (!isConditional(site.node) || finishes.length > 1 || isUnderRunnerGuard(site.node));
  if (leavesEarly || !finishes.every(isLast)) return undefined;
  const callee = use.kind === 'call' && !use.via ? (use.node as t.CallExpression).callee : undefined;
  const isAttribute =
    callee !== undefined && analysis.calls.isLoadHandler(use.from) && use.from.script.program.body.length === 1;
  const timer = use.via === 'setTimeout' && use.node.type !== 'StringLiteral' ? callTaking(use.node) : undefined;
  const shape = use.via === 'window load' || isAttribute ? 'load' : timer ? 'timer' : 'call';
  const statement = statementOf(callee ? use.node : parentOf(use.node)!);
  if (!statement || (shape === 'call' && !callee) || isInLoop(statement) || isInTry(statement)) return undefined;
  if (!isAttribute && (use.from.script !== fn.script || (shape === 'call' && !endsItsScript(statement))))
    return undefined;
  // The promise_test adds its listener only once the script is over, which would change the order of several.
  if (shape === 'load' && account.evidence.trace.tasks.filter(({ trigger }) => trigger === 'page load').length > 1)
    return undefined;
  if (isAttribute && (fn.parent!.parent || fn.script.goal !== 'classic')) return undefined;
  return { shape, script: use.from.script, node: statement, fn, reference: callee ?? use.node, spentHandlers: [] };
}

function isUnderRunnerGuard(node: t.Node): boolean {
  return !anyAncestor(
    node,
    (parent) =>
      parent.type === 'IfStatement' && !/^(testRunner|layoutTestController)$/.test(lastName(parent.test) ?? ''),
  );
}

/** Whether a `return` comes right after a finish, or where the new test has failed already. */
function isPinnedExit(
  exit: t.Node,
  fn: Fn,
  { evidence, control, flowPins }: Facts['account'],
  finishes: Site[],
): boolean {
  const block = parentOf(exit)!;
  const isBefore = ({ node, fn: home }: Site): boolean => home === fn && parentOf(statementOf(node) ?? node) === block;
  return (
    finishes.some(isBefore) ||
    evidence.prints.some((print) => isBefore(print.site) && control.isDoomed(print)) ||
    flowPins.some(
      ({ kind, statement, script }) => kind === 'passed' && script === fn.script && isWithin(exit, statement),
    )
  );
}

function isLinkName(name: string | undefined): boolean {
  return name === 'then' || name === 'catch' || name === 'finally';
}

function chainDriver({ account, analysis, helpers }: Facts, finishes: Site[]): PromiseDriver | undefined {
  const handlerOf = (site: Site): t.Node | undefined =>
    site.node.type !== 'CallExpression' ? site.node : endsItsFunction(site) ? site.fn.node : undefined;
  const first = handlerOf(finishes[0]!);
  let last = first && callTaking(first);
  if (!last || !isLinkName(propertyName(last.callee)) || helpers.has(finishes[0]!.fn.script)) return undefined;
  for (let member; (member = memberOn(last)) && isLinkName(propertyName(member)) && callOf(member);)
    last = callOf(member)!;
  const statement = statementOf(last);
  if (!statement || finishes[0]!.fn.script.goal === 'handler' || analysis.program.fnAround(statement).parent)
    return undefined;
  if (isInLoop(statement) || isInTry(statement) || !endsItsScript(statement)) return undefined;
  const links: t.CallExpression[] = [];
  for (
    let link: t.Node = last;
    link.type === 'CallExpression' && isLinkName(propertyName(link.callee));
    link = (link.callee as t.MemberExpression).object
  )
    links.push(link);
  const lastStep = links.findIndex((link) => propertyName(link.callee) !== 'catch');
  const onValue = links[lastStep]?.arguments[0];
  const onErrors = links
    .slice(0, lastStep + 1)
    .flatMap((link) => link.arguments[propertyName(link.callee) === 'catch' ? 0 : 1] ?? []);
  const handlers = finishes.map(handlerOf);
  if (
    !onValue ||
    !handlers.includes(onValue) ||
    !handlers.every((handler) => handler === onValue || onErrors.includes(handler as t.Expression))
  )
    return undefined;
  const { prints } = account.evidence.trace;
  const onlyFails = (handler: t.Node): boolean => {
    const fn = analysis.program.functionOf(handler)?.node;
    const own = prints.filter(
      ({ site, task }) => site.node === handler || (fn && task.fn === fn && task.trigger === 'rejection'),
    );
    return (
      own.length > 0 &&
      own.every((print) => account.control.isDoomed(print) && !account.evidence.mayHaveRun(print)) &&
      !(
        fn &&
        runsAny(
          (fn as t.Function).body,
          (node) => node.type === 'CallExpression' && !own.some(({ site }) => site.node === node),
        )
      )
    );
  };
  const isBareFinish = (handler: t.Node): boolean => finishes.some(({ node }) => node === handler);
  // A handler that finishes on an error keeps the test passing, and so has to stay.
  const spentHandlers = [onValue, ...onErrors].filter((handler) =>
    handler === onValue ? isBareFinish(handler) : onlyFails(handler),
  );
  return { shape: 'chain', script: finishes[0]!.fn.script, node: statement, spentHandlers };
}

function endsItsFunction({ node, fn }: Site): boolean {
  return (
    node.type === 'CallExpression' &&
    (statementOf(node) !== undefined || parentOf(node) === fn.node) &&
    !isFollowedBy(node, () => true)
  );
}

// A promise_test starts only after its script has ended, so nothing may count on it having begun.
function endsItsScript(statement: t.Node): boolean {
  const parent = parentOf(statement)!;
  const next = statementsIn(parent) ? siblingOf(statement, 1) : undefined;
  if (!next) return parent.type === 'Program' || endsItsScript(parent);
  const isFlag = runsAny(
    next,
    (node) => node.type === 'Identifier' && /^(jsTestIsAsync|successfullyParsed|waitUntilDone)$/.test(node.name),
  );
  return (next.type === 'FunctionDeclaration' || next.type === 'EmptyStatement' || isFlag) && endsItsScript(next);
}
