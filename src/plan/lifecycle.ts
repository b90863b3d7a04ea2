import type { Analysis } from '../analyse/analyse.js';
import { runsAny } from '../analyse/ast.js';
import { isConditional } from '../analyse/control-flow.js';
import type { Fn } from '../analyse/scan.js';
import { decline } from '../analyse/script.js';
import type { Site } from '../analyse/site.js';
import { edgesFrom } from '../ledger/control.js';
import { follows } from '../trace/memory.js';
import type { Print, ExceptionEdge, Task } from '../trace/model.js';
import type { Facts } from './facts.js';
import { findPromiseDriver, type PromiseDriver } from './promise-driver.js';
import { mentions } from './reach.js';
import { unusedName } from './renames.js';

/**
 * What keeps the harness open.
 * `sync`: nothing. `load`: an async_test that ends after the load event. `async`: one that the page ends.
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
  /** What the old page could still print after its finish, or after load: nothing, the rest of the task, or its load handlers. */
  linger: 'none' | 'task' | 'load';
  /** A promise_test has to be followed by a wait, even where there is nothing to assert after it. */
  awaitsRejections: boolean;
  /** It may take longer than the harness allows by default. */
  isLong: boolean;
  /** It may load itself again, so a failure in one load must not end the test. */
  reloads: boolean;
  driver?: PromiseDriver;
}

