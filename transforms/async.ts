import type * as t from '@babel/types';
import { bodyOf, lastName, parentOf, runsAny, statementOf, statementsIn } from '../src/analyse/ast.js';
import { siblingOf } from '../src/analyse/control-flow.js';
import type { Fn } from '../src/analyse/scan.js';
import type { Site } from '../src/analyse/site.js';
import type { Draft, Rule } from '../src/edit/draft.js';
import { RUNNER_NAMES } from '../src/harness/patterns.js';
import { unusedName } from '../src/plan/renames.js';
import { arrow, call, id, member } from '../src/syntax/build.js';
import { fromTemplate, js } from '../src/syntax/template.js';
import type { Print } from '../src/trace/model.js';
import { Asserter } from './asserter.js';
import { appendTo, finalStatements, finalSubtest } from './final-checks.js';
import { declareGlobal } from './tallies.js';

/** Holds the harness open, runs callbacks as steps of the test, and ends it where the old test ended. */
export const asyncTests: Rule = (draft) => {
  const { lifecycle, analysis, assertions, renames, helpers } = draft.plan;
  const { form, test, endsIn } = lifecycle;
  const steps = new Set([...assertions.modes].filter(([, mode]) => mode === 'step').map(([fn]) => fn));
  if (form === 'single' || form === 'done' || (form === 'sync' && endsIn))
    draft.setUp(form === 'single' ? 'single_test' : 'explicit_done', true);
  if (form === 'async' || form === 'load') draft.prelude.push(declareGlobal(draft, test, call('async_test')));
  const closing = new Set([...writeFinishes(draft, steps), ...endWithLoad(draft, steps)]);
  const stepUses = [...steps].flatMap((fn) =>
    analysis.calls
      .usesOf(fn)
      .filter(({ kind }) => kind === 'callback')
      .map((use) => ({ ...use, fn })),
  );
  const stepNodes = new Set(stepUses.map(({ node }) => node));
  for (const [string, name] of analysis.calls.timerStrings) {
    const { script } = analysis.program.fnAround(string);
    const isPageFunction =
      name !== 'finishJSTest' &&
      (renames.globals.has(name) || stepNodes.has(string) || lifecycle.driver?.reference === string);
    if (isPageFunction && !helpers.has(script)) draft.replace(string, fromTemplate(renames.globals.get(name) ?? name));
  }
  for (const { node, fn } of stepUses)
    draft.replace(node, call(member(id(test), closing.has(fn) ? 'step_func_done' : 'step_func'), node));
};

/** Ends the test at each finish. Returns the steps that do so by returning. */
function writeFinishes(draft: Draft, steps: Set<Fn>): Fn[] {
  const { lifecycle, analysis, account, assertions, hasFinalChecks, helpers, rethrows } = draft.plan;
  const { form, linger } = lifecycle;
  const live = new Set(account.finishes.map(({ site }) => site));
  let hasEnding = lifecycle.finishes.size > 0 && form !== 'helper' && (hasFinalChecks || linger !== 'none');
  // A helper calls the global done(), and a failure just before it must not go to a handler of the page's.
  const isOutOfReach = ({ site, exceptionEdge }: Print): boolean =>
    helpers.has(site.fn.script) || rethrows.swallowsFailure(exceptionEdge);
  if ((form === 'single' || form === 'done') && !lifecycle.endsIn && (hasFinalChecks || linger !== 'none')) {
    hasEnding = live.size > 0 && linger !== 'load' && !account.finishes.some(isOutOfReach);
    // The harness fails a page that has no subtest.
    const last = (): t.Node[] => (form === 'done' && hasFinalChecks ? [finalSubtest(draft)] : finalStatements(draft));
    if (!hasEnding) draft.prelude.push(call(draft.support('before_done'), arrow(last())));
  }
  const own = draft.plan.sites.filter((one) => lifecycle.finishes.has(one) && !account.unreached.has(one));
  // The trace may have missed the caller of a finish that has no print, so that one ends the test in full too.
  const isUnseen = (site: Site): boolean => account.evidence.printsOf(site).length === 0;
  const isShared =
    hasEnding &&
    (live.size !== 1 ||
      (hasFinalChecks && own.some(isUnseen)) ||
      [...live].some(({ host, fn }) => host || fn.script.goal === 'handler'));
  const shared = isShared ? unusedName(analysis, 'endTest', 'finishTest') : undefined;
  if (shared) draft.prelude.push(declareGlobal(draft, shared, endingFunction(draft)));

  const closing: Fn[] = [];
  for (const site of own) {
    const page = new Asserter(draft, site.host);
    const statement = statementOf(site.node);
    // A finish that only a failure leads to has nothing left to wait for.
    const endsInFull = hasEnding && (live.has(site) || isUnseen(site) || live.size === 0);
    const named = endsInFull ? shared : form === 'async' ? undefined : 'done';
    const isInStep =
      form === 'async' &&
      assertions.modes.has(site.fn) &&
      !shared &&
      linger === 'none' &&
      !account.finishes.some(isOutOfReach);
    if (steps.has(site.fn) && closesStep(draft, site) && (!hasEnding || (isInStep && endsInFull))) {
      closing.push(site.fn);
      if (endsInFull) finishAt(draft, statement!, finalStatements(draft));
      else draft.dropped.add(statement!);
    } else if (site.node.type !== 'CallExpression') {
      const unnamed = (): t.Node => (endsInFull ? endingCallback(draft) : js`${page.test}.step_func_done()`);
      draft.replace(site.node, named ? page.global(named) : unnamed());
    } else {
      const whole = (): t.Node[] =>
        isInStep && statement ? [...finalStatements(draft), js`${page.test}.done()`] : ending(draft);
      const finish = named ? [call(page.global(named))] : endsInFull ? whole() : [js`${page.test}.done()`];
      if (statement) finishAt(draft, statement, finish);
      else draft.replace(site.node, finish.length > 1 ? call(arrow(finish)) : finish);
    }
  }
  return closing;
}

