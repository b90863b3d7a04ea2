import type * as t from '@babel/types';
import { bodyOf, lastName, parentOf, runsAny, statementOf, statementsIn } from '../src/analyse/ast.js';
import { siblingOf } from '../src/analyse/control-flow.js';
import type { Fn } from '../src/analyse/scan.js';
import { RUNNER_NAMES, type Site } from '../src/analyse/sites.js';
import type { Draft, Rule, ScriptDraft } from '../src/edit/draft.js';
import { indentRest, type Style } from '../src/edit/style.js';
import { finalSubtest } from './final-checks.js';

/** Holds the harness open with an async_test, runs callbacks as its steps, and ends it where the old test ended. */
export const asyncTests: Rule = (draft) => {
  const { lifecycle, analysis, assertions, hasFinalChecks, renames } = draft.plan;
  const { form, test, finishes } = lifecycle;
  const deferred =
    (form === 'async' || form === 'done') && (hasFinalChecks || lifecycle.finishesEarly)
      ? draft.need('finishTest')
      : undefined;
  const steps = [...assertions.modes].filter(([, mode]) => mode === 'step').map(([fn]) => fn);
  const closing = new Map(
    deferred
      ? []
      : [...finishes]
          .filter((site) => steps.includes(site.fn) && closesStep(draft, site))
          .map((site) => [site.fn, site]),
  );

  for (const site of finishes) {
    const script = draft.of(site.fn.script);
    const statement = statementOf(site.node);
    const call = site.host + (deferred ? `${deferred}()` : form === 'done' ? 'done()' : `${test}.done()`);
    if (closing.get(site.fn) === site) script.dropped.add(statement!);
    else if (site.node.type !== 'CallExpression')
      script.replace(site.node, site.host + (deferred ?? (form === 'done' ? 'done' : `${test}.step_func_done()`)));
    else if (statement) finishAt(script, statement, call);
    else script.replace(site.node, call);
  }
  for (const [string, name] of analysis.calls.timerStrings) {
    const isPageFunction =
      name !== 'finishJSTest' &&
      (renames.globals.has(name) || steps.some((fn) => analysis.calls.usesOf(fn).some(({ node }) => node === string)));
    if (isPageFunction)
      draft.of(analysis.program.fnAround(string).script).replace(string, renames.globals.get(name) ?? name);
  }
  for (const fn of steps) {
    for (const { node, from } of analysis.calls.usesOf(fn).filter(({ kind }) => kind === 'callback')) {
      const script = draft.of(from.script);
      script.replace(node, () => `${test}.${closing.has(fn) ? 'step_func_done' : 'step_func'}(${script.text(node)})`);
    }
  }
  if (form === 'load' || form === 'async' || form === 'done')
    draft.prelude.push((style) => opening(draft, style, deferred));
};

function opening(draft: Draft, style: Style, deferred: string | undefined): string {
  const {
    lifecycle: { form, test },
    analysis,
    assertions,
    subtests,
    uncaughtErrors,
  } = draft.plan;
  const hasSteps =
    [...assertions.modes.values()].includes('step') ||
    subtests.some(({ isStep }) => isStep) ||
    analysis.sites.some(({ kind }) => kind === 'wait-for');
  const name = hasSteps ? '' : style.quote(form === 'load' ? 'The page finishes loading' : 'The test runs to its end');
  const end = form === 'done' ? 'done()' : `${test}.done()`;
  const final = finalSubtest(draft, style);
  const ending = final ? `() => {\n    ${indentRest(final, '    ')}\n    ${end};\n}` : `() => ${end}`;
  // A frame can reach a `var` through `parent`, but not a `const`.
  const lines = [
    form === 'done'
      ? 'setup({ explicit_done: true });'
      : `${analysis.scripts.some(({ frame }) => frame) ? 'var' : 'const'} ${test} = async_test(${name});`,
  ];
  if (form === 'load') lines.push(`window.addEventListener(${style.quote('load')}, () => setTimeout(${ending}, 0));`);
  if (form === 'async' && uncaughtErrors === 'fail') {
    lines.push(
      '// The harness fails the page on an uncaught error. This spares the time-out.',
      `window.addEventListener(${style.quote('error')}, () => ${end});`,
    );
  }
  if (deferred) lines.push('', `function ${deferred}() {\n    setTimeout(${indentRest(ending, '    ')}, 0);\n}`);
  return lines.join('\n');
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
function finishAt(script: ScriptDraft, statement: t.Statement, call: string): void {
  const guard = runnerGuardAround(statement);
  if (guard && bodyOf(guard.consequent).length === 1) return script.replaceStatement(guard, () => [`${call};`]);
  if (!guard || siblingOf(statement, 1) || !statementsIn(parentOf(guard)))
    return script.replaceStatement(statement, () => [`${call};`]);
  script.remove(statement);
  script.replaceStatement(guard, () => [script.text(guard), `${call};`]);
}

function runnerGuardAround(statement: t.Statement): t.IfStatement | undefined {
  const parent = parentOf(statement)!;
  const guard = parent.type === 'BlockStatement' ? parentOf(parent)! : parent;
  return guard.type === 'IfStatement' && !guard.alternate && RUNNER_NAMES.includes(lastName(guard.test) ?? '')
    ? guard
    : undefined;
}
