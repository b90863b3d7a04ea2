import type * as t from '@babel/types';
import j from 'jscodeshift';
import { isFunction, parentOf, statementOf } from '../../../src/analyse/ast.js';
import type { Draft } from '../draft/draft.js';
import {
  call,
  cut,
  dotted,
  kept,
  keptBody,
  keptOperand,
  makeAsync,
  replace,
  replaceSpan,
  replaceStatement,
} from '../draft/edit.js';
import { type Code, codeOf, spanOf } from '../draft/file.js';
import { block } from '../draft/findings.js';
import { calleeName, holds, ownerOf } from '../draft/syntax.js';
import type { Waits } from './awaits.js';
import { keepGlobals } from './globals.js';
import { canInline, hidesNames } from './inlining.js';
import { keptRuns, promiseTest, runsOf } from './promise-test.js';
import { asyncTestOf, wholePage } from './whole-page.js';

/** Gives the waiting code a `promise_test` to run in, and keeps all that follows it in order. */
export function subtests(draft: Draft, waits: Waits): void {
  if (waits.topLevel.length === 0 && !waits.inLoadHandler && !waits.timer) return mergeSubtests(waits, []);
  if (asyncTestOf(draft) || waits.loadHandlers.length > 0 || waits.timer) {
    mergeSubtests(waits, []);
    return wholePage(draft, waits);
  }
  const statements = draft.pageScripts.flatMap((code) => (code.event ? [] : code.program.body));
  const isFirst = (statement: t.Statement): boolean =>
    waits.topLevel.some((site) => codeOf(site) === codeOf(statement) && holds(spanOf(statement), site));
  const later = statements.slice(statements.findIndex(isFirst)).filter(({ type }) => !/^(Function|Empty)/.test(type));
  mergeSubtests(waits, later);
  for (const code of new Set(later.map(codeOf))) {
    for (const step of stepsOf(later.filter((statement) => codeOf(statement) === code)))
      toPromiseTest(draft, code, step);
  }
}

/** A `test()` in a loop or a function cannot wait, so its body joins the `promise_test` that will be round it. */
function mergeSubtests(waits: Waits, spared: t.Statement[]): void {
  for (const subtest of waits.subtests) {
    const [statement, callback] = [statementOf(subtest)!, subtest.arguments[0]!];
    if (spared.includes(statement)) continue;
    if (isFunction(callback) && callback.params.length > 0)
      block(subtest, 'eventSender', 'This subtest sends input, and the code round it cannot wait for a promise_test.');
    const isPlain = isFunction(callback) && canInline(callback, [ownerOf(subtest)]);
    const run = j.expressionStatement(j.awaitExpression(call(keptOperand(callback))));
    replaceStatement(statement, isPlain ? keptBody(callback.body) : [run]);
  }
}

function subtestOf(statement: t.Node): (t.CallExpression & { arguments: [t.Function, ...t.Node[]] }) | undefined {
  const found = statement.type === 'ExpressionStatement' ? statement.expression : undefined;
  const isSubtest =
    /^(promise_)?test$/.test(calleeName(found) ?? '') &&
    isFunction((found as t.CallExpression).arguments[0] ?? statement);
  return isSubtest ? (found as ReturnType<typeof subtestOf>) : undefined;
}

/** Each subtest takes the loose statements before it. The last also takes those after it. */
function stepsOf(statements: t.Statement[]): t.Statement[][] {
  const last = statements.findLast(subtestOf);
  const steps: t.Statement[][] = [[]];
  for (const statement of statements) {
    steps.at(-1)!.push(statement);
    if (subtestOf(statement) && statement !== last) steps.push([]);
  }
  return steps;
}

function toPromiseTest(draft: Draft, code: Code, step: t.Statement[]): void {
  const index = step.findIndex(subtestOf);
  const subtest = index < 0 ? undefined : subtestOf(step[index]!)!;
  const [callback, ...rest] = subtest?.arguments ?? [];
  if (subtest && step.length === 1) {
    replace(subtest.callee, dotted('promise_test'));
    return makeAsync(subtest.arguments[0]);
  }
  const [before, after] = subtest ? [step.slice(0, index), step.slice(index + 1)] : [step, []];
  const loose = [...before, ...after];
  if (callback && (after.length > 0 ? !canInline(callback, loose) : hidesNames(callback, loose)))
    block(subtest!, 'eventSender', 'The statements round this subtest have to wait for input, and cannot join it.');
  const globals = keepGlobals(draft, loose);
  const body = [...keptRuns(before), ...(callback ? keptBody(callback.body) : []), ...keptRuns(after)];
  const runs = [...runsOf(before), ...runsOf(after)];
  const home = subtest ? spanOf(parentOf(subtest)!) : runs.shift()!;
  for (const run of runs) cut(code, run, true);
  replaceSpan(code, home, [...globals, promiseTest(callback?.params.map(kept) ?? [], body, rest.map(kept))]);
}
