import type * as t from '@babel/types';
import { callTaking, lastName, parentOf, runsAny, statementOf } from '../analyse/ast.js';
import type { Use } from '../analyse/call-graph.js';
import { anyAncestor, isFollowedBy, isInTry } from '../analyse/control-flow.js';
import type { Fn } from '../analyse/scan.js';
import { decline, sourceOf } from '../analyse/script.js';
import { withArms, type Site } from '../analyse/site.js';
import type { FlowPin } from '../ledger/pins.js';
import { append } from '../model/collections.js';
import type { ExceptionEdge, Print } from '../trace/model.js';
import { isCleanUp, MAY_CLEAN_UP } from './clean-up.js';
import type { Facts } from './facts.js';
import { wrappableCall } from './helper-facts.js';
import type { Lifecycle } from './lifecycle.js';
import type { Purpose } from './purposes.js';
import { mentions } from './reach.js';
import type { Rethrows } from './rethrows.js';
import type { Runs } from './runs.js';

/** Code that throws when a check fails: a site, a call of a function that asserts, or a pin. */
export interface Assertion {
  node: t.Node;
  fn: Fn;
  site?: Site;
  /** It is a call, whose function may return a value. */
  call?: { returnsValue: boolean };
  pin?: FlowPin;
  /** It is a statement that is no check, and that gets a pin before or after it. */
  hostsPin?: boolean;
  /** What it printed in the old page. */
  prints: readonly Print[];
  /** It fails in the baseline, or clean-up follows it, so nothing that matters may follow it in its subtest. */
  mayFail: boolean;
  /** The page would swallow its failure. */
  guarded: boolean;
}

/**
 * How a failure in a function reaches a subtest. A `helper` throws to its caller, a `step` is wrapped where it is
 * handed over, and an `open` one leaves it to the harness, as a rejection or an uncaught error. A function with no mode
 * opens subtests or steps of its own.
 */
export type Mode = 'helper' | 'step' | 'open';

export interface Assertions {
  byFn: Map<Fn, Assertion[]>;
  modes: Map<Fn, Mode>;
}

export interface AssertionFacts extends Facts {
  purposes: Map<Site, Purpose>;
  runs: Runs;
  lifecycle: Lifecycle;
  rethrows: Rethrows;
}

export function planAssertions(facts: AssertionFacts): Assertions {
  const { analysis, runs, account } = facts;
  const own = [...ofSites(facts), ...ofHelperCalls(facts), ...ofFlowPins(facts), ...ofHostedPins(facts)];
  const candidates = new Map<Fn, Mode | undefined>();
  const headed = new Set([...facts.purposes].filter(([, purpose]) => purpose === 'heading').map(([{ fn }]) => fn));
  // A function that loses its mode stops its callers from asserting, so this repeats until nothing changes.
  for (;;) {
    const byFn = new Map<Fn, Assertion[]>();
    const modes = new Map<Fn, Mode>();
    const called = new Map<Fn, Assertion[]>();
    const seen = new Set<t.Node>();
    const add = (assertion: Assertion): void => {
      if (!seen.has(assertion.node)) append(byFn, assertion.fn, assertion);
      seen.add(assertion.node);
    };
    own.forEach(add);
    for (const fn of byFn.keys()) {
      if (!candidates.has(fn)) candidates.set(fn, candidateMode(facts, fn, headed.has(fn)));
      const mode = candidates.get(fn);
      if (!mode) continue;
      modes.set(fn, mode);
      const uses = analysis.calls
        .usesOf(fn)
        .filter(({ kind, from }) => kind === 'call' && mode !== 'open' && !facts.helpers.has(from.script));
      const call = { returnsValue: fn.returnsValue };
      called.set(
        fn,
        uses.map(({ node, from }) => ({
          node,
          fn: from,
          call,
          prints: runs.printsUnder(node),
          mayFail: precedesCleanUp(facts, node),
          guarded: false,
        })),
      );
      called.get(fn)!.forEach(add);
    }
    const isCaught = (fn: Fn, { guarded, node }: Assertion): boolean =>
      guarded && (modes.get(fn) !== 'step' || isInTry(node) || called.get(fn)!.length > 0);
    const wrong = [...modes.keys()].filter((fn) => byFn.get(fn)!.some((assertion) => isCaught(fn, assertion)));
    const failing = new Set([...modes.keys()].filter((fn) => byFn.get(fn)!.some(({ mayFail }) => mayFail)));
    for (const fn of failing) {
      if (!stopsNothing(facts, fn, modes.get(fn)!, byFn.get(fn)!)) wrong.push(fn);
      for (const call of called.get(fn)!) {
        call.mayFail ||=
          account.hasUnexplainedFailure ||
          call.prints.length === 0 ||
          call.prints.some((print) => account.evidence.mayHaveFailed(print));
        if (call.mayFail && modes.has(call.fn)) failing.add(call.fn);
      }
    }
    if (wrong.length === 0) return { byFn, modes };
    for (const fn of wrong) candidates.set(fn, undefined);
  }
}