/** Ends a page that does not wait when it has loaded. Returns the step that does so by returning, if there is one. */
function endWithLoad(draft: Draft, steps: Set<Fn>): Fn[] {
  const { form, endsIn } = draft.plan.lifecycle;
  if (form === 'load' && !endsIn) draft.epilogue.push(js`window.addEventListener('load', ${endingCallback(draft)})`);
  if (!endsIn || form === 'sync') return [];
  appendTo(draft, endsIn, steps.has(endsIn) ? finalStatements(draft) : ending(draft));
  return steps.has(endsIn) ? [endsIn] : [];
}

/** The code that ends the test, once the old page's text would have been taken. */
function ending(draft: Draft): t.Node[] {
  const { lifecycle, hasFinalChecks } = draft.plan;
  const { form, linger } = lifecycle;
  if (form === 'single' || form === 'done') {
    const end = [...(form === 'done' && hasFinalChecks ? [finalSubtest(draft)] : finalStatements(draft)), call('done')];
    return linger === 'none' ? end : [call('step_timeout', end.length > 1 ? arrow(end) : id('done'), 0)];
  }
  const test = id(lifecycle.test);
  const [checks, done] = [finalStatements(draft), js`${test}.done()`];
  const end = arrow(checks.length > 0 ? [...checks, done] : done);
  if (linger === 'load') return [js`${draft.support('after_load')}(${test}.step_func(${end}))`];
  return [
    linger === 'task' ? js`${test}.step_timeout(${end}, 0)` : checks.length > 0 ? js`${test}.step(${end})` : done,
  ];
}

function endingFunction(draft: Draft): t.Node {
  const [only, ...more] = ending(draft);
  return arrow(more.length > 0 ? [only!, ...more] : only!);
}

function endingCallback(draft: Draft): t.Node {
  const { lifecycle, hasFinalChecks } = draft.plan;
  if (lifecycle.linger !== 'none' || (lifecycle.form !== 'async' && lifecycle.form !== 'load'))
    return endingFunction(draft);
  return js`${id(lifecycle.test)}.step_func_done(${hasFinalChecks ? arrow(finalStatements(draft)) : undefined})`;
}

/** Whether the finish is the last thing that a callback does on every path, so that step_func_done can do it. */
function closesStep(draft: Draft, { node, fn }: Site): boolean {
  const call = node.type === 'CallExpression' ? statementOf(node) : undefined;
  const statement = call && (runnerGuardAround(call) ?? call);
  const { body } = fn.node as t.Function;
  const isLast =
    statement !== undefined &&
    body.type === 'BlockStatement' &&
    body.body.at(-1) === statement &&
    (statement === call || bodyOf((statement as t.IfStatement).consequent).length === 1);
  return isLast && isOnlyCallback(draft, fn) && !runsAny(body, ({ type }) => type === 'ReturnStatement');
}

function isOnlyCallback(draft: Draft, fn: Fn): boolean {
  return draft.plan.analysis.calls.usesOf(fn).every(({ kind }) => kind === 'callback');
}

// The new test has to end with or without a runner, so the call leaves its `if (window.testRunner)`.
function finishAt(draft: Draft, statement: t.Statement, finish: t.Node[]): void {
  const guard = runnerGuardAround(statement);
  if (guard && bodyOf(guard.consequent).length === 1) return draft.replace(guard, finish);
  if (!guard || siblingOf(statement, 1) || !statementsIn(parentOf(guard))) return draft.replace(statement, finish);
  draft.remove(statement);
  draft.insertAfter(guard, ...finish);
}

export function runnerGuardAround(statement: t.Statement): t.IfStatement | undefined {
  const parent = parentOf(statement)!;
  const guard = parent.type === 'BlockStatement' ? parentOf(parent)! : parent;
  return guard.type === 'IfStatement' && !guard.alternate && RUNNER_NAMES.includes(lastName(guard.test) ?? '')
    ? guard
    : undefined;
}
