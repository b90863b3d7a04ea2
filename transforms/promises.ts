import type * as t from '@babel/types';
import { callTaking, isFunction, propertyName } from '../src/analyse/ast.js';
import type { Draft, Rule, ScriptDraft } from '../src/edit/draft.js';
import { indentRest } from '../src/edit/style.js';
import type { PromiseDriver } from '../src/plan/promise-driver.js';
import { blockOf, finalName, finalStatements, listEnding } from './final-checks.js';

/** Hands the promise that the old test waited for to promise_test. */
export const promiseTests: Rule = (draft) => {
  const { lifecycle, sites, hasFinalChecks, endingEntry } = draft.plan;
  const { driver, test } = lifecycle;
  if (!driver) return;
  const script = draft.of(driver.script);
  const needsTest = driver.shape === 'timer' || sites.some(({ kind }) => kind === 'wait-for');
  const parameter = needsTest ? test : '()';
  if (driver.shape === 'chain') wrapChain(script, driver, parameter);
  else if (driver.shape === 'module') wrapModule(script, driver, parameter);
  else wrapFunction(draft, driver, needsTest ? test : undefined);
  // One promise_test starts when the one before it is over.
  if (hasFinalChecks || lifecycle.awaitsRejections) {
    const before = draft.epilogue;
    const waits = lifecycle.linger === 'load' ? [`await new Promise(${draft.need('after_load')});`] : [];
    draft.epilogue = (style) => {
      const ending = endingEntry ? [`${listEnding(draft, style)};`] : [];
      const body = blockOf([...ending, ...waits, ...finalStatements(draft, style)]);
      return `${before ? `${before(style)}\n` : ''}promise_test(async () => ${body}, ${finalName(draft, style)});`;
    };
  }
};

function wrapChain(script: ScriptDraft, { node, spentHandlers }: PromiseDriver, parameter: string): void {
  for (const link of new Set(spentHandlers.map((handler) => callTaking(handler)!))) {
    const { object, property } = link.callee as t.MemberExpression;
    const [first, second] = link.arguments.map((handler) => (spentHandlers.includes(handler) ? undefined : handler));
    const dot = script.source.lastIndexOf('.', property.start!);
    const kept = first ?? second;
    if (kept)
      script.replace(
        { start: dot, end: link.end },
        () => `.${first ? propertyName(link.callee) : 'catch'}(${script.text(kept)})`,
      );
    else
      script.replace(
        { start: script.source.slice(object.end!, dot).trim() === '' ? object.end : dot, end: link.end },
        '',
      );
  }
  script.replace(
    node,
    () => `promise_test(${parameter} => ${script.text((node as t.ExpressionStatement).expression)});`,
  );
}

function wrapFunction(
  draft: Draft,
  { shape, node, script: starter, fn, reference }: PromiseDriver,
  parameter: string | undefined,
): void {
  const [script, home] = [draft.of(starter), draft.of(fn!.script)];
  const { body, start } = fn!.node as t.Function;
  const [first] = (body as t.BlockStatement).body;
  if (parameter) home.insert(home.source.indexOf('(', start!) + 1, parameter);
  const delay = shape === 'timer' ? callTaking(reference!)!.arguments[1] : undefined;
  const wait =
    shape === 'load'
      ? `window.addEventListener(${home.style.quote('load')}, resolve)`
      : `${parameter}.step_timeout(resolve, ${delay ? script.text(delay) : 0})`;
  if (shape !== 'call')
    home.insert(body.start! + 1, `\n${home.indentAt(first!.start!)}await new Promise(resolve => ${wait});`);
  const call = (): string => `promise_test(${script.text(reference!)});`;
  if (starter.goal !== 'handler') return script.replace(node, call);
  script.replace(node, '');
  draft.epilogue = () =>
    `promise_test(${isFunction(reference!) ? script.text(reference) : (draft.plan.renames.globals.get((reference as t.Identifier).name) ?? (reference as t.Identifier).name)});`;
}

function wrapModule(script: ScriptDraft, { node }: PromiseDriver, parameter: string): void {
  const statements = (node as t.Program).body.filter(({ type }) => type !== 'ImportDeclaration');
  const range = { start: statements[0]!.start!, end: statements.at(-1)!.end! };
  const [indent, step] = [script.indentAt(range.start), script.style.indent];
  script.replace(
    range,
    () => `promise_test(async ${parameter} => {\n${indent}${step}${indentRest(script.text(range), step)}\n${indent}});`,
  );
}
