import type * as t from '@babel/types';
import { hasSideEffects, stringValue } from '../src/analyse/ast.js';
import type { CheckCall } from './check-call.js';
import { asFunction, expressionAt, operand } from './code-strings.js';
import { messageOf } from './messages.js';

const MAX_NAMING_MESSAGE = 100;

/**
 * The one assertion that a `testPassed` and `testFailed` pair amounts to.
 * @param namesSubtest whether the passing message becomes the name of the subtest
 */
export function assertVerdict(check: CheckCall, namesSubtest: boolean): string | undefined {
  const { test, passesIf } = check.site.verdict!;
  return Array.isArray(test)
    ? assertThrowing(check, test, passesIf)
    : assertCondition(check, test, passesIf, describe(check, namesSubtest));
}

// The message of the failing arm may only be safe to build when the check fails.
function describe({ site, script }: CheckCall, namesSubtest: boolean): string | undefined {
  const { pass, fail } = site.verdict!;
  const text = pass.args[0] ? stringValue(pass.args[0]) : '';
  const isSaidElsewhere =
    text !== undefined && (/^\W*(PASS\w*|OK)?\W*$/i.test(text) || (namesSubtest && text.length <= MAX_NAMING_MESSAGE));
  if (!isSaidElsewhere) return messageOf(script, pass);
  const failure = stringValue(fail.args[0]);
  return failure && !/^\W*(FAIL\w*)?\W*$/i.test(failure) ? messageOf(script, fail) : undefined;
}

function assertCondition(check: CheckCall, test: t.Node, passesIf: boolean, message: string | undefined): string {
  if (test.type === 'UnaryExpression' && test.operator === '!')
    return assertCondition(check, test.argument, !passesIf, message);
  if (test.type === 'BinaryExpression' && /^[=!]==?$/.test(test.operator) && !hasSideEffects(test.right)) {
    const [left, right] = [expressionAt(check.script, test.left), expressionAt(check.script, test.right)];
    const wantsEqual = test.operator.startsWith('=') === passesIf;
    // assert_equals differs from === on NaN and -0, and from == between types.
    const isExact = check.isAlways(right, 'string', 'boolean') || /^([1-9][\d.]*|null|undefined)$/.test(right.text);
    const isStrict =
      test.operator.length === 3 ||
      (['string', 'number'] as const).some((type) => check.isAlways(left, type) && check.isAlways(right, type));
    if (isExact && isStrict)
      return check.assert(wantsEqual ? 'assert_equals' : 'assert_not_equals', left, right, message);
    if (
      test.operator.startsWith('!') &&
      wantsEqual &&
      ![test.left, test.right].some(({ extra }) => extra?.parenthesized)
    ) {
      return check.assert('assert_true', `${left.text} ${test.operator.replace('!', '=')} ${right.text}`, message);
    }
  }
  const value = expressionAt(check.script, test);
  if (check.isAlways(value, 'boolean')) return check.assert(passesIf ? 'assert_true' : 'assert_false', value, message);
  return check.assert('assert_true', `${passesIf ? '!!' : '!'}${operand(value)}`, message);
}

function assertThrowing(check: CheckCall, tried: t.Statement[], mustThrow: boolean): string | undefined {
  const statements = tried.map((statement) => check.script.text(statement).replace(/;?$/, ';'));
  if (!mustThrow) return void check.before.push(...statements);
  const [only] = tried;
  const value =
    tried.length === 1 && only!.type === 'ExpressionStatement'
      ? expressionAt(check.script, only!.expression)
      : undefined;
  return check.call(
    'assert_throws_anything',
    asFunction({ statements: value ? [] : statements, value, scoped: false }, false),
  );
}
