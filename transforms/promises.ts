import type * as t from '@babel/types';
import { callTaking } from '../src/analyse/ast.js';
import type { Draft, Rule } from '../src/edit/draft.js';
import type { PromiseDriver } from '../src/plan/promise-driver.js';
import { arrow, asyncArrow, call, changed, id } from '../src/syntax/build.js';
import { js } from '../src/syntax/template.js';
import { finalName, finalStatements } from './final-checks.js';

/** Hands the promise that the old test waited for to promise_test. */
export const promiseTests: Rule = (draft) => {
  const { lifecycle, sites, hasFinalChecks } = draft.plan;
  const { driver, test } = lifecycle;
  if (!driver) return;
  const needsTest = driver.shape === 'timer' || sites.some(({ kind }) => kind === 'wait-for');
  const parameters = needsTest ? [test] : [];
  if (driver.shape === 'chain') wrapChain(draft, driver, parameters);
  else if (driver.shape === 'module') wrapModule(draft, driver, parameters);
  else wrapFunction(draft, driver, parameters);
  // One promise_test starts when the one before it is over.
  if (hasFinalChecks || lifecycle.awaitsRejections) {
    const waits = lifecycle.linger === 'load' ? [js`await new Promise(${draft.support('after_load')})`] : [];
    draft.epilogue.push(call('promise_test', asyncArrow([...waits, ...finalStatements(draft)]), finalName(draft)));
  }
};

function wrapChain(draft: Draft, { node, spentHandlers }: PromiseDriver, parameters: string[]): void {
  for (const link of new Set(spentHandlers.map((handler) => callTaking(handler)!))) {
    const { object, property } = link.callee as t.MemberExpression;
    const [first, second] = link.arguments.map((handler) => (spentHandlers.includes(handler) ? undefined : handler));
    const kept = first ?? second;
    draft.replace(link, kept ? changed(link, { arguments: [kept] }) : object);
    if (kept && !first) draft.replace(property, id('catch'));
  }
  draft.replace(node, call('promise_test', arrow((node as t.ExpressionStatement).expression, ...parameters)));
}

function wrapFunction(draft: Draft, { shape, node, script, fn, reference }: PromiseDriver, parameters: string[]): void {
  const driving = fn!.node as t.Function;
  const test = parameters.map(id);
  if (test.length > 0) draft.replace(driving, changed(driving, { params: test }));
  const delay = shape === 'timer' ? callTaking(reference!)!.arguments[1] : undefined;
  const wait =
    shape === 'load'
      ? js`await new Promise(resolve => window.addEventListener('load', resolve))`
      : js`await new Promise(resolve => ${test[0]}.step_timeout(resolve, ${delay ?? 0}))`;
  if (shape !== 'call') draft.insertBefore((driving.body as t.BlockStatement).body[0]!, wait);
  if (script.goal !== 'handler') return draft.replace(node, call('promise_test', reference));
  draft.remove(node);
  draft.epilogue.push(call('promise_test', reference));
}

function wrapModule(draft: Draft, { node }: PromiseDriver, parameters: string[]): void {
  const body = draft.stretch((node as t.Program).body.filter(({ type }) => type !== 'ImportDeclaration'));
  draft.replace(body, call('promise_test', asyncArrow([body], ...parameters)));
}
