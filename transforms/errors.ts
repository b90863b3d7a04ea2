import { statementOf } from '../src/analyse/ast.js';
import type { Draft, Rule } from '../src/edit/draft.js';
import { indentRest } from '../src/edit/style.js';

/** Carries over how the old test treated uncaught errors, and `testFailed` given as an error callback. */
export const errors: Rule = (draft) => {
  const { uncaughtErrors, analysis, lifecycle } = draft.plan;
  if (uncaughtErrors !== 'fail') draft.prelude.push(() => 'setup({ allow_uncaught_exception: true });');
  if (uncaughtErrors === 'noted' || uncaughtErrors === 'expected') {
    draft.prelude.push((style) => style.adaptQuotes(errorListener(draft)));
  }
  for (const { kind, node, fn, host } of analysis.sites) {
    if (kind === 'expect-error') {
      const assignment = `${host}expectingError = true`;
      draft.of(fn.script).replace(node, statementOf(node) ? assignment : `(${assignment})`);
    } else if (kind === 'fail' && node.type !== 'CallExpression') {
      const hasTest = lifecycle.form === 'async' || lifecycle.form === 'load';
      const step = `${host}${lifecycle.test}.step_func(reason => ${host}assert_unreached(reason))`;
      draft.of(fn.script).replace(node, () => (hasTest ? step : `reason => ${failingSubtest(draft, 'reason')}`));
    }
  }
};

function failingSubtest(draft: Draft, message: string): string {
  return `test(() => assert_unreached(${message}), \`\${++${draft.need('subtestCount')}}: No unexpected error\`)`;
}

function errorListener(draft: Draft): string {
  const { uncaughtErrors, lifecycle } = draft.plan;
  const fail = `${failingSubtest(draft, 'event.message')};${lifecycle.form === 'async' ? `\n${lifecycle.test}.done();` : ''}`;
  if (uncaughtErrors === 'noted')
    return `window.addEventListener("error", event => {\n    ${indentRest(fail, '    ')}\n});`;
  return `var expectingError = false, lastError;
window.addEventListener("error", event => {
    if (expectingError) {
        lastError = event.message;
    } else {
        ${indentRest(fail, '        ')}
    }
    expectingError = false;
});`;
}
