import type * as t from '@babel/types';
import { hasSideEffects, stringValue } from '../src/analyse/ast.js';
import { sourceOf } from '../src/analyse/script.js';
import { gapsOf, templateOf } from '../src/analyse/template.js';
import type { CheckCall } from './check-call.js';
import { asFunction, expressionAt } from './code-strings.js';
import { assertCondition } from './conditions.js';
import { effectsOf, messageOf } from './messages.js';

const MAX_NAMING_MESSAGE = 100;

/**
 * The one assertion that a `testPassed` and `testFailed` pair amounts to.
 * @param namesSubtest whether the passing message becomes the name of the subtest
 */
export function assertVerdict(check: CheckCall, namesSubtest: boolean): string | undefined {
  const { test, passesIf } = check.site.verdict!;
  return Array.isArray(test)
    ? assertThrowing(check, test, passesIf)
    : assertCondition(check, expressionAt(check.script, test), passesIf, describe(check, namesSubtest), (node) =>
        expressionAt(check.script, node),
      );
}

// The message of the failing arm may only be safe to build when the check fails.
function describe({ site, script, draft }: CheckCall, namesSubtest: boolean): string | undefined {
  const { pass, fail, test } = site.verdict!;
  // The failing message is the one with the values, and is safe to build where it shows only what the condition reads.
  const shown = gapsOf(templateOf(fail.args[0]));
  const condition = Array.isArray(test) ? '' : sourceOf(site.fn.script, test);
  const isSafe = (gap: t.Node): boolean =>
    !hasSideEffects(gap) &&
    (draft.plan.analysis.program.refAt(gap)?.binding?.scope !== undefined ||
      condition.includes(sourceOf(site.fn.script, gap)));
  if (shown.length > 0 && shown.every(isSafe) && !/typeof|&&|\|\|/.test(condition) && fail.name === 'testFailed')
    return messageOf(script, fail);
  const text = pass.args[0] ? stringValue(pass.args[0]) : '';
  const isSaidElsewhere =
    text !== undefined && (/^\W*(PASS\w*|OK)?\W*$/i.test(text) || (namesSubtest && text.length <= MAX_NAMING_MESSAGE));
  // What is pinned is evaluated there, and only once.
  const isKept = draft.plan.account.pinned.has(pass) || draft.plan.account.marks.of(pass) !== undefined;
  if (!isSaidElsewhere && !(isKept && pass.args.flatMap(effectsOf).length > 0)) return messageOf(script, pass);
  const failure = stringValue(fail.args[0]);
  return failure && !/^\W*(FAIL\w*)?\W*$/i.test(failure) ? messageOf(script, fail) : undefined;
}

function assertThrowing(check: CheckCall, tried: t.Statement[], mustThrow: boolean): string | undefined {
  const statements = tried.map((statement) => check.script.text(statement).replace(/;?$/, ';'));
  if (!mustThrow) return void check.before.push(...statements);
  const [only] = tried;
  const value =
    tried.length === 1 && only!.type === 'ExpressionStatement'
      ? expressionAt(check.script, only!.expression)
      : undefined;
  return check.call('thrown_by', asFunction({ statements: value ? [] : statements, value, scoped: false }, false));
}
