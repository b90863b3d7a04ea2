import type { Analysis } from '../analyse/analyse.js';
import { runsAny } from '../analyse/ast.js';
import { isConditional } from '../analyse/control-flow.js';
import type { Fn } from '../analyse/scan.js';
import { decline } from '../analyse/script.js';
import type { Site } from '../analyse/site.js';
import { Evidence } from '../ledger/evidence.js';
import { isBlank } from '../ledger/shapes.js';
import type { Print } from '../trace/model.js';
import { guardsWithin } from '../trace/paths.js';
import { follows, isOnLoad } from '../trace/timing.js';
import type { Facts } from './facts.js';
import { wrappableCall } from './helper-facts.js';
import { activePrints, loadHandlerOf, needsLoad } from './late-prints.js';
import {
  lingerAfterFinish,
  lingerAfterLoad,
  mayRejectUnseen,
  printedEnding,
  stragglersOf,
  type Linger,
} from './lingering.js';
import { findPromiseDriver, type PromiseDriver } from './promise-driver.js';
import { mentions } from './reach.js';
import { unusedName } from './renames.js';

/**
 * What keeps the harness open.
 * `sync`: nothing, or the done() of its load handler. `load`: an async_test that ends after the load event.
 * `async`: one that the page ends.
 * `promise`: a promise_test. `single`: the page is one test, which the global done() ends. `done`: the page has
 * subtests, and the global done() ends it. `helper`: a shared helper, which leaves all that to its pages.
 */
export type Form = 'sync' | 'load' | 'async' | 'promise' | 'single' | 'done' | 'helper';

export interface Lifecycle {
  form: Form;
  /** The variable that holds the test object. */
  test: string;
  /** The sites that end the test. Any other `finish` is dead code. */
  finishes: Set<Site>;
  linger: Linger;
  /** The load handler of a page that does not wait. The test ends when it does. */
  endsIn?: Fn;
  /** A promise_test has to be followed by a wait, even where there is nothing to assert after it. */
  awaitsRejections: boolean;
  /** It may take longer than the harness allows by default. */
  isLong: boolean;
  /** It may load itself again, so a failure in one load must not end the test. */
  reloads: boolean;
  driver?: PromiseDriver;
}

