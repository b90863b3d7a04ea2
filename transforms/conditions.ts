import type * as t from '@babel/types';
import { hasSideEffects, propertyName } from '../src/analyse/ast.js';
import type { Asserter } from './check-call.js';
import { operand, type Expression } from './code-strings.js';

const NUMERIC_PROPERTY =
  /^(length|loaded|total|timeStamp)$|^(offset|client|scroll|natural|inner|outer|page|screen)(Width|Height|Top|Left|X|Y)$|[a-z](Count|Index|Length|Offset)$/;
const ORDERINGS: Record<string, string> = {
  '<': 'assert_less_than',
  '<=': 'assert_less_than_equal',
  '>': 'assert_greater_than',
  '>=': 'assert_greater_than_equal',
};

export function isNumber(asserter: Asserter, value: Expression): boolean {
  const isRectangle = /getBoundingClientRect\(\)\.\w+$/.test(value.text);
  return (
    asserter.isAlways(value, 'number') ||
    isRectangle ||
    (NUMERIC_PROPERTY.test(propertyName(value.node) ?? '') && !/style/i.test(value.text))
  );
}

/** The assertion that says most about a comparison, where one means exactly the same. */
export function assertComparison(
  asserter: Asserter,
  test: t.Node | undefined,
  holds: boolean,
  message: string | undefined,
  expressionOf: (node: t.Node) => Expression,
): string | undefined {
  if (test?.type !== 'BinaryExpression' || asserter.draft.plan.caution === 'literal') return undefined;
  const [left, right] = [expressionOf(test.left), expressionOf(test.right)];
  const areNumbers = isNumber(asserter, left) && isNumber(asserter, right);
  if (ORDERINGS[test.operator])
    return holds && areNumbers ? asserter.assert(ORDERINGS[test.operator]!, left, right, message) : undefined;
  if (!/^[=!]==?$/.test(test.operator)) return undefined;
  // assert_equals differs from === on NaN and -0, and from == between types.
  const isExact =
    asserter.isAlways(right, 'string', 'boolean') ||
    /^([1-9][\d.]*|null|undefined)$/.test(right.text) ||
    (right.text === '0' && propertyName(test.left) === 'length');
  const isStrict =
    test.operator.length === 3 ||
    areNumbers ||
    (asserter.isAlways(left, 'string') && asserter.isAlways(right, 'string'));
  const wantsEqual = test.operator.startsWith('=') === holds;
  return isExact && isStrict
    ? asserter.assert(wantsEqual ? 'assert_equals' : 'assert_not_equals', left, right, message)
    : undefined;
}

/** Asserts that a condition is truthy, or that it is not. */
export function assertCondition(
  asserter: Asserter,
  value: Expression,
  holds: boolean,
  message: string | undefined,
  expressionOf: (node: t.Node) => Expression,
): string {
  const test = value.node;
  if (test?.type === 'UnaryExpression' && test.operator === '!')
    return assertCondition(asserter, expressionOf(test.argument), !holds, message, expressionOf);
  const specific = assertComparison(asserter, test, holds, message, expressionOf);
  if (specific) return specific;
  const isPlain =
    test?.type === 'BinaryExpression' &&
    !hasSideEffects(test) &&
    ![test.left, test.right].some(({ extra }) => extra?.parenthesized);
  if (isPlain && !holds && test.operator.startsWith('!'))
    return asserter.assert(
      'assert_true',
      `${expressionOf(test.left).text} ${test.operator.replace('!', '=')} ${expressionOf(test.right).text}`,
      message,
    );
  if (asserter.isAlways(value, 'boolean'))
    return asserter.assert(holds ? 'assert_true' : 'assert_false', value, message);
  if (holds && /^(window|self)\.\w+$/.test(value.text)) return asserter.assert('assert_implements', value, message);
  return asserter.assert('assert_true', `${holds ? '!!' : '!'}${operand(value)}`, message);
}
