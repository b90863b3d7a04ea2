import type * as t from '@babel/types';
import type { Analysis } from '../analyse/analyse.js';
import { callOf, memberOn, parentOf, propertyName, runsAny, statementOf, targetOf } from '../analyse/ast.js';
import { isConditional, isInTry } from '../analyse/control-flow.js';
import type { Fn, Ref } from '../analyse/scan.js';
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
  if (analysis.isHelperAlone) return 'fail';
  if (
    sites.some(
      ({ kind, name, fn }) => (kind === 'expect-error' || name === 'shouldHaveHadError') && calls.isReachable(fn),
    )
  )
    return 'expected';
  if (toleratesErrors(analysis, baseline)) return 'tolerated';
  if (!document || servesWorker) return 'fail';
  const outlivesError = document.hasBrokenScript || mayThrowBeforeChecks(analysis, baseline);
  return outlivesError ||
    caution === 'literal' ||
    leavesRejections(analysis) ||
    baseline?.lines.some(({ text }) => text.includes('Uncaught (in promise)'))
    ? 'noted'
    : 'fail';
}

// testharness.js ends a page that throws before its first subtest, and the scripts after that would not count.
function mayThrowBeforeChecks({ scripts, sites }: Analysis, baseline: Baseline | undefined): boolean {
  const hasResults = baseline?.threw && baseline.lines.some(({ verdict, author }) => verdict && !author);
  const first = hasResults ? sites.find((site) => !site.fn.parent && isCheck(site)) : undefined;
  const earlier = first ? scripts.slice(0, scripts.indexOf(first.fn.script)) : [];
  return earlier.some(
    ({ goal, program }) => goal === 'classic' && program.body.some(({ type }) => type === 'ExpressionStatement'),
  );
}

/** Whether an uncaught error left the old test passing. */
function toleratesErrors(analysis: Analysis, baseline: Baseline | undefined): boolean {
  const { program, dialect, document, scripts, calls } = analysis;
  const setsHandler =
    ['onerror', 'isOnErrorTest'].some((name) => program.globalRefs(name).some(({ writes }) => writes)) ||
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

// Methods that once returned nothing, and now reject. Scrolling does so for one argument that is no object.
const DROPS_PROMISE =
  /^\s*[\w$.]+\.((play|requestFullscreen|exitFullscreen|requestPointerLock)\(\)|scroll(By|To)?\([\w"']+\));/m;

/** Whether the page makes a promise that may be rejected, and does not handle it at once. */
function leavesRejections(analysis: Analysis): boolean {
  if (mentions(analysis, DROPS_PROMISE)) return true;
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
