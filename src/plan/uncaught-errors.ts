import type * as t from '@babel/types';
import type { Analysis } from '../analyse/analyse.js';
import {
  assignedValue,
  callOf,
  memberOn,
  parentOf,
  propertyName,
  runsAny,
  statementOf,
  statementsIn,
  targetOf,
} from '../analyse/ast.js';
import { isConditional, isInTry } from '../analyse/control-flow.js';
import type { Fn, Ref } from '../analyse/scan.js';
import type { Site } from '../analyse/site.js';
import type { Baseline } from '../ledger/baseline.js';
import type { Caution } from '../model/migration.js';
import { isCheck, mentions } from './reach.js';

/**
 * What an uncaught error does to the new test.
 * `fail`: testharness.js fails and ends it, as it does for an unhandled rejection.
 * `noted`: a subtest fails and the page goes on. Rejections are ignored, as js-test.js ignored them.
 * `expected`: the same, unless `expectError` announced it. `tolerated`: nothing, as it is the page's own business.
 */
export type UncaughtErrors = 'fail' | 'noted' | 'expected' | 'tolerated';

export function planUncaughtErrors(
  analysis: Analysis,
  baseline: Baseline | undefined,
  caution: Caution,
): UncaughtErrors {
  const { sites, document, servesWorker, calls } = analysis;
  if (
    sites.some(
      ({ kind, name, fn }) => (kind === 'expect-error' || name === 'shouldHaveHadError') && calls.isReachable(fn),
    )
  )
    return 'expected';
  if (toleratesErrors(analysis, baseline)) return 'tolerated';
  if (!document || servesWorker) return 'fail';
  // A script that does not parse, such as `<script nomodule>}</script>`, never ran if the baseline shows no error.
  const outlivesError =
    (document.hasBrokenScript && (baseline?.threw ?? true)) || mayThrowBeforeChecks(analysis, baseline);
  return outlivesError ||
    caution === 'literal' ||
    leavesRejections(analysis, baseline) ||
    baseline?.lines.some(({ text }) => text.includes('Uncaught (in promise)'))
    ? 'noted'
    : 'fail';
}

// In `<script>missing();</script><script>shouldBe(…);</script>`, testharness.js would end the page before the check.
function mayThrowBeforeChecks({ scripts, sites }: Analysis, baseline: Baseline | undefined): boolean {
  const hasResults = baseline?.threw && baseline.lines.some(({ verdict, author }) => verdict && !author);
  const first = hasResults ? sites.find((site) => !site.fn.parent && isCheck(site)) : undefined;
  const earlier = first ? scripts.slice(0, scripts.indexOf(first.fn.script)) : [];
  return earlier.some(
    ({ goal, program }) => goal === 'classic' && program.body.some(({ type }) => type === 'ExpressionStatement'),
  );
}

/**
 * Whether an uncaught error left the old test passing: the page replaced the handler with `window.onerror = …`, or
 * its js-test.js has none and it has a `throw` that must run.
 */
function toleratesErrors(analysis: Analysis, baseline: Baseline | undefined): boolean {
  const { program, dialect, document, scripts, calls } = analysis;
  const hasFailure = baseline?.lines.some(({ verdict }) => verdict === 'FAIL') ?? false;
  const setsHandler =
    program.globalRefs('isOnErrorTest').some(({ writes }) => writes) ||
    program
      .globalRefs('onerror')
      .some(({ node, writes }) => writes && (hasFailure || !setsFailingHandler(analysis, node))) ||
    scripts.some(({ event, element, subframe }) => event === 'onerror' && element?.tag === 'body' && !subframe);
  if (setsHandler || !dialect.pageSetsParsedFlag || baseline?.threw) return setsHandler;
  const throwsOut = (fn: Fn): boolean =>
    fn.throws &&
    (!fn.parent || calls.usesOf(fn).some(({ kind }) => kind === 'callback')) &&
    runsAny(
      fn.node.type === 'Program' ? fn.node : fn.node.body,
      (node: t.Node) => node.type === 'ThrowStatement' && !isInTry(node) && !isConditional(node),
    );
  return document?.hasBrokenScript === true || program.fns.some(throwsOut);
}

/** Whether each error fails the test all the same, as with `window.onerror = function (e) { testFailed(e); }`. */
function setsFailingHandler({ program, sites }: Analysis, target: t.Node): boolean {
  const value = assignedValue(target);
  const handler = value && program.functionOf(value);
  const isFirst = ({ node }: Site): boolean =>
    handler!.node.body === node || statementsIn(handler!.node.body as t.Node)?.[0] === statementOf(node);
  return sites.some((site) => site.kind === 'fail' && (site.node === value || (site.fn === handler && isFirst(site))));
}

// `video.play();` once returned nothing, and now may reject. `scrollBy(1);` does so for an argument that is no object.
const DROPS_PROMISE =
  /^\s*[\w$.]+\.((play|requestFullscreen|exitFullscreen|requestPointerLock)\(\)|scroll(By|To)?\([\w"']+\));/m;
const NEEDS_SHELL = /\b(eventSender|internals)\./;

/** Whether the page makes a promise that may be rejected, and does not handle it at once: `Promise.reject(1);`. */
function leavesRejections(analysis: Analysis, baseline: Baseline | undefined): boolean {
  // A test shell writes `CONSOLE ERROR: Uncaught (in promise)` into the baseline, so without that line none rejects.
  const wouldShowRejection = baseline !== undefined && mentions(analysis, NEEDS_SHELL);
  if (!wouldShowRejection && mentions(analysis, DROPS_PROMISE)) return true;
  if (!mentions(analysis, /reject/)) return false;
  if (mentions(analysis, /unhandledrejection|rejectionhandled/)) return true;
  return analysis.program.globalRefs('Promise').some(({ node }) => {
    const member = memberOn(node);
    const call = propertyName(member) === 'reject' ? callOf(member!) : undefined;
    const target = call && targetOf(call);
    const isHandled = ({ node: use }: Ref): boolean =>
      memberOn(use) !== undefined || /^(Await|Return)/.test(parentOf(use)!.type);
    return (
      call !== undefined &&
      (target ? !analysis.program.refAt(target)?.binding?.refs.some(isHandled) : statementOf(call) !== undefined)
    );
  });
}
