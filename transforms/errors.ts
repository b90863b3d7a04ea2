import { statementOf } from '../src/analyse/ast.js';
import type { Rule } from '../src/edit/draft.js';

/** Carries over how the old test treated uncaught errors, and `testFailed` given as an error callback. */
export const errors: Rule = (draft) => {
  const {
    uncaughtErrors,
    analysis: { sites },
    lifecycle: { form, test },
  } = draft.plan;
  if (uncaughtErrors !== 'fail') draft.prelude.push(() => 'setup({ allow_uncaught_exception: true });');
  if (draft.plan.caution === 'literal' && draft.plan.analysis.document) {
    draft.prelude.push((style) =>
      style.adaptQuotes(`// A promise that is rejected and never handled does not fail this test.
window.addEventListener("unhandledrejection", event => event.stopImmediatePropagation(), true);`),
    );
  }
  if (uncaughtErrors === 'expected') {
    draft.prelude.push((style) =>
      style.adaptQuotes(`var expectingError = false, lastError;
window.addEventListener("error", event => {
    if (expectingError) {
        lastError = event.message;
    } else {
        test(() => assert_unreached(event.message), \`\${++${draft.need('subtestCount')}}: No unexpected error\`);${form === 'async' ? `\n        ${test}.done();` : ''}
    }
    expectingError = false;
});`),
    );
  }
  for (const { kind, node, fn, host } of sites) {
    if (kind === 'expect-error')
      draft
        .of(fn.script)
        .replace(node, statementOf(node) ? `${host}expectingError = true` : `(${host}expectingError = true)`);
    if (kind !== 'fail' || node.type === 'CallExpression') continue;
    const script = draft.of(fn.script);
    const hasTest = form === 'async' || form === 'load';
    script.replace(node, () =>
      hasTest
        ? `${host}${test}.step_func(reason => ${host}assert_unreached(reason))`
        : `reason => test(() => assert_unreached(reason), \`\${++${draft.need('subtestCount')}}: No error\`)`,
    );
  }
};
