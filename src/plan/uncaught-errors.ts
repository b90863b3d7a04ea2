import type * as t from '@babel/types';
import type { Analysis } from '../analyse/analyse.js';
import { runsAny } from '../analyse/ast.js';
import { isConditional, isInTry } from '../analyse/control-flow.js';
import type { Fn } from '../analyse/scan.js';
import type { Caution } from '../model/migration.js';
import { mentions } from './reach.js';

/**
 * What an uncaught error does to the new test.
 * `fail`: testharness.js fails and ends it, as it does for an unhandled rejection.
 * `noted`: a subtest fails and the page goes on. Rejections are ignored, as js-test.js ignored them.
 * `expected`: the same, unless `expectError` announced it. `tolerated`: nothing, as it is the page's own business.
 */
export type UncaughtErrors = 'fail' | 'noted' | 'expected' | 'tolerated';

const LEAVES_REJECTIONS =
  /unhandledrejection|rejectionhandled|(^|[;{])\s*Promise\.reject\((?:[^()\n]|\([^()\n]*\))*\);/m;

export function planUncaughtErrors(analysis: Analysis, caution: Caution): UncaughtErrors {
  const { sites, document, servesWorker } = analysis;
  if (sites.some(({ kind, name }) => kind === 'expect-error' || name === 'shouldHaveHadError')) return 'expected';
  if (toleratesErrors(analysis)) return 'tolerated';
  if (!document || servesWorker) return 'fail';
  const outlivesError = document.hasBrokenScript || mayThrowBeforeChecks(analysis);
  return outlivesError ||
    caution === 'literal' ||
    (mentions(analysis, /reject/) && mentions(analysis, LEAVES_REJECTIONS))
    ? 'noted'
    : 'fail';
}

// testharness.js ends a page that throws before its first subtest, and the scripts after that would not count.
function mayThrowBeforeChecks({ baseline, scripts, sites, outcomes }: Analysis): boolean {
  const first = baseline?.threw
    ? sites.find((site) => !site.fn.parent && outcomes.of(site).lines.length > 0)
    : undefined;
  const earlier = first ? scripts.slice(0, scripts.indexOf(first.fn.script)) : [];
  return earlier.some(
    ({ goal, program }) => goal === 'classic' && program.body.some(({ type }) => type === 'ExpressionStatement'),
  );
}

/** Whether an uncaught error left the old test passing. */
function toleratesErrors(analysis: Analysis): boolean {
  const { program, dialect, document, baseline, scripts, calls } = analysis;
  const setsHandler =
    ['onerror', 'isOnErrorTest'].some((name) => program.globalRefs(name).some(({ writes }) => writes)) ||
    scripts.some(({ event, element, frame }) => event === 'onerror' && element?.tag === 'body' && !frame);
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
