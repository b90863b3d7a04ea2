import type * as t from '@babel/types';
import { stringValue } from '../src/analyse/ast.js';
import { fixedText, templateOf } from '../src/analyse/template.js';
import { exceptionIn } from '../src/ledger/evidence.js';
import { exceptionNameIn } from '../src/plan/exceptions.js';
import { unusedName } from '../src/plan/renames.js';
import { collapseSpaces } from '../src/read/html-text.js';
import { arrow, call, id, oneLineBlock } from '../src/syntax/build.js';
import { js } from '../src/syntax/template.js';
import type { CheckCall } from './check-call.js';
import { asExpression } from './code-strings.js';
import { sameCondition } from './equality.js';
import { kindOfError } from './exceptions.js';

// js-test.js looks every few milliseconds. The default of testharness.js, 100, would miss short-lived states.
const INTERVAL_MS = 10;

/** The page's test object, where this check can reach one. */
function testOf(check: CheckCall): t.Node | undefined {
  const { form } = check.draft.plan.lifecycle;
  return form === 'async' || form === 'load' || form === 'promise' ? check.test : undefined;
}

export function becomes(check: CheckCall, wanted: boolean): t.Node {
  const { site, draft } = check;
  const { pollLimit } = draft.plan.analysis.dialect;
  const condition = arrow(sameCondition(check, asExpression(check.code), check.argument(1), wanted));
  const description = `${collapseSpaces(fixedText(templateOf(site.args[0])) ?? 'the value')} changes`;
  const given = site.args[2] && check.argument(2);
  const next = check.after.length > 0 ? arrow(oneLineBlock([...check.after, ...(given ? [call(given)] : [])])) : given;
  const limit = pollLimit === undefined ? id('Infinity') : site.args[3] ? check.argument(3) : pollLimit;
  const test = testOf(check);
  if (draft.plan.account.mayFail(site)) {
    // A subtest of its own can fail and still hand on to the rest of the page.
    const poll = id(unusedName(draft.plan.analysis, 'poll'));
    const isOnce = draft.plan.account.evidence.soleClaim(site) !== undefined;
    return js`async_test(${poll} => {
      ${poll}.add_cleanup(() => void step_timeout(${next}, 0));
      ${poll}.step_wait_func_done(${condition}, undefined, ${description}, ${limit}, ${INTERVAL_MS});
    }, ${isOnce ? `${description} on line ${site.node.loc!.start.line}` : undefined})`;
  }
  // WebKit's harness never looks, or calls back, before the next task.
  if (test && next && pollLimit !== undefined)
    return js`${test}.step_wait_func(${condition}, ${next}, ${description}, ${limit}, ${INTERVAL_MS})`;
  const wait = test
    ? js`${test}.step_wait(${condition}, ${description}, ${limit}, ${INTERVAL_MS})`
    : check.support('wait_until', condition, description, pollLimit === undefined ? undefined : limit);
  return next ? js`${wait}.then(${next})` : wait;
}

export function rejects(check: CheckCall): t.Node {
  return check.after.reduce((promise, next) => js`${promise}.then(() => ${next})`, rejection(check));
}

function rejection(check: CheckCall): t.Node {
  const { site, draft } = check;
  const shown = check.claims.flatMap((claim) => exceptionIn(claim) ?? []);
  const names = new Set(shown.map(exceptionNameIn));
  const isNamed = site.name === 'shouldRejectWithErrorName';
  const pinned = isNamed ? stringValue(site.args[1]) : names.size === 1 ? [...names][0] : undefined;
  const promise = asExpression(check.code);
  const test = testOf(check);
  const kind = pinned !== undefined && test ? kindOfError(check, pinned, shown[0]) : undefined;
  if (kind && draft.plan.lifecycle.form === 'promise')
    return check.assert(`promise_rejects_${kind}`, test, kind === 'js' ? id(pinned!) : pinned, promise);
  const name = pinned ?? (isNamed ? check.argument(1) : undefined);
  const message = 'should have rejected';
  const onValue = test ? js`${test}.unreached_func(${message})` : arrow(check.assert('assert_unreached', message));
  if (!name) return js`${promise}.then(${onValue}, () => {})`;
  const onError = arrow(check.assert('assert_equals', js`error.name`, name), 'error');
  return js`${promise}.then(${onValue}, ${test ? js`${test}.step_func(${onError})` : onError})`;
}
