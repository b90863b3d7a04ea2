import type * as t from '@babel/types';
import type { Analysis } from '../analyse/analyse.js';
import { callTaking, parentOf, statementOf } from '../analyse/ast.js';
import type { Use } from '../analyse/call-graph.js';
import { anyAncestor, isFollowedBy, isInTry } from '../analyse/control-flow.js';
import type { Fn } from '../analyse/scan.js';
import type { Site } from '../analyse/sites.js';
import type { Caution } from '../model/migration.js';
import type { Expectations } from './expectations.js';
import type { Lifecycle } from './lifecycle.js';
import { laterLinks, rejectionHandlerOf } from './promise-driver.js';
import { mentions } from './reach.js';

/** Code that throws when a check fails: a site, or a call of a helper that asserts. */
export interface Assertion {
  node: t.Node;
  fn: Fn;
  site?: Site;
  helper?: Fn;
  /** The baseline shows it failing, so nothing that matters may follow it in its subtest. */
  mayFail: boolean;
  /** A `catch` of the page would swallow its failure. */
  guarded: boolean;
}

/**
 * How a failure in a function reaches a subtest. A `helper` throws to its caller, a `step` is wrapped where it is
 * handed over, and a `promise` rejects the promise_test. A function with no mode opens subtests of its own.
 */
export type Mode = 'helper' | 'step' | 'promise';

export interface Assertions {
  byFn: Map<Fn, Assertion[]>;
  modes: Map<Fn, Mode>;
}

interface Facts {
  analysis: Analysis;
  expectations: Expectations;
  lifecycle: Lifecycle;
  caution: Caution;
}

const RELOADS_ITSELF = /location\.(search|reload|hash)|\blocation(\.href)?\s*=[^=]|history\.(back|go|forward)/;

function mayFail({ analysis, expectations, caution }: Omit<Facts, 'lifecycle'>, site: Site): boolean {
  if (site.kind === 'pass' || site.kind === 'print') return caution !== 'natural';
  // Pages that share a script must agree on its new form, whichever of them fail.
  if (site.kind !== 'run' && site.fn.script.helper && !site.fn.parent) return true;
  if (site.kind !== 'run' && (caution !== 'natural' || expectations.hasUnexplainedFailure)) return true;
  return analysis.outcomes.of(site).lines.some(({ verdict }) => verdict === 'FAIL');
}

export function planAssertions(facts: Facts): Assertions {
  const { analysis } = facts;
  const failSites = new Set(analysis.sites.filter(({ kind }) => kind === 'fail').map(({ node }) => node));
  const isGuarded = (node: t.Node): boolean =>
    anyAncestor(
      node,
      (parent, child) => parent.type === 'TryStatement' && parent.block === child && swallows(parent, failSites),
    );
  const own = analysis.sites
    .filter((site) => asserts(facts, site))
    .map((site): Assertion => ({
      node: site.node,
      fn: site.fn,
      site,
      mayFail: mayFail(facts, site),
      guarded: isGuarded(site.node),
    }));

  const candidates = new Map<Fn, Mode | undefined>();
  const reloads = own.some(({ fn }) => fn.parent) && mentions(analysis, RELOADS_ITSELF);
  const headed = new Set(
    [...facts.expectations.purposes].filter(([, purpose]) => purpose === 'heading').map(([{ fn }]) => fn),
  );
  // A function that loses its mode stops its callers from asserting, so this repeats until nothing changes.
  for (;;) {
    const byFn = new Map<Fn, Assertion[]>();
    const modes = new Map<Fn, Mode>();
    const called = new Map<Fn, Assertion[]>();
    const add = (assertion: Assertion): void =>
      void (byFn.get(assertion.fn)?.push(assertion) ?? byFn.set(assertion.fn, [assertion]));
    own.forEach(add);
    for (const fn of byFn.keys()) {
      if (!candidates.has(fn)) candidates.set(fn, candidateMode(facts, fn, failSites, reloads, headed.has(fn)));
      const mode = candidates.get(fn);
      if (!mode) continue;
      modes.set(fn, mode);
      const uses = analysis.calls.usesOf(fn).filter(({ kind }) => kind === 'call' && mode !== 'promise');
      called.set(
        fn,
        uses.map(({ node, from }) => ({ node, fn: from, helper: fn, mayFail: false, guarded: isGuarded(node) })),
      );
      called.get(fn)!.forEach(add);
    }
    const failing = new Set([...modes.keys()].filter((fn) => byFn.get(fn)!.some((assertion) => assertion.mayFail)));
    // A subtest around a call would also catch the helper's own exceptions, which the page may be waiting for.
    const isAwaited = (call: Assertion): boolean =>
      call.guarded || (!modes.has(call.fn) && analysis.calls.mayBeCaught(call.fn));
    const wrong = [...modes.keys()].filter(
      (fn) => byFn.get(fn)!.some(({ guarded }) => guarded) || called.get(fn)!.some(isAwaited),
    );
    for (const fn of failing) {
      if (!stopsNothing(facts, fn, modes.get(fn)!, byFn.get(fn)!)) wrong.push(fn);
      else
        for (const call of called.get(fn)!) {
          call.mayFail = true;
          if (modes.has(call.fn)) failing.add(call.fn);
        }
    }
    if (wrong.length === 0) return { byFn, modes };
    for (const fn of wrong) candidates.set(fn, undefined);
  }
}