const RELOADS_ITSELF = /location\.(search|reload|hash)|\blocation(\.href)?\s*=[^=]|history\.(back|go|forward)/;
const DELAYS_LOAD = /^(img|iframe|frame|object|embed|video|audio|image)$/;
const MAKES_LOADER = /\bnew Image\b|createElement\(["'](img|iframe|object|embed|link|script|video|audio)/;
/** Chromium's runner allows 6 seconds, and testharness.js 10. */
const LONG_WAIT_MS = 4000;

export function planLifecycle(facts: Facts): Lifecycle {
  const { analysis, account, helpers, uncaughtErrors } = facts;
  const { calls, program, waitsAt } = analysis;
  const live = analysis.sites.filter(({ fn }) => calls.isReachable(fn));
  const allFinishes = analysis.sites.filter(({ kind }) => kind === 'finish');
  const finishes = live.filter(({ kind }) => kind === 'finish');
  const hasT =
    [...program.scans].some(([script, { refs }]) =>
      refs.some(({ name, binding }) => name === 't' && !(helpers.has(script) && binding?.scope)),
    ) || analysis.namesInChecks.has('t');
  const active = activePrints(facts);
  const stragglers = stragglersOf(facts, active);
  const lifecycle = (form: Form, driver?: PromiseDriver): Lifecycle => {
    const mayReject = mayRejectUnseen(facts, form, stragglers);
    return {
      form,
      driver,
      reloads: form === 'async' && mentions(analysis, RELOADS_ITSELF),
      test: hasT ? unusedName(analysis, 'asyncTest') : 't',
      finishes: new Set(form === 'sync' || form === 'load' || form === 'promise' ? [] : allFinishes),
      linger: form === 'helper' ? 'none' : mayReject ? 'load' : lingerOf(facts, form, active, stragglers),
      awaitsRejections: form === 'promise' && mayReject,
      isLong:
        form !== 'sync' &&
        form !== 'load' &&
        account.finishes.length > 0 &&
        account.finishes.every(({ task }) => task.delay >= LONG_WAIT_MS),
    };
  };
  if (analysis.isHelperAlone) return lifecycle('helper');

  const endsInHelper = (prints: Print[]): boolean =>
    prints.some(({ site }) => site.kind === 'finish' && helpers.has(site.fn.script));
  const needsSubtests =
    account.hasFailure ||
    facts.baseline?.threw ||
    uncaughtErrors !== 'fail' ||
    facts.caution !== 'natural' ||
    [...helpers.values()].some(({ opensSubtests }) => opensSubtests);
  const endsElsewhere = live.some(({ kind }) => kind === 'worker') || analysis.hasHarnessFrames;
  const globalForm = needsSubtests || endsElsewhere ? 'done' : 'single';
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
  const waits = waitsAt !== undefined && finishes.length > 0 && !endsAtOnce;
  if (waitsAt && finishes.length === 0 && !endsElsewhere && (!waitsAt.fn.parent || calls.isLoadHandler(waitsAt.fn)))
    decline(
      waitsAt.fn.script,
      waitsAt.node,
      'never-finishes',
      'The page waits, but nothing that it loads ends the test.',
    );
  // A promise_test has no place at which to note that the old test had ended.
  const printsAfterEnd = account.evidence.claims.some(
    ({ lines }) => lines[0]!.number > (facts.baseline?.ending ?? Infinity),
  );
  const driver =
    (waits && printsAfterEnd) ||
    uncaughtErrors !== 'fail' ||
    analysis.scripts.some(({ subframe }) => subframe) ||
    endsInHelper(account.finishes)
      ? undefined
      : findPromiseDriver(facts, waits);
  if (driver) return lifecycle('promise', driver);
  // Only the global done() can be called from a helper. It also ends the page at once on an uncaught error.
  if (
    waits &&
    (endsInHelper(account.evidence.trace.prints) ||
      facts.baseline?.threw ||
      uncaughtErrors === 'noted' ||
      uncaughtErrors === 'expected')
  )
    return lifecycle(globalForm);
  if (waits) return lifecycle('async');
  return lifecycle(printsLate(facts, active) ? 'load' : 'sync');
}

/** Whether the page has something that its load event waits for. */
export function mayLoadSlowly(analysis: Analysis): boolean {
  const elements = analysis.document?.markup.elements ?? [];
  return elements.some(({ tag }) => DELAYS_LOAD.test(tag)) || mentions(analysis, MAKES_LOADER);
}

function isTopLevel({ parent, script }: Fn): boolean {
  return !parent && script.goal !== 'handler' && !script.subframe;
}

/** The prints that the new page still acts on. */
function activePrints({ account: { evidence, marks, pinned, unreached, screened } }: Facts): Print[] {
  return evidence.trace.prints.filter(({ site }) =>
    site.kind === 'print'
      ? marks.of(site) || pinned.has(site) || unreached.has(site) || screened.has(site)
      : /^(check|run|wait-for|pass|fail|worker)$/.test(site.kind),
  );
}

// The old runner read the page only after load, so what ran until then counted.
function printsLate(facts: Facts, active: Print[]): boolean {
  const { pageText, marks } = facts.account;
  return (
    Boolean(pageText.lines) ||
    pageText.isScreened ||
    [...active, ...marks.standIns.keys()].some(({ task }) => task.parent)
  );
}

/** The prints of callbacks that the finish does not wait for. */
function stragglersOf(facts: Facts, active: Print[]): Print[] {
  const { control, finishes } = facts.account;
  return active.filter(({ task }) => {
    const open = control.openTask(task);
    return open !== undefined && !finishes.every((finish) => follows(finish.task, (other) => other === open));
  });
}

/** Whether a check can fail in a promise that nothing waits for, which is reported only in a later task. */
function mayRejectUnseen(facts: Facts, form: Form, stragglers: Print[]): boolean {
  if (stragglers.length === 0) return false;
  // An async_test takes the failures of the page's own checks at once, in its steps.
  const isBare = ({ fn, kind }: Site): boolean =>
    fn.script.helper === true || kind === 'run' || (form !== 'async' && form !== 'load');
  const { prints } = facts.account.evidence.trace;
  const finishing = new Set(
    prints.filter(({ site }) => site.kind === 'finish').map(({ exceptionEdge }) => exceptionEdge),
  );
  const isWaitedFor = (exceptionEdge: ExceptionEdge): boolean =>
    edgesFrom([exceptionEdge]).some((outer) => finishing.has(outer));
  return stragglers.some(
    ({ site, task, exceptionEdge }) =>
      isBare(site) && /^(then|catch|finally|await)$/.test(task.via) && !isWaitedFor(exceptionEdge),
  );
}

function lingerOf(facts: Facts, form: Form, active: Print[], stragglers: Print[]): Lifecycle['linger'] {
  const { account, hasFinalChecks } = facts;
  if (form === 'load') {
    // A load handler that is added late, or a timer that it starts, comes after the listener that ends the test.
    const isLate = (task: Task): boolean =>
      task.via === 'setTimeout' || (task.via === 'window load' && task.parent!.parent !== undefined);
    const tasks = account.pageText.lines ? account.evidence.trace.tasks : active.map(({ task }) => task);
    return tasks.some((task) => follows(task, isLate)) ? 'task' : 'none';
  }
  const isOnLoad = (task: Task): boolean => task.via === 'window load';
  const isBeforeLoad = account.finishes.some(({ task }) => !follows(task, isOnLoad));
  if (isBeforeLoad && active.some(({ task }) => follows(task, isOnLoad))) return 'load';
  const waitsForLoader = ({ task }: Print): boolean => follows(task, ({ via }) => /^(frame|(window )?load)$/.test(via));
  if (!account.finishes.every(waitsForLoader) && stragglers.length > 0 && mayLoadSlowly(facts.analysis)) return 'load';
  const mayComeInSameTask = ({ task, site }: Print): boolean =>
    account.finishes.some((finish) =>
      task.via === 'then' && site.kind !== 'fail' && /^(then|finally|await)$/.test(finish.task.via)
        ? follows(finish.task, (other) => other === task.parent)
        : finish.task === task.parent,
    );
  if (stragglers.some(mayComeInSameTask)) return 'task';
  const lastAt = new Map(
    active
      .filter((print) => !account.control.isDoomed(print) && print.site.kind !== 'fail')
      .map(({ task, at }) => [task, at]),
  );
  const goesOn = ({ task, at }: Print): boolean =>
    (lastAt.get(task) ?? 0) > at ||
    (!task.isAsync && (lastAt.get(task.parent!) ?? 0) > task.startedAt) ||
    (task.repeats && lastAt.has(task));
  // A timer that does nothing but finish is a task of its own already.
  const isOwnTask = ({ task }: Print): boolean => task.via === 'setTimeout' && !lastAt.has(task);
  const lastLine = facts.baseline?.ending ?? 0;
  if (account.finishes.every(isOwnTask) && account.evidence.claims.every(({ lines }) => lines[0]!.number < lastLine))
    return 'none';
  return (hasFinalChecks && (account.list !== undefined || account.finishes.some(({ task }) => !task.parent))) ||
    account.finishes.some(goesOn)
    ? 'task'
    : 'none';
}
