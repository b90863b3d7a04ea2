import { bodyOf, statementOf } from '../src/analyse/ast.js';
import { siblingOf } from '../src/analyse/control-flow.js';
import type { Rule } from '../src/edit/draft.js';
import { runnerGuardAround } from './async.js';

/** Drops the `finishJSTest()` and the `return` after a `testFailed`, since `assert_unreached` ends the test by itself. */
export const afterFailure: Rule = (draft) => {
  const { sites, account, lifecycle, subtests } = draft.plan;
  const finishes = new Set(sites.flatMap(({ kind, node }) => (kind === 'finish' ? (statementOf(node) ?? []) : [])));
  const ends = new Set(
    [...finishes].flatMap((finish) => {
      const guard = runnerGuardAround(finish);
      return guard && bodyOf(guard.consequent).length === 1 ? guard : finish;
    }),
  );
  const wrappers = new Map(
    subtests.flatMap(({ assertions, wrapper }) => assertions.map(({ node }) => [node, wrapper] as const)),
  );
  const failures = [
    ...sites.filter((site) => site.kind === 'fail' || (site.kind !== 'finish' && account.unreached.has(site))),
    ...[...account.callPins.values()].filter(({ values }) => !values),
  ];
  for (const { node } of failures) {
    const [statement, wrapper] = [node.type === 'CallExpression' && statementOf(node), wrappers.get(node)];
    // A subtest of its own does not end the page, and the code goes on after a step.
    if (!statement || (wrapper && (wrapper !== 'step' || lifecycle.form !== 'async'))) continue;
    for (let next = siblingOf(statement, 1); next; next = siblingOf(next, 1)) {
      const isIdleReturn = next.type === 'ReturnStatement' && !next.argument && !wrapper;
      if (!ends.has(next) && !isIdleReturn) break;
      draft.remove(next);
    }
  }
};
