import { stringValue } from '../src/analyse/ast.js';
import { fixedText, templateOf } from '../src/analyse/template.js';
import { unusedName } from '../src/plan/renames.js';
import { collapseSpaces } from '../src/read/html-text.js';
import type { CheckCall } from './check-call.js';
import { asExpression, operand, type Expression } from './code-strings.js';
import { sameCondition } from './equality.js';
import { exceptionIn } from '../src/ledger/evidence.js';
import { kindOfError, nameOf } from './exceptions.js';

// js-test.js looks every few milliseconds. The default of testharness.js, 100, would miss short-lived states.
const INTERVAL_MS = '10';

/** The page's test object, where this check can reach one. */
function testOf({ draft, host }: CheckCall): string | undefined {
  const { form, test } = draft.plan.lifecycle;
  return form === 'async' || form === 'load' || form === 'promise' ? host + test : undefined;
}

export function becomes(check: CheckCall, wanted: boolean): string {
  const { site, script, draft } = check;
  const { pollLimit } = draft.plan.analysis.dialect;
  const condition = `() => ${sameCondition(check, asExpression(check.code), check.argument(1), wanted)}`;
  const description = script.style.quote(
    `${collapseSpaces(fixedText(templateOf(site.args[0])) ?? 'the value')} changes`,
  );
  const given = site.args[2] && check.argument(2);
  const [after] = check.after;
  const next = after ? `() => { ${after};${given ? ` ${operand(given)}();` : ''} }` : given?.text;
  const limit = pollLimit === undefined ? 'Infinity' : site.args[3] ? check.argument(3).text : String(pollLimit);
  const test = testOf(check);
  if (draft.plan.account.mayFail(site)) {
    if (!next || site.host)
      check.decline(`${site.name} fails in the baseline, and the checks after it would no longer run.`);
    // A subtest of its own can fail and still hand on to the rest of the page.
    const poll = unusedName(draft.plan.analysis, 'poll');
    const indent = script.indentAt(site.node.start!);
    const lines = [
      `${poll}.add_cleanup(() => void step_timeout(${next}, 0));`,
      `${poll}.step_wait_func_done(${condition}, undefined, ${description}, ${limit}, ${INTERVAL_MS});`,
    ];
    const isOnce = draft.plan.account.evidence.soleClaim(site) !== undefined;
    const name = isOnce
      ? `, ${description.slice(0, -1)} on line ${site.node.loc!.start.line}${description.at(-1)}`
      : '';
    return `async_test(${poll} => {${lines.map((line) => `\n${indent}${script.style.indent}${line}`).join('')}\n${indent}}${name})`;
  }
  // WebKit's harness never looks, or calls back, before the next task.
  if (test && next && pollLimit !== undefined)
    return `${test}.step_wait_func(${condition}, ${next}, ${description}, ${limit}, ${INTERVAL_MS})`;
  const wait = test
    ? `${test}.step_wait(${condition}, ${description}, ${limit}, ${INTERVAL_MS})`
    : check.call('wait_until', condition, description, pollLimit === undefined ? undefined : limit);
  return next ? `${wait}.then(${next})` : wait;
}

export function rejects(check: CheckCall): string {
  const { site, script, draft } = check;
  if (draft.plan.account.mayFail(site))
    check.decline(`${site.name} fails in the baseline, and the checks after it would no longer run.`);
  const shown = check.claims.flatMap((claim) => exceptionIn(claim) ?? []);
  const names = new Set(shown.map(nameOf));
  const isNamed = site.name === 'shouldRejectWithErrorName';
  const pinned = isNamed ? stringValue(site.args[1]) : names.size === 1 ? [...names][0] : undefined;
  const promise: Expression = asExpression(check.code);
  const test = testOf(check);
  const kind = pinned !== undefined && test ? kindOfError(check, pinned, shown[0]) : undefined;
  const isPromiseTest = draft.plan.lifecycle.form === 'promise';
  const then = check.after.map((text) => `.then(() => ${text})`).join('');
  if (kind && isPromiseTest)
    return (
      check.assert(`promise_rejects_${kind}`, test, kind === 'js' ? pinned : script.style.quote(pinned!), promise) +
      then
    );
  const name = pinned !== undefined ? script.style.quote(pinned) : isNamed ? check.argument(1).text : undefined;
  const step = (callback: string): string => (test ? `${test}.step_func(${callback})` : callback);
  const message = script.style.quote('should have rejected');
  const onValue = test ? `${test}.unreached_func(${message})` : `() => ${check.assert('assert_unreached', message)}`;
  return `${operand(promise)}.then(${onValue}, ${name ? step(`error => ${check.assert('assert_equals', 'error.name', name)}`) : '() => {}'})${then}`;
}
