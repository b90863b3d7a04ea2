import type * as t from '@babel/types';
import type { Site } from '../src/analyse/site.js';
import type { Draft, Rule } from '../src/edit/draft.js';
import { commentsIn } from '../src/plan/comments.js';
import { arrow, block, call, id, movedComment } from '../src/syntax/build.js';
import { js, statements } from '../src/syntax/template.js';
import { Asserter } from './asserter.js';

/** Carries over how the old test treated uncaught errors, and the callbacks that only an error may call. */
export const errors: Rule = (draft) => {
  const { uncaughtErrors, analysis, lifecycle, sites, account, helpers } = draft.plan;
  const { prints } = account.evidence;
  // An assertion in a helper's own callback has no subtest, so its failure is an uncaught error too.
  const hasBareAssertions = prints.some(({ site, task }) => helpers.has(site.fn.script) && task.parent);
  if (uncaughtErrors === 'tolerated' && !hasBareAssertions) draft.setUp('allow_uncaught_exception', true);
  else if (uncaughtErrors !== 'fail') {
    const isAllowed = uncaughtErrors === 'tolerated' ? js`() => true` : undefined;
    draft.prelude.push(call(draft.support('allow_expected_errors'), isAllowed));
  }
  // WebKit's js-test-pre.js has no way to announce an error: each shouldHaveHadError excuses one.
  const excused = analysis.dialect.provides('expectError')
    ? 0
    : prints.filter(({ site }) => site.name === 'shouldHaveHadError').length;
  if (excused > 0) draft.prelude.push(call(draft.support('expect_error'), excused > 1 ? excused : undefined));

  for (const site of sites) {
    const { kind, node, host } = site;
    const isErrorCallback =
      kind === 'fail' ? node.type !== 'CallExpression' : kind === 'finish' && account.unreached.has(site);
    if (kind === 'expect-error') draft.replace(node, new Asserter(draft, host).support('expect_error'));
    if (isErrorCallback && !lifecycle.driver?.spentHandlers.includes(node)) draft.replace(node, failure(draft, site));
  }
};

/** What takes the place of a `testFailed` that is handed over, or of a finish that only an error leads to. */
function failure(draft: Draft, site: Site): t.Node {
  const { uncaughtErrors, lifecycle, account } = draft.plan;
  const { kind, node } = site;
  const asserter = new Asserter(draft, site.host);
  const reason = kind === 'fail' ? id('reason') : 'the test ended by an error';
  const assertion = asserter.assert('assert_unreached', reason);
  if (lifecycle.form === 'async' || lifecycle.form === 'load') {
    const { test } = asserter;
    if (node.type === 'CallExpression') return js`${test}.step(() => ${assertion})`;
    return kind === 'fail' ? js`${test}.step_func(reason => ${assertion})` : js`${test}.unreached_func(${reason})`;
  }
  const isAtRisk =
    uncaughtErrors !== 'fail' ||
    account.evidence.printsOf(site).some(({ exceptionEdge }) => draft.plan.rethrows.swallowsFailure(exceptionEdge));
  const failing = isAtRisk ? asserter.support('non_fatal', arrow(assertion)) : assertion;
  return node.type === 'CallExpression' ? failing : arrow(failing, ...(kind === 'fail' ? ['reason'] : []));
}

/** Keeps a handler of the page's from taking the failure of an assertion for the error that it is there for. */
export const rethrows: Rule = (draft) => {
  for (const { error, body, script } of draft.plan.rethrows.handlers) {
    const name = id(draft.plan.renames.locals.get(draft.plan.analysis.program.refAt(error)!.binding!) ?? error.name);
    const [passOn] = statements`if (${name} instanceof AssertionError) throw ${name};`;
    const rest = body.body.length > 0 ? [draft.contentsOf(body)] : commentsIn(script, body).map(movedComment);
    draft.replace(body, block([passOn!, ...rest]));
  }
};
