import { stringValue } from '../src/analyse/ast.js';
import { fixedText, templateOf } from '../src/analyse/template.js';
import { unusedName } from '../src/plan/renames.js';
import { collapseSpaces } from '../src/read/html-text.js';
import type { Rule } from '../src/edit/draft.js';
import { CheckCall } from './check-call.js';
import { asExpression, operand } from './code-strings.js';
import { sameCondition } from './equality.js';
import { exceptionIn, nameOf } from './exceptions.js';

// js-test.js looks every few milliseconds. The default of testharness.js, 100, would miss short-lived states.
const INTERVAL_MS = '10';
const TIMEOUT_MS = '3000';
const FAILING_TIMEOUT_MS = '500';

/** Rewrites the checks that wait: `shouldBecome…` and `shouldReject…`. */
export const polling: Rule = (draft) => {
  for (const site of draft.plan.analysis.sites.filter(({ kind }) => kind === 'wait-for')) {
    const check = new CheckCall(draft, site, false);
    if (draft.plan.lifecycle.form === 'done') check.decline(`${site.name} is not supported in a worker.`);
    const fails = check.lines.some(({ verdict }) => verdict === 'FAIL');
    const canGoOn = site.name.startsWith('shouldBecome') && site.args[2] && !site.host;
    if (fails && !canGoOn)
      check.decline(`${site.name} fails in the baseline, and the checks after it would no longer run.`);
    const test = site.host + draft.plan.lifecycle.test;
    check.script.replace(site.node, () =>
      site.name.startsWith('shouldReject') ? rejects(check, test) : becomes(check, test, fails),
    );
  }
};

function becomes(check: CheckCall, test: string, fails: boolean): string {
  const { name, args } = check.site;
  const expected = name.endsWith('String') ? check.given(1) : check.evaluated(1);
  const condition = sameCondition(check, asExpression(check.code), expected, name !== 'shouldBecomeDifferent');
  const subject = collapseSpaces(fixedText(templateOf(args[0])) ?? 'the value');
  const { style } = check.script;
  const timeout = args[3] ? check.given(3).text : fails ? FAILING_TIMEOUT_MS : TIMEOUT_MS;
  const rest = [style.quote(`${subject} changes`), timeout, INTERVAL_MS].join(', ');
  // A subtest of its own can fail and still hand on to the rest of the page.
  if (fails) {
    const name = style.template([{ code: `++${check.draft.need('subtestCount')}` }, `: ${subject} changes`]);
    const poll = unusedName(check.draft.plan.analysis, 'poll');
    const lines = [
      `${poll}.add_cleanup(() => void setTimeout(${check.given(2).text}, 0));`,
      `${poll}.step_wait_func_done(() => ${condition}, undefined, ${rest});`,
    ];
    const indent = check.script.indentAt(check.site.node.start!);
    return `async_test(${poll} => {${lines.map((line) => `\n${indent}${style.indent}${line}`).join('')}\n${indent}}, ${name})`;
  }
  return args[2]
    ? `${test}.step_wait_func(() => ${condition}, ${check.given(2).text}, ${rest})`
    : `${test}.step_wait(() => ${condition}, ${rest})`;
}

function rejects(check: CheckCall, test: string): string {
  const {
    site,
    script: { style },
  } = check;
  const names = new Set(check.lines.map((line) => nameOf(exceptionIn(line) ?? '')));
  const pinned =
    site.name === 'shouldReject' ? (names.size === 1 ? [...names][0] : undefined) : stringValue(site.args[1]);
  const name =
    pinned !== undefined ? style.quote(pinned) : site.name === 'shouldReject' ? undefined : check.given(1).text;
  const onError = name
    ? `${test}.step_func(error => ${check.assert('assert_equals', 'error.name', name)})`
    : `${test}.step_func(error => ${check.assert('assert_not_equals', 'error', 'undefined')})`;
  return `${operand(asExpression(check.code))}.then(${test}.unreached_func(${style.quote('should have rejected')}), ${onError})`;
}
