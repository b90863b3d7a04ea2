import type { Rule } from '../src/edit/draft.js';

/** Carries over how the old test treated uncaught errors, and the callbacks that only an error may call. */
export const errors: Rule = (draft) => {
  const { uncaughtErrors, analysis, lifecycle, sites, account, helpers } = draft.plan;
  const { prints } = account.evidence;
  // An assertion in a helper's own callback has no subtest, so its failure is an uncaught error too.
  const hasBareAssertions = prints.some(({ site, task }) => helpers.has(site.fn.script) && task.parent);
  if (uncaughtErrors === 'tolerated')
    draft.prelude.push(() =>
      hasBareAssertions
        ? `${draft.need('allow_expected_errors')}(() => true);`
        : 'setup({ allow_uncaught_exception: true });',
    );
  else if (uncaughtErrors !== 'fail') draft.prelude.push(() => `${draft.need('allow_expected_errors')}();`);
  // WebKit's js-test-pre.js has no way to announce an error: each shouldHaveHadError excuses one.
  const excused = analysis.dialect.provides('expectError')
    ? 0
    : prints.filter(({ site }) => site.name === 'shouldHaveHadError').length;
  if (excused > 0) draft.prelude.push(() => `${draft.need('expect_error')}(${excused > 1 ? excused : ''});`);

  for (const site of sites) {
    const { kind, node, fn, host } = site;
    const isErrorCallback =
      kind === 'fail' ? node.type !== 'CallExpression' : kind === 'finish' && account.unreached.has(site);
    if (kind === 'expect-error') draft.of(fn.script).replace(node, () => `${host}${draft.need('expect_error')}()`);
    if (!isErrorCallback || lifecycle.driver?.spentHandlers.includes(node)) continue;
    const script = draft.of(fn.script);
    const test = lifecycle.form === 'async' || lifecycle.form === 'load' ? host + lifecycle.test : undefined;
    const reason = kind === 'fail' ? 'reason' : script.style.quote('the test ended by an error');
    const assertion = `${host}assert_unreached(${reason})`;
    const isAtRisk =
      uncaughtErrors !== 'fail' ||
      account.evidence.printsOf(site).some(({ exceptionEdge }) => account.control.isSwallowed(exceptionEdge));
    const write = (): string => {
      const call = test
        ? `${test}.step(() => ${assertion})`
        : isAtRisk
          ? `${host}${draft.need('non_fatal')}(() => ${assertion})`
          : assertion;
      if (node.type === 'CallExpression') return call;
      if (kind === 'fail') return test ? `${test}.step_func(reason => ${assertion})` : `reason => ${call}`;
      return test ? `${test}.unreached_func(${reason})` : `() => ${call}`;
    };
    script.replace(node, write);
  }
};