function ofSites(facts: AssertionFacts): Assertion[] {
  const { account, caution, analysis, uncaughtErrors } = facts;
  return facts.sites.flatMap((site) => {
    const prints = withArms(site).flatMap((arm) => account.evidence.printsOf(arm));
    const guarded = isGuarded(facts, site, prints);
    const isMessage = site.kind === 'pass' || site.kind === 'print';
    // Pages that share a script must agree on its new form, whichever of them fail.
    const isShared = analysis.hasUnknownCallers && !site.fn.parent;
    const isSuspect = caution !== 'natural' || isShared || (account.hasUnexplainedFailure && !isMessage);
    const mayFail = account.mayFail(site) || (site.kind !== 'run' && (isSuspect || precedesCleanUp(facts, site.node)));
    // evalAndLog is plain code, unless its exception would be lost or is known to happen.
    const isAtRisk =
      site.kind === 'run' &&
      statementOf(site.node) !== undefined &&
      (mayFail || guarded || uncaughtErrors === 'tolerated' || uncaughtErrors === 'expected');
    return isAtRisk || asserts(facts, site) ? [{ node: site.node, fn: site.fn, site, prints, mayFail, guarded }] : [];
  });
}

function asserts({ account, purposes, lifecycle }: AssertionFacts, site: Site): boolean {
  if (site.kind === 'check' || site.kind === 'verdict') return true;
  if (
    site.node.type !== 'CallExpression' ||
    site.kind === 'wait-for' ||
    (site.kind === 'run' && !statementOf(site.node))
  )
    return false;
  // Where the page is a test already, getting to a line needs no subtest.
  const isMilestone =
    purposes.get(site) === 'milestone' &&
    (lifecycle.form === 'sync' || lifecycle.form === 'done' || (lifecycle.form === 'helper' && !site.fn.parent));
  return (
    site.kind === 'fail' ||
    isMilestone ||
    account.unreached.has(site) ||
    account.screened.has(site) ||
    account.pinned.has(site) ||
    account.checkpoints.some((checkpoint) => checkpoint.site === site)
  );
}

function isGuarded({ account, rethrows }: AssertionFacts, site: Site, prints: Print[]): boolean {
  if (prints.some((print) => account.control.mayThrowAsExpected(print))) return true;
  // A verdict's own `try` is gone in the new page.
  const edges = prints
    .filter((print) => site.node.type !== 'TryStatement' || print.guard.kind === 'catch')
    .map(({ exceptionEdge }) => exceptionEdge);
  return prints.length > 0
    ? edges.some(site.kind === 'run' ? (edge) => account.control.isSwallowed(edge) : rethrows.swallowsFailure)
    : isInTry(site.node);
}

/** The page's calls that lead to an assertion in a shared helper. */
function ofHelperCalls(facts: AssertionFacts): Assertion[] {
  const { account, helpers, analysis, caution } = facts;
  const calls = new Map<t.Node, Assertion>();
  for (const print of helpers.size > 0 ? account.evidence.prints : []) {
    const { site, exceptionEdge } = print;
    if (!helpers.has(site.fn.script) || !/^(check|fail|run)$/.test(site.kind)) continue;
    const frame = wrappableCall(print, helpers);
    if (!frame) continue;
    const swallows = (edge: ExceptionEdge): boolean =>
      site.kind === 'run' ? account.control.isSwallowed(edge) : facts.rethrows.swallowsFailure(edge);
    const fn = analysis.program.fnAround(frame.node) as Fn | undefined;
    const [fails, guarded] = [
      account.evidence.mayHaveFailed(print),
      swallows(frame.exceptionEdge) && swallows(exceptionEdge),
    ];
    if (!fn || (site.kind === 'run' && !fails && !guarded)) continue;
    const { handler } = frame.exceptionEdge;
    if (guarded && (handler === 'swallowed' || account.evidence.claims.some((claim) => claim.print.guard === handler)))
      decline(
        frame.script,
        frame.node,
        'unsupported-check',
        'The page expects an exception from a shared helper, and would take its failures for that.',
        { remedy: 'Give the catch a parameter, and call the helper in a try block of the page and not in a string.' },
      );
    const call = { returnsValue: analysis.program.fnAt(frame.callee!)!.returnsValue };
    const mayFail = caution !== 'natural' || account.hasUnexplainedFailure || precedesCleanUp(facts, frame.node);
    const assertion = calls.get(frame.node) ?? {
      node: frame.node,
      fn,
      call,
      prints: facts.runs.printsUnder(frame.node),
      mayFail,
      guarded,
    };
    calls.set(
      frame.node,
      Object.assign(assertion, { mayFail: assertion.mayFail || fails, guarded: assertion.guarded || guarded }),
    );
  }
  return [...calls.values()];
}

function ofFlowPins({ account, analysis }: AssertionFacts): Assertion[] {
  return account.flowPins.map((pin) => ({
    node: pin.subject,
    fn: analysis.program.fnAround(pin.statement),
    pin,
    prints: pin.prints,
    mayFail: false,
    guarded: false,
  }));
}

