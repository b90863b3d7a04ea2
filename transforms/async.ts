import type * as t from '@babel/types';
import { bodyOf, lastName, parentOf, runsAny, statementOf, statementsIn } from '../src/analyse/ast.js';
import { siblingOf } from '../src/analyse/control-flow.js';
import type { Fn } from '../src/analyse/scan.js';
import type { Site } from '../src/analyse/site.js';
import type { Draft, Rule, ScriptDraft } from '../src/edit/draft.js';
import { indentRest, type Style } from '../src/edit/style.js';
import { RUNNER_NAMES } from '../src/harness/patterns.js';
import { unusedName } from '../src/plan/renames.js';
import { finalBlock, finalStatements, listEnding } from './final-checks.js';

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
    const script = draft.of(site.fn.script);
    const statement = statementOf(site.node);
    // A finish that only a failure leads to has nothing left to wait for.
    const endsInFull = hasEnding && (live.has(site) || account.evidence.printsOf(site).length === 0 || live.size === 0);
    const plain = form === 'async' ? `${test}.done` : 'done';
    const call = (at: t.Node = site.node): string =>
      !endsInFull
        ? `${site.host}${plain}()`
        : sharedEnding
          ? `${site.host}${sharedEnding}()`
          : indentRest(script.style.adapt(ending(draft, script.style)), script.indentAt(at.start!));
    const reference = (): string =>
      endsInFull && !sharedEnding
        ? indentRest(script.style.adapt(endingCallback(draft, script.style)), script.indentAt(site.node.start!))
        : site.host + (endsInFull ? sharedEnding! : form === 'async' ? `${test}.step_func_done()` : 'done');
    if (closing.get(site.fn) === site) script.dropped.add(statement!);
    else if (site.node.type !== 'CallExpression') script.replace(site.node, reference);
    else if (statement) finishAt(script, statement, call);
    else script.replace(site.node, () => call());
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
    if (isPageFunction && !helpers.has(script)) draft.of(script).replace(string, renames.globals.get(name) ?? name);
  }
  for (const { node, from, fn } of stepUses) {
    const script = draft.of(from.script);
    script.replace(node, () => `${test}.${closing.has(fn) ? 'step_func_done' : 'step_func'}(${script.text(node)})`);
  }
  if (form === 'load')
    draft.epilogue = (style) => `window.addEventListener(${style.quote('load')}, ${endingCallback(draft, style)});`;
  if (form !== 'sync' && form !== 'promise' && form !== 'helper')
    draft.prelude.push((style) => opening(draft, style, sharedEnding));
};

function opening(draft: Draft, style: Style, sharedEnding: string | undefined): string {
  const { lifecycle, analysis, hasFinalChecks } = draft.plan;
  const { form, test, linger } = lifecycle;
  if (form === 'single' || form === 'done') {
    const setup = `setup({ ${form === 'single' ? 'single_test' : 'explicit_done'}: true });`;
    if (!hasFinalChecks && linger === 'none') return setup;
    const atOnce = draft.plan.endingEntry ? `, () => ${listEnding(draft, style)}` : '';
    return `${setup}\n${draft.need('before_done')}(() => ${hasFinalChecks ? finalBlock(draft, style) : '{}'}${atOnce});`;
  }
  // A frame can reach a `var` through `parent`, but not a `const`.
  const declare = analysis.scripts.some(({ subframe }) => subframe) ? 'var' : 'const';
  return `${declare} ${test} = async_test();${sharedEnding ? `\n${declare} ${sharedEnding} = ${endingFunction(draft, style)};` : ''}`;
}

/** The code that ends an async_test, once the old page's text would have been taken. */
function ending(draft: Draft, style: Style): string {
  const { test, linger } = draft.plan.lifecycle;
  const end = `${test}.done();`;
  const block = finalStatements(draft, style).length > 0 ? finalBlock(draft, style, end) : end.slice(0, -1);
  if (linger === 'load') return `${draft.need('after_load')}(${test}.step_func(() => ${block}))`;
  return linger === 'task' ? `${test}.step_timeout(() => ${block}, 0)` : `${test}.step(() => ${block})`;
}

function endingFunction(draft: Draft, style: Style): string {
  const code = ending(draft, style);
  if (draft.plan.endingEntry?.at !== 'finish') return `() => ${code}`;
  return `() => {\n    ${listEnding(draft, style)};\n    ${indentRest(code, '    ')};\n}`;
}

function endingCallback(draft: Draft, style: Style): string {
  const { lifecycle, hasFinalChecks } = draft.plan;
  if (lifecycle.linger !== 'none') return endingFunction(draft, style);
  return `${lifecycle.test}.step_func_done(${hasFinalChecks ? `() => ${finalBlock(draft, style)}` : ''})`;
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
function finishAt(script: ScriptDraft, statement: t.Statement, call: (at?: t.Node) => string): void {
  const guard = runnerGuardAround(statement);
  if (guard && bodyOf(guard.consequent).length === 1) return script.replaceStatement(guard, () => [`${call(guard)};`]);
  if (!guard || siblingOf(statement, 1) || !statementsIn(parentOf(guard)))
    return script.replaceStatement(statement, () => [`${call()};`]);
  script.remove(statement);
  script.replaceStatement(guard, () => [script.text(guard), `${call(guard)};`]);
}

function runnerGuardAround(statement: t.Statement): t.IfStatement | undefined {
  const parent = parentOf(statement)!;
  const guard = parent.type === 'BlockStatement' ? parentOf(parent)! : parent;
  return guard.type === 'IfStatement' && !guard.alternate && RUNNER_NAMES.includes(lastName(guard.test) ?? '')
    ? guard
    : undefined;
}
