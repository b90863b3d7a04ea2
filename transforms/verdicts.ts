import type * as t from '@babel/types';
import { hasSideEffects, stringValue } from '../src/analyse/ast.js';
import { sourceOf } from '../src/analyse/script.js';
import { fixedText, gapsOf, templateOf } from '../src/analyse/template.js';
import type { CheckCall } from './check-call.js';
import { asFunction } from './code-strings.js';
import { assertCondition } from './conditions.js';
import { effectsOf, messageOf, SAYS_NOTHING, shownText } from './messages.js';

const MAX_NAMING_MESSAGE = 100;

/**
 * The one assertion that a `testPassed` and `testFailed` pair amounts to.
 * @param namesSubtest whether the passing message becomes the name of the subtest
 */
export function assertVerdict(check: CheckCall, namesSubtest: boolean): t.Node | undefined {
  const { test, passesIf } = check.site.verdict!;
  return Array.isArray(test)
    ? assertThrowing(check, test, passesIf)
    : assertCondition(check, test, passesIf, describe(check, namesSubtest));
}

// The failing arm's message is true when the assertion fails, but may only be safe to build then.
function describe({ site, draft }: CheckCall, namesSubtest: boolean): t.Node | undefined {
  const { pass, fail, test } = site.verdict!;
  // The failing message is the one with the values, and is safe to build where it shows only what the condition reads.
  const shown = gapsOf(templateOf(fail.args[0]));
  const condition = Array.isArray(test) ? '' : sourceOf(site.fn.script, test);
  const isSafe = (gap: t.Node): boolean =>
    !hasSideEffects(gap) &&
    (draft.plan.analysis.program.refAt(gap)?.binding?.scope !== undefined ||
      condition.includes(sourceOf(site.fn.script, gap)));
  const saysSomething = shown.length > 0 || !SAYS_NOTHING.test(fixedText(shownText(fail)) ?? '');
  const isBuiltSafely = shown.length === 0 || (shown.every(isSafe) && !/typeof|&&|\|\|/.test(condition));
  const hasEffects = pass.args.flatMap(effectsOf).length > 0;
  if (saysSomething && isBuiltSafely && (shown.length > 0 || !hasEffects)) return messageOf(fail);
  const text = pass.args[0] ? stringValue(pass.args[0]) : '';
  const isSaidElsewhere =
    text !== undefined && (SAYS_NOTHING.test(text) || (namesSubtest && text.length <= MAX_NAMING_MESSAGE));
  // What is pinned is evaluated there, and only once.
  const isKept = draft.plan.account.pinned.has(pass) || draft.plan.account.marks.of(pass) !== undefined;
  return isSaidElsewhere || (isKept && hasEffects) ? undefined : messageOf(pass);
}

function assertThrowing(check: CheckCall, tried: t.Statement[], mustThrow: boolean): t.Node | undefined {
  if (!mustThrow) return void check.before.push(...tried);
  const [only] = tried;
  const value = tried.length === 1 && only!.type === 'ExpressionStatement' ? only!.expression : undefined;
  return check.support('thrown_by', asFunction({ statements: value ? [] : tried, value, scoped: false }, false));
}
