import type * as t from '@babel/types';
import type { Analysis } from '../analyse/analyse.js';
import { callOf, isWithin, memberOn, parentOf, propertyName, runsAny, statementOf, suspends } from '../analyse/ast.js';
import { isFollowedBy, siblingOf } from '../analyse/control-flow.js';
import type { Fn } from '../analyse/scan.js';
import type { Script } from '../analyse/script.js';
import type { Site } from '../analyse/sites.js';

/** The one promise that settles when the test is over, and so can be a `promise_test`. */
export interface PromiseDriver {
  shape: 'chain' | 'call' | 'load' | 'module';
  script: Script;
  /** The statement that starts it, or the whole module. */
  node: t.Node;
  /** The functions whose exceptions reject it. */
  fns: Set<Fn>;
}

export function findPromiseDriver(analysis: Analysis, finishes: Site[]): PromiseDriver | undefined {
  const driver =
    moduleDriver(analysis, finishes) ??
    (finishes.length > 0 ? (functionDriver(analysis, finishes) ?? chainDriver(analysis, finishes)) : undefined);
  const scopes = driver && (driver.shape === 'chain' ? [driver.node] : [...driver.fns].map(({ node }) => node));
  // The test object is a parameter of the promise_test, so polling needs to be inside it.
  const seesTest = ({ kind, node, fn }: Site): boolean =>
    kind !== 'wait-for' || (fn.script === driver!.script && scopes!.some((scope) => isWithin(node, scope)));
  return driver && analysis.sites.every(seesTest) ? driver : undefined;
}

/** The `.then`, `.catch` and `.finally` calls that follow this one. */
export function laterLinks(link: t.Node): t.CallExpression[] {
  const member = memberOn(link);
  const next = member && isLinkName(propertyName(member)) ? callOf(member) : undefined;
  return next ? [next, ...laterLinks(next)] : [];
}

export function rejectionHandlerOf(link: t.CallExpression): t.Node | undefined {
  return link.arguments[{ then: 1, catch: 0 }[propertyName(link.callee)!] ?? -1];
}

function isLinkName(name: string | undefined): boolean {
  return name === 'then' || name === 'catch' || name === 'finally';
}

function moduleDriver({ program, sites }: Analysis, finishes: Site[]): PromiseDriver | undefined {
  const [script, another] = program.scripts.filter(
    ({ goal, program: body }) => goal === 'module' && runsAny(body, suspends),
  );
  if (!script || another || script.program.body.some(({ type }) => type.startsWith('Export'))) return undefined;
  const { top } = program.scans.get(script)!;
  const imports = script.program.body.findLastIndex(({ type }) => type === 'ImportDeclaration');
  const importsLead = script.program.body.slice(0, imports + 1).every(({ type }) => type === 'ImportDeclaration');
  const ends = finishes.every((site) => site.fn === top && endsItsFunction(site));
  return importsLead && ends && sites.some(({ fn }) => fn.script === script)
    ? { shape: 'module', script, node: script.program, fns: new Set([top]) }
    : undefined;
}

function functionDriver(analysis: Analysis, finishes: Site[]): PromiseDriver | undefined {
  const { fn } = finishes[0]!;
  const { node } = fn;
  if (node.type === 'Program' || !node.async || node.generator || node.params.length > 0 || fn.usesThis)
    return undefined;
  const [use, another] = analysis.calls.usesOf(fn);
  if (
    !use ||
    another ||
    use.from.parent ||
    use.from.script !== fn.script ||
    !finishes.every((site) => site.fn === fn && endsItsFunction(site))
  )
    return undefined;
  const isLoad = use.via === 'window load' && use.node === node && node.body.type === 'BlockStatement';
  const statement = statementOf(isLoad ? parentOf(node)! : use.node);
  if (!statement || parentOf(statement)!.type !== 'Program') return undefined;
  const isCall =
    use.kind === 'call' &&
    !use.via &&
    analysis.program.functionOf((use.node as t.CallExpression).callee) === fn &&
    endsItsScript(statement);
  return isLoad || isCall
    ? { shape: isLoad ? 'load' : 'call', script: fn.script, node: statement, fns: new Set([fn]) }
    : undefined;
}

function chainDriver({ program }: Analysis, finishes: Site[]): PromiseDriver | undefined {
  const handlerOf = (site: Site): t.Node | undefined =>
    site.node.type !== 'CallExpression' ? site.node : endsItsFunction(site) ? site.fn.node : undefined;
  const linkOf = (site: Site): t.CallExpression | undefined => {
    const link = parentOf(handlerOf(site) ?? site.fn.script.program);
    return link?.type === 'CallExpression' && isLinkName(propertyName(link.callee)) ? link : undefined;
  };
  const firstLink = linkOf(finishes[0]!);
  const statement = firstLink && statementOf(laterLinks(firstLink).at(-1) ?? firstLink);
  if (statement?.type !== 'ExpressionStatement' || parentOf(statement)!.type !== 'Program' || !endsItsScript(statement))
    return undefined;
  const links: t.CallExpression[] = [];
  for (
    let link: t.Node = statement.expression;
    link.type === 'CallExpression' && isLinkName(propertyName(link.callee));
    link = (link.callee as t.MemberExpression).object
  )
    links.push(link);
  const lastStep = links.find((link) => propertyName(link.callee) !== 'catch')?.arguments[0];
  const handlers = finishes.map(handlerOf);
  const ending = new Set([lastStep, ...links.map(rejectionHandlerOf)]);
  if (!lastStep || !handlers.includes(lastStep) || !handlers.every((handler) => handler && ending.has(handler)))
    return undefined;
  const fns = new Set(links.flatMap((link) => link.arguments.flatMap((handler) => program.fnAt(handler) ?? [])));
  return { shape: 'chain', script: finishes[0]!.fn.script, node: statement, fns };
}

function endsItsFunction({ node, fn }: Site): boolean {
  return (
    node.type === 'CallExpression' &&
    (statementOf(node) !== undefined || parentOf(node) === fn.node) &&
    !isFollowedBy(node, () => true)
  );
}

// A promise_test starts only after its script has ended, so nothing may count on it having begun.
function endsItsScript(statement: t.Statement): boolean {
  const next = siblingOf(statement, 1);
  if (!next) return true;
  const isFlag = runsAny(
    next,
    (node) => node.type === 'Identifier' && /^(jsTestIsAsync|successfullyParsed|waitUntilDone)$/.test(node.name),
  );
  return (next.type === 'FunctionDeclaration' || next.type === 'EmptyStatement' || isFlag) && endsItsScript(next);
}