export const RELOADS = /location\.reload\(/;
const RELOADS_ITSELF = /location\.(search|reload|hash)|\blocation(\.href)?\s*=[^=]|history\.(back|go|forward)/;
/** Chromium's runner allows 6 seconds, and testharness.js 10. */
const LONG_WAIT_MS = 4000;

/** `t`, unless the scripts use that name. */
function nameOfTest({ analysis, helpers }: Facts): string {
  const { program, namesInChecks } = analysis;
  const isTaken =
    [...program.scans].some(([script, { refs }]) =>
      refs.some(({ name, binding }) => name === 't' && !(helpers.has(script) && binding?.scope)),
    ) ||
    namesInChecks.has('t') ||
    program.globals.has('t');
  return isTaken ? unusedName(analysis, 'asyncTest') : 't';
}

/** A helper opens no test and waits for nothing. Any of its finishes may be the one that ends a page. */
export const lifecycleOfHelper = (facts: Facts): Lifecycle => ({
  form: 'helper',
  test: nameOfTest(facts),
  finishes: new Set(facts.analysis.sites.filter(({ kind }) => kind === 'finish')),
  linger: 'none',
  awaitsRejections: false,
  isLong: false,
  reloads: false,
});

export function planLifecycle(facts: Facts): Lifecycle {
  const { analysis, account, helpers, uncaughtErrors } = facts;
  const { calls, waitsAt } = analysis;
  const live = analysis.sites.filter(({ fn }) => calls.isReachable(fn));
  const allFinishes = analysis.sites.filter(({ kind }) => kind === 'finish');
  const finishes = live.filter(({ kind }) => kind === 'finish');
  const active = activePrints(facts);
  const stragglers = stragglersOf(facts, active);
  const lifecycle = (form: Form, driver?: PromiseDriver, endsIn?: Fn): Lifecycle => {
    const mayReject = form !== 'sync' && !endsIn && mayRejectUnseen(facts, form, stragglers);
    const linger = (): Linger => {
      if (form === 'sync' || endsIn) return 'none';
      if (mayReject) return 'load';
      return form === 'load' ? lingerAfterLoad(facts, active) : lingerAfterFinish(facts, active, stragglers);
    };
    return {
      form,
      driver,
      endsIn,
      reloads: form === 'async' && mentions(analysis, RELOADS_ITSELF),
      test: nameOfTest(facts),
      finishes: new Set(form === 'sync' || form === 'load' || form === 'promise' || endsIn ? [] : allFinishes),
      linger: linger(),
      awaitsRejections: form === 'promise' && mayReject,
      isLong:
        form !== 'sync' &&
        form !== 'load' &&
        account.finishes.length > 0 &&
        account.finishes.every(({ task }) => task.delay >= LONG_WAIT_MS),
    };
  };

  const endsInHelper = (prints: readonly Print[]): boolean =>
    prints.some(({ site }) => site.kind === 'finish' && helpers.has(site.fn.script));
  const needsSubtests =
    account.hasFailure ||
    facts.baseline?.threw ||
    uncaughtErrors !== 'fail' ||
    facts.caution !== 'natural' ||
    [...helpers.values()].some(({ opensSubtests }) => opensSubtests);
  const endsElsewhere = live.some(({ kind }) => kind === 'worker') || analysis.hasHarnessFrames;
  // After `location.reload()` only the last load counts, so a failure in the first must not end the page.
  const reloads = mentions(analysis, RELOADS);
  // Without its one load listener the page would have no subtest, which fails. A single test would pass.
  const isUnwaited = ({ task }: Print): boolean =>
    isOnLoad(task) && !account.finishes.every((finish) => follows(finish.task, (outer) => outer === task));
  const hangsOnListener = active.length > 0 && active.every(isUnwaited);
  const globalForm = needsSubtests || endsElsewhere || reloads || hangsOnListener ? 'done' : 'single';
  if (analysis.servesWorker) {
    if (finishes.length > 0) return lifecycle(helpers.size > 0 ? globalForm : 'done');
    decline(analysis.scripts.at(-1)!, 0, 'never-finishes', 'The worker never calls finishJSTest().');
  }
  const endsAtOnce = finishes.some(
    ({ node, fn }) =>
      isTopLevel(fn) &&
      node.type === 'CallExpression' &&
      !isConditional(node) &&
      !runsAny(fn.node, ({ type }) => type === 'AwaitExpression'),
  );
  const waits =
    waitsAt !== undefined && finishes.length > 0 && !endsAtOnce && !(endsElsewhere && account.finishes.length === 0);
  if (waitsAt && finishes.length === 0 && !endsElsewhere && (!waitsAt.fn.parent || calls.isLoadHandler(waitsAt.fn)))
    decline(
      waitsAt.fn.script,
      waitsAt.node,
      'never-finishes',
      'The page waits, but nothing that it loads ends the test.',
    );
  const [lateMark] = account.tallies.flatMap(({ entries }) => entries.filter(({ claim }) => claim.print.task.isAsync));
  if (lateMark && endsElsewhere && account.finishes.length === 0)
    decline(
      lateMark.mark.script,
      lateMark.mark.node,
      'unsupported-worker',
      "The page's own callbacks have to be counted, but it is the worker that ends the test.",
      { remedy: 'Have the page wait for a message from the worker, and call finishJSTest() itself.' },
    );
  // A promise_test has no place at which to note that the old test had ended.
  const printsAfterEnd = account.evidence.claims.some(
    ({ lines }) => lines[0]!.number > (printedEnding(facts) ?? Infinity),
  );
  const driver =
    (waits && printsAfterEnd) ||
    uncaughtErrors !== 'fail' ||
    analysis.scripts.some(({ subframe }) => subframe) ||
    endsInHelper(account.finishes)
      ? undefined
      : findPromiseDriver(facts, waits);
  if (driver) return lifecycle('promise', driver);
  const assertsInOwnCallback = (print: Print): boolean =>
    /^(check|fail)$/.test(print.site.kind) &&
    helpers.has(print.site.fn.script) &&
    print.task.parent !== undefined &&
    !wrappableCall(print, helpers);
  // Only the global done() can be called from a helper. It also ends the page at once on an uncaught error.
  if (
    waits &&
    (endsInHelper(account.evidence.trace.prints) ||
      active.some(assertsInOwnCallback) ||
      hangsOnListener ||
      facts.baseline?.threw ||
      uncaughtErrors === 'noted' ||
      uncaughtErrors === 'expected')
  )
    return lifecycle(globalForm);
  if (waits) return lifecycle('async');
  if (!needsLoad(facts, active)) return lifecycle('sync');
  if (facts.caution !== 'natural' || endsElsewhere) return lifecycle('load');
  const hasParts = (fn: Fn): boolean =>
    needsSubtests ||
    active.some(({ task }) => !task.parent) ||
    facts.sites.some(
      (site) =>
        site.fn === fn &&
        site.kind === 'print' &&
        account.evidence.printsOf(site).some((print) => !isBlank(print) && !active.includes(print)),
    );
  // A handler with subtests goes on after a failure, and may return before its done().
  const whole = loadHandlerOf(facts, active, true);
  const handler = whole && hasParts(whole) ? loadHandlerOf(facts, active, false) : whole;
  // An attribute is no place for a list.
  if (!handler || (handler.node.type === 'Program' && facts.hasFinalChecks)) return lifecycle('load');
  // A handler attribute cannot be wrapped in a step, so its page is one test.
  return lifecycle(hasParts(handler) ? 'sync' : calls.isCallback(handler) ? 'load' : 'single', undefined, handler);
}

function isTopLevel({ parent, script }: Fn): boolean {
  return !parent && script.goal !== 'handler' && !script.subframe;
}

/** Whether the page waits only where no runner gets to, as in `if (!window.testRunner) jsTestIsAsync = true;`. */
export function waitsOnlyByHand(analysis: Analysis, evidence: Evidence): boolean {
  const { waitsAt } = analysis;
  const { prints } = evidence.trace;
  if (!waitsAt || !isConditional(waitsAt.node)) return false;
  // A helper that waits only if the page's address asks for it, as with `?delay=100`, prints nothing that way.
  const isOption = ({ site, task, guard }: Print): boolean =>
    site.fn.script.helper === true &&
    evidence.baseline !== undefined &&
    !evidence.claims.some(({ print }) => print.task.parent) &&
    guardsWithin(task, guard).some(({ fromBrowser }) => !fromBrowser);
  const isReached = (kinds: RegExp): boolean => prints.some((print) => kinds.test(print.site.kind) && !isOption(print));
  // The trace has the calls of `waitUntilDone()`, but not the flag.
  const areCalls = !mentions(analysis, /jsTestIsAsync/);
  return !isReached(/^(wait|worker)$/) && (areCalls || !isReached(/^finish$/));
}
