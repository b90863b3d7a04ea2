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
import { Asserter } from './asserter.js';
import { declareGlobal, finalStatements, listEnding } from './final-checks.js';

/** Holds the harness open, runs callbacks as steps of the test, and ends it where the old test ended. */
export const asyncTests: Rule = (draft) => {
  const { lifecycle, analysis, assertions, hasFinalChecks, renames, account, helpers } = draft.plan;
  const { form, test, linger } = lifecycle;
  const finishes = draft.plan.sites.filter((site) => lifecycle.finishes.has(site) && !account.unreached.has(site));
  const live = new Set(account.finishes.map(({ site }) => site));
  const hasEnding = form === 'async' && (hasFinalChecks || linger !== 'none');
  const sharedEnding =
    hasEnding &&
    (live.size !== 1 ||
      draft.plan.endingEntry !== undefined ||
      [...live].some(({ host, fn }) => host || fn.script.goal === 'handler'))
      ? unusedName(analysis, 'endTest', 'finishTest')
      : undefined;
  const steps = new Set([...assertions.modes].filter(([, mode]) => mode === 'step').map(([fn]) => fn));
  const closing = new Map(
    finishes
      .filter((site) => !hasEnding && steps.has(site.fn) && closesStep(draft, site))
      .map((site) => [site.fn, site]),
  );

  for (const site of finishes) {
    const page = new Asserter(draft, site.host);
    const statement = statementOf(site.node);
    // A finish that only a failure leads to has nothing left to wait for.
    const endsInFull = hasEnding && (live.has(site) || account.evidence.printsOf(site).length === 0 || live.size === 0);
    const named = endsInFull ? sharedEnding : form === 'async' ? undefined : 'done';
    if (closing.get(site.fn) === site) draft.dropped.add(statement!);
    else if (site.node.type !== 'CallExpression') {
      const unnamed = (): t.Node => (endsInFull ? endingCallback(draft) : js`${page.test}.step_func_done()`);
      draft.replace(site.node, named ? page.global(named) : unnamed());
    } else {
      const finish = named ? call(page.global(named)) : endsInFull ? ending(draft) : js`${page.test}.done()`;
      if (statement) finishAt(draft, statement, finish);
      else draft.replace(site.node, finish);
    }
  }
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
  if (form === 'load') draft.epilogue.push(js`window.addEventListener('load', ${endingCallback(draft)})`);
  if (form !== 'sync' && form !== 'promise' && form !== 'helper') open(draft, sharedEnding);
};

function open(draft: Draft, sharedEnding: string | undefined): void {
  const { lifecycle, hasFinalChecks, endingEntry } = draft.plan;
  const { form, test, linger } = lifecycle;
  if (form === 'single' || form === 'done') {
    draft.setUp(form === 'single' ? 'single_test' : 'explicit_done', true);
    const atOnce = endingEntry && arrow(listEnding(draft));
    if (hasFinalChecks || linger !== 'none')
      draft.prelude.push(call(draft.support('before_done'), arrow(finalStatements(draft)), atOnce));
    return;
  }
  draft.prelude.push(declareGlobal(draft, test, call('async_test')));
  if (sharedEnding) draft.prelude.push(declareGlobal(draft, sharedEnding, endingFunction(draft)));
}

/** The code that ends an async_test, once the old page's text would have been taken. */
function ending(draft: Draft): t.Node {
  const { linger } = draft.plan.lifecycle;
  const test = id(draft.plan.lifecycle.test);
  const [checks, done] = [finalStatements(draft), js`${test}.done()`];
  const end = arrow(checks.length > 0 ? [...checks, done] : done);
  if (linger === 'load') return js`${draft.support('after_load')}(${test}.step_func(${end}))`;
  return linger === 'task' ? js`${test}.step_timeout(${end}, 0)` : js`${test}.step(${end})`;
}

function endingFunction(draft: Draft): t.Node {
  return arrow(draft.plan.endingEntry?.at === 'finish' ? [listEnding(draft), ending(draft)] : ending(draft));
}

function endingCallback(draft: Draft): t.Node {
  const { lifecycle, hasFinalChecks } = draft.plan;
  if (lifecycle.linger !== 'none') return endingFunction(draft);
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
function finishAt(draft: Draft, statement: t.Statement, finish: t.Node): void {
  const guard = runnerGuardAround(statement);
  if (guard && bodyOf(guard.consequent).length === 1) return draft.replace(guard, finish);
  if (!guard || siblingOf(statement, 1) || !statementsIn(parentOf(guard))) return draft.replace(statement, finish);
  draft.remove(statement);
  draft.insertAfter(guard, finish);
}

function runnerGuardAround(statement: t.Statement): t.IfStatement | undefined {
  const parent = parentOf(statement)!;
  const guard = parent.type === 'BlockStatement' ? parentOf(parent)! : parent;
  return guard.type === 'IfStatement' && !guard.alternate && RUNNER_NAMES.includes(lastName(guard.test) ?? '')
    ? guard
    : undefined;
}
