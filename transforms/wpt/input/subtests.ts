import type * as t from '@babel/types';
import { isFunction, statementOf } from '../../../src/analyse/ast.js';
import type { ExportDraft } from '../draft/draft.js';
import { id } from '../../../src/syntax/build.js';
import { js } from '../../../src/syntax/template.js';
import { contentsOf, makeAsync, replace, take } from '../draft/edit.js';
import { codeOf } from '../draft/file.js';
import { block } from '../draft/findings.js';
import { calleeName, holds, ownerOf } from '../draft/syntax.js';
import type { Waits } from './awaits.js';
import { keepGlobals } from './globals.js';
import { canInline, hidesNames } from './inlining.js';
import { asyncTestOf, wholePage } from './whole-page.js';

/** Gives the waiting code a `promise_test` to run in, and keeps all that follows it in order. */
export function subtests(draft: ExportDraft, waits: Waits): void {
  if (waits.topLevel.length === 0 && !waits.inLoadHandler && !waits.timer) return mergeSubtests(waits, []);
  if (asyncTestOf(draft) || waits.loadHandlers.length > 0 || waits.timer) {
    mergeSubtests(waits, []);
    return wholePage(draft, waits);
  }
  const statements = draft.pageScripts.flatMap((code) => (code.event ? [] : code.program.body));
  const isFirst = (statement: t.Statement): boolean => waits.topLevel.some((site) => holds(statement, site));
  const later = statements.slice(statements.findIndex(isFirst)).filter(({ type }) => !/^(Function|Empty)/.test(type));
  mergeSubtests(waits, later);
  for (const code of new Set(later.map(codeOf))) {
    for (const step of stepsOf(later.filter((statement) => codeOf(statement) === code))) toPromiseTest(draft, step);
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
    replace(statement, isPlain ? contentsOf(callback.body) : js`await ${callback}()`);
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

function toPromiseTest(draft: ExportDraft, step: t.Statement[]): void {
  const index = step.findIndex(subtestOf);
  const subtest = index < 0 ? undefined : subtestOf(step[index]!)!;
  const [callback, ...rest] = subtest?.arguments ?? [];
  if (subtest && step.length === 1) {
    replace(subtest.callee, id('promise_test'));
    return makeAsync(subtest.arguments[0]);
  }
  const [before, after] = subtest ? [step.slice(0, index), step.slice(index + 1)] : [step, []];
  const loose = [...before, ...after];
  if (callback && (after.length > 0 ? !canInline(callback, loose) : hidesNames(callback, loose)))
    block(subtest!, 'eventSender', 'The statements round this subtest have to wait for input, and cannot join it.');
  const globals = keepGlobals(draft, loose);
  const [first, last] = [take(before), take(after)];
  const body = [...first.code, ...(callback ? contentsOf(callback.body) : []), ...last.code];
  replace(step[index] ?? first.place!, [
    ...globals,
    js`promise_test(async (${callback?.params}) => { ${body} }, ${rest})`,
  ]);
}
