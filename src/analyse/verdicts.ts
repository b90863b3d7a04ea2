import type * as t from '@babel/types';
import { bodyOf, hasSideEffects, isWithin, parentOf, propertyName, runsAny, statementOf, suspends } from './ast.js';
import type { CallGraph } from './call-graph.js';
import { anyAncestor } from './control-flow.js';
import type { PageProgram } from './program.js';
import { patternNames, type Fn } from './scan.js';
import type { Site } from './site.js';

/** Joins the two arms of `if (c) testPassed(…); else testFailed(…);`, or of the same as a `try`, into one site. */
export function pairVerdicts(sites: Site[], program: PageProgram, calls: CallGraph): Site[] {
  const byNode = new Map(sites.map((site) => [site.node, site]));
  const failures = sites.filter(({ kind }) => kind === 'fail');
  const siteAt = (node: t.Node | undefined): Site | undefined =>
    node && byNode.get(node.type === 'ExpressionStatement' ? node.expression : node);
  const soleSite = (branch: t.Node | null | undefined): Site | undefined => {
    const [only, another] = branch ? bodyOf(branch as t.Statement) : [];
    return another ? undefined : siteAt(only);
  };
  const armsOf = (choice: t.Node): (Site | undefined)[] => {
    if (choice.type === 'IfStatement' || choice.type === 'ConditionalExpression')
      return [soleSite(choice.consequent), soleSite(choice.alternate)];
    return choice.type === 'TryStatement' && !choice.finalizer
      ? [soleSite(choice.handler!.body), siteAt(choice.block.body.at(-1))]
      : [];
  };

  for (const pass of sites.filter(({ kind }) => kind === 'pass')) {
    let choice = parentOf(statementOf(pass.node) ?? pass.node)!;
    while (choice.type === 'BlockStatement' || choice.type === 'CatchClause') choice = parentOf(choice)!;
    const arms = armsOf(choice);
    const fail = arms.find((site) => site?.kind === 'fail' && site.node.type === 'CallExpression');
    if (
      !fail ||
      !arms.includes(pass) ||
      pass.fn.script.comments.some((comment) => isWithin(comment as unknown as t.Node, choice))
    )
      continue;
    const test =
      choice.type === 'TryStatement' ? triedStatements(choice, pass, program, byNode) : (choice as t.IfStatement).test;
    // `try { if (a.b) testPassed(…); else testFailed(…); } catch {}` lets `a.b` throw. An assertion would fail on that.
    if (!test || (!Array.isArray(test) && mayThrow(test) && isExcused(choice, pass.fn, calls, failures))) continue;
    byNode.delete(pass.node);
    byNode.delete(fail.node);
    byNode.set(choice, {
      ...pass,
      kind: 'verdict',
      node: choice,
      args: [],
      verdict: { test, passesIf: arms[0] === pass, pass, fail },
    });
  }
  return [...byNode.values()];
}

/**
 * The `f();` of `try { f(); testFailed(…); } catch (e) { testPassed(…); }`. Undefined where the statements cannot move
 * into a function, or the passing message shows a value, as `testPassed("threw " + e.name)` does.
 */
function triedStatements(
  attempt: t.TryStatement,
  pass: Site,
  program: PageProgram,
  sites: Map<t.Node, Site>,
): t.Statement[] | undefined {
  const statements = attempt.block.body.slice(0, -1);
  const isPrivate = (id: t.Identifier): boolean => {
    const { scope, refs } = program.refAt(id)!.binding!;
    return (
      scope !== undefined &&
      refs.every(
        ({ node, declares }) => declares === 'var' || statements.some((statement) => isWithin(node, statement)),
      )
    );
  };
  const canMove = (statement: t.Statement): boolean =>
    !runsAny(statement, (node) => sites.has(node) || suspends(node)) &&
    (statement.type === 'VariableDeclaration'
      ? statement.declarations.flatMap(({ id }) => patternNames(id)).every(isPrivate)
      : statement.type === 'ExpressionStatement');
  const isComputedHere = (node: t.Node): boolean =>
    node.type === 'MemberExpression' ||
    program.refAt(node)?.binding?.refs.some((ref) => ref.writes && isWithin(ref.node, attempt)) === true;
  const showsValue = pass.args.some((message) => hasSideEffects(message) || runsAny(message, isComputedHere));
  return statements.length > 0 && statements.every(canMove) && !showsValue ? statements : undefined;
}

function mayThrow(condition: t.Node): boolean {
  return runsAny(condition, ({ type }) => /(Member|Call|New)Expression$/.test(type));
}

/** Whether an exception from this place can reach a handler of the page that may report no failure. */
function isExcused(node: t.Node, fn: Fn, calls: CallGraph, failures: Site[], seen = new Set<Fn>()): boolean {
  const alwaysFails = (handler: t.Node): boolean => {
    const body = 'body' in handler ? (handler.body as t.Statement) : undefined;
    const statements: t.Node[] = body ? bodyOf(body) : [handler];
    return failures.some(({ node }) => statements.includes(node) || statements.includes(statementOf(node)!));
  };
  const excuses = (handler: t.Node | null | undefined): boolean => handler != null && !alwaysFails(handler);
  const rejectionHandler = (link: t.Node): t.Node | undefined =>
    link.type === 'CallExpression' && propertyName(link.callee) === 'catch' && isWithin(node, link.callee)
      ? link.arguments[0]
      : undefined;
  if (
    anyAncestor(node, (parent, child) =>
      excuses(parent.type === 'TryStatement' && parent.block === child ? parent.handler : rejectionHandler(parent)),
    )
  )
    return true;
  if (seen.has(fn)) return false;
  seen.add(fn);
  return calls
    .usesOf(fn)
    .some(
      (use) => (use.kind !== 'callback' || use.via === 'then') && isExcused(use.node, use.from, calls, failures, seen),
    );
}
