import type { Analysis } from '../analyse/analyse.js';
import { assignedValue, runsAny } from '../analyse/ast.js';
import { isConditional, isFollowedBy } from '../analyse/control-flow.js';
import type { Fn } from '../analyse/scan.js';
import { decline } from '../analyse/script.js';
import type { Site } from '../analyse/sites.js';
import { findPromiseDriver, type PromiseDriver } from './promise-driver.js';
import { isCheck, mentions, nodesReaching } from './reach.js';
import { unusedName } from './renames.js';

/**
 * What keeps the harness open.
 * `sync`: nothing. `load`: an async_test that ends after the load event. `async`: one that the page ends.
 * `promise`: a promise_test. `done`: the global done(), for a script that also runs in a worker.
 */
export type Form = 'sync' | 'load' | 'async' | 'promise' | 'done';

export interface Lifecycle {
  form: Form;
  /** The variable that holds the test object. */
  test: string;
  /** The sites that end the test. Any other `finish` is dead code. */
  finishes: Set<Site>;
  /** Checks can still run after a finish, in the same task. */
  finishesEarly: boolean;
  driver?: PromiseDriver;
}

const LATE_CODE =
  /\bon(load|pageshow)\b|["'](load|pageshow)["']|\bset(Timeout|Interval)\b|\brequestAnimationFrame\b|\bpostMessage\b/;

export function planLifecycle(analysis: Analysis, hasFinalChecks: boolean): Lifecycle {
  const { sites, calls, program } = analysis;
  const live = sites.filter(({ fn }) => calls.isReachable(fn));
  const finishes = live.filter(({ kind }) => kind === 'finish');
  const flag = program.globalRefs('jsTestIsAsync').find(({ node, scope }) => {
    const value = assignedValue(node);
    return value && !(value.type === 'BooleanLiteral' && !value.value) && calls.isReachable(scope.fn);
  });
  const wait = live.find(({ kind }) => kind === 'wait');
  const asksToWait = flag ? { node: flag.node, fn: flag.scope.fn } : wait;
  const hasT =
    [...program.scans.values()].some(({ refs }) => refs.some(({ name }) => name === 't')) ||
    analysis.namesInChecks.has('t');
  const lifecycle = (form: Form, driver?: PromiseDriver): Lifecycle => ({
    form,
    driver,
    test: hasT ? unusedName(analysis, 'asyncTest') : 't',
    finishes: new Set(form === 'async' || form === 'done' ? finishes : []),
    finishesEarly: (form === 'async' || form === 'done') && finishesEarly(analysis, finishes),
  });

  if (analysis.servesWorker) {
    if (finishes.length > 0) return lifecycle('done');
    decline(analysis.scripts.at(-1)!, 0, 'never-finishes', 'The worker never calls finishJSTest().');
  }
  const endsAtOnce = finishes.some(
    ({ node, fn }) =>
      isTopLevel(fn) &&
      node.type === 'CallExpression' &&
      !isConditional(node) &&
      !runsAny(fn.node, ({ type }) => type === 'AwaitExpression'),
  );
  const waits = asksToWait !== undefined && finishes.length > 0 && !endsAtOnce;
  const endsElsewhere = live.some(({ kind }) => kind === 'worker') || analysis.hasHarnessFrames;
  if (
    asksToWait &&
    finishes.length === 0 &&
    !endsElsewhere &&
    (!asksToWait.fn.parent || calls.isLoadHandler(asksToWait.fn))
  ) {
    decline(
      asksToWait.fn.script,
      asksToWait.node,
      'never-finishes',
      'The page waits, but nothing that it loads ends the test.',
    );
  }
  const driver =
    hasFinalChecks || analysis.scripts.some(({ frame }) => frame)
      ? undefined
      : findPromiseDriver(analysis, waits ? finishes : []);
  if (driver) return lifecycle('promise', driver);
  if (waits) return lifecycle('async');
  return lifecycle(checksAfterParsing(analysis, live, hasFinalChecks) ? 'load' : 'sync');
}

function isTopLevel({ parent, script }: Fn): boolean {
  return !parent && script.goal !== 'handler' && !script.frame;
}

// The old runner read the page only after load, so what ran until then counted.
function checksAfterParsing(analysis: Analysis, live: Site[], hasFinalChecks: boolean): boolean {
  const { calls, scripts } = analysis;
  if (live.some(({ kind }) => kind === 'wait-for')) return true;
  const active = live.filter(
    (site) => isCheck(site) || site.kind === 'print' || site.kind === 'run' || site.kind === 'worker',
  );
  const running = [
    ...calls.withCallers(
      active.map(({ fn }) => fn),
      ({ kind }) => kind === 'call',
    ),
  ];
  if (running.some(({ script }) => script.frame)) return true;
  const isLate =
    mentions(analysis, LATE_CODE) || scripts.some(({ event }) => event === 'onload' || event === 'onpageshow');
  if (hasFinalChecks)
    return (
      isLate ||
      scripts.some(({ goal }) => goal !== 'classic') ||
      mentions(analysis, /DOMContentLoaded|\.on[a-z]+\s*=|\.then\(/)
    );
  return isLate && running.some((fn) => calls.isCallback(fn));
}

function finishesEarly(analysis: Analysis, finishes: Site[]): boolean {
  const checking = nodesReaching(analysis, analysis.sites.filter(isCheck));
  const finishing = analysis.calls.withCallers(
    finishes.map(({ fn }) => fn),
    ({ kind }) => kind === 'call',
  );
  const calls = [...finishing].flatMap((fn) => analysis.calls.usesOf(fn).filter(({ kind }) => kind === 'call'));
  return [...finishes.filter(({ node }) => node.type === 'CallExpression'), ...calls].some(({ node }) =>
    isFollowedBy(node, (later) => checking.has(later)),
  );
}