function asserts(facts: Facts, site: Site): boolean {
  const { purposes, inline } = facts.expectations;
  switch (site.kind) {
    case 'check':
    case 'verdict':
      return true;
    case 'fail':
      return site.node.type === 'CallExpression';
    case 'pass':
      return purposes.get(site) === 'milestone' || inline.has(site);
    case 'print':
      return purposes.get(site) === 'unreached' || inline.has(site);
    // evalAndLog is plain code, unless its exception would be lost or is known to happen.
    case 'run':
      return (
        statementOf(site.node) !== undefined &&
        (mayFail(facts, site) || isInTry(site.node) || facts.analysis.calls.mayBeCaught(site.fn))
      );
    default:
      return false;
  }
}

function swallows({ handler, finalizer }: t.TryStatement, failSites: Set<t.Node>): boolean {
  const overrides = finalizer?.body.some(
    ({ type }) => type === 'ReturnStatement' || type === 'BreakStatement' || type === 'ContinueStatement',
  );
  return overrides === true || (handler != null && !alwaysFails(handler.body, failSites));
}

function alwaysFails(body: t.Node, failSites: Set<t.Node>): boolean {
  const [first] = body.type === 'BlockStatement' ? body.body : [];
  return failSites.has(first?.type === 'ExpressionStatement' ? first.expression : body);
}

function candidateMode(
  { analysis, lifecycle, caution }: Facts,
  fn: Fn,
  failSites: Set<t.Node>,
  reloads: boolean,
  hasHeadings: boolean,
): Mode | undefined {
  const { calls, program } = analysis;
  const { node } = fn;
  const swallowedLater = (handler: t.Node): boolean =>
    laterLinks(callTaking(handler) ?? handler)
      .map(rejectionHandlerOf)
      .some((later) => {
        const body = later && (program.fnAt(later)?.node as t.Function | undefined)?.body;
        return later !== undefined && !alwaysFails(body ?? later, failSites);
      });
  if (caution !== 'natural' || fn.script.frame) return undefined;
  if (lifecycle.driver?.fns.has(fn)) return swallowedLater(node) ? undefined : 'promise';
  if (node.type === 'Program' || node.async || node.generator) return undefined;
  // The body of a test that lives in one function reads better as a subtest for each heading.
  if (
    hasHeadings &&
    lifecycle.form !== 'async' &&
    calls.isReachable(fn) &&
    calls.runsOnce(node.body, fn) &&
    calls.usesOf(fn).every((use) => !use.from.parent)
  )
    return undefined;
  const uses = calls.usesOf(fn);
  const isPlainCall = ({ kind, node: call }: Use): boolean =>
    kind === 'call' && (statementOf(call) !== undefined || parentOf(call)!.type === 'ArrowFunctionExpression');
  if (uses.every(isPlainCall)) return reloads && lifecycle.form === 'async' ? undefined : 'helper';
  const hasTest = lifecycle.form === 'async' || lifecycle.form === 'load';
  const canWrap = (use: Use): boolean => use.kind === 'callback' && !use.from.script.frame && !swallowedLater(use.node);
  const isWrappable =
    hasTest &&
    !reloads &&
    !fn.usesThis &&
    !fn.throws &&
    !/\barguments\.callee\b/.test(fn.script.text.slice(node.start!, node.end!));
  return isWrappable && uses.every((use) => isPlainCall(use) || canWrap(use)) ? 'step' : undefined;
}

// A helper that fails today can still throw, if each of its assertions is the last thing that it does.
function stopsNothing({ lifecycle, analysis }: Facts, fn: Fn, mode: Mode, assertions: Assertion[]): boolean {
  if (mode !== 'helper' || lifecycle.form === 'async' || analysis.calls.usesOf(fn).some(({ via }) => via)) return false;
  return assertions.every(({ node, mayFail: fails }) => !fails || !isFollowedBy(node, () => true));
}