/** The page's statements beside which a value or a tally is asserted. */
function ofHostedPins({ account, analysis, rethrows }: AssertionFacts): Assertion[] {
  const hosts = [
    ...account.callPins.values(),
    ...account.checkpoints
      .filter(({ site }) => !site)
      .map((checkpoint) => ({ ...checkpoint, prints: [checkpoint.print] })),
  ];
  return hosts.map(({ node, prints, exceptionEdge }) => ({
    node,
    fn: analysis.program.fnAround(node),
    hostsPin: true,
    prints,
    mayFail: prints.some((print) => account.evidence.mayHaveFailed(print)),
    guarded: rethrows.swallowsFailure(exceptionEdge),
  }));
}

/** The old page went on after a failure, and so undid what would outlive it. */
function precedesCleanUp({ analysis }: Facts, node: t.Node): boolean {
  return (
    mentions(analysis, MAY_CLEAN_UP) &&
    isFollowedBy(node, (later) => isCleanUp(later) || callsCleanUp(analysis.program, later))
  );
}

function callsCleanUp(program: Facts['analysis']['program'], statement: t.Node): boolean {
  return runsAny(statement, (node) => {
    const callee = node.type === 'CallExpression' ? program.functionOf(node.callee)?.node : undefined;
    return callee !== undefined && isCleanUp((callee as t.Function).body);
  });
}

function candidateMode(facts: AssertionFacts, fn: Fn, hasHeadings: boolean): Mode | undefined {
  const { analysis, lifecycle, caution, uncaughtErrors, runs } = facts;
  const { calls } = analysis;
  const { node } = fn;
  const { form, driver, reloads } = lifecycle;
  if (caution !== 'natural' || fn.script.subframe) return undefined;
  if (form === 'single' || (driver?.shape === 'module' && fn.script === driver.script)) return 'open';
  // Such a function opens the page's subtests, and then calls done().
  if (node.type === 'Program' || (form === 'sync' && lifecycle.endsIn === fn)) return undefined;
  const uses = calls.usesOf(fn);
  const isPlainCall = ({ kind, node: call }: Use): boolean =>
    kind === 'call' && (statementOf(call) !== undefined || parentOf(call)!.type === 'ArrowFunctionExpression');
  const isHelper = !node.async && !node.generator && uses.every(isPlainCall);
  if (form === 'helper' || form === 'promise') return isHelper ? 'helper' : 'open';
  if (node.async || node.generator) return undefined;
  // The body of a test that lives in one function reads better as a subtest for each heading, and a table as one a row.
  const isWholeTest =
    hasHeadings &&
    form !== 'async' &&
    calls.isReachable(fn) &&
    calls.runsOnce(node.body, fn) &&
    uses.every((use) => !use.from.parent);
  const isRow =
    form === 'sync' &&
    uses.length === 1 &&
    uses[0]!.via === 'forEach' &&
    calls.runsOnce(uses[0]!.node, uses[0]!.from) &&
    runs.isTable(uses[0]!.node);
  if (isWholeTest || isRow) return undefined;
  if (isHelper) return reloads ? undefined : 'helper';
  const isWrappable =
    (form === 'async' || form === 'load') &&
    !reloads &&
    !fn.usesThis &&
    !fn.throws &&
    uncaughtErrors !== 'tolerated' &&
    !/\barguments\.callee\b/.test(sourceOf(fn.script, node));
  const canWrap = (use: Use): boolean =>
    use.kind === 'callback' &&
    !use.from.script.subframe &&
    !facts.helpers.has(use.from.script) &&
    !mayBeAddedTwice(analysis, use, fn);
  return isWrappable && uses.every((use) => isPlainCall(use) || canWrap(use)) ? 'step' : undefined;
}

/** A target ignores a listener that it already has, but would take each wrapper for a new one. */
function mayBeAddedTwice({ calls }: Facts['analysis'], use: Use, fn: Fn): boolean {
  const addsListener = ({ node }: Use): boolean => {
    const callee = node === fn.node ? undefined : callTaking(node)?.callee;
    return callee !== undefined && lastName(callee) === 'addEventListener';
  };
  // Two expressions may give one target.
  const isTwin = (other: Use): boolean => other !== use && other.via === use.via && addsListener(other);
  return addsListener(use) && (!calls.runsOnce(use.node, use.from) || calls.usesOf(fn).some(isTwin));
}

// A helper that fails today can still throw, if each of its assertions is the last thing that it does.
function stopsNothing({ lifecycle, analysis }: AssertionFacts, fn: Fn, mode: Mode, assertions: Assertion[]): boolean {
  if (mode !== 'helper' || lifecycle.form === 'async' || analysis.calls.usesOf(fn).some(({ via }) => via)) return false;
  const hasMore = (node: t.Node): boolean =>
    isFollowedBy(node, () => true) || anyAncestor(node, ({ type }) => type === 'SequenceExpression');
  return assertions.every(({ node, mayFail }) => !mayFail || !hasMore(node));
}
