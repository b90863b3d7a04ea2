import type * as t from '@babel/types';
import { hasSideEffects, lastName, propertyName, runsAny } from '../src/analyse/ast.js';
import { changed, type Value } from '../src/syntax/build.js';
import { js } from '../src/syntax/template.js';
import { isNullish, type Asserter } from './asserter.js';

const NUMERIC_PROPERTY =
  /^(length|loaded|total|timeStamp)$|^(offset|client|scroll|natural|inner|outer|page|screen)(Width|Height|Top|Left|X|Y)$|[a-z](Count|Index|Length|Offset)$/;
const ORDERINGS: Record<string, string> = {
  '<': 'assert_less_than',
  '<=': 'assert_less_than_equal',
  '>': 'assert_greater_than',
  '>=': 'assert_greater_than_equal',
};

export function isNumber(asserter: Asserter, value: t.Node): boolean {
  if (asserter.isAlways(value, 'number')) return true;
  if (value.type !== 'MemberExpression') return false;
  const { object } = value;
  if (object.type === 'CallExpression' && lastName(object.callee) === 'getBoundingClientRect') return true;
  const isOfStyle = runsAny(value, (part) => part.type === 'Identifier' && /style/i.test(part.name));
  return NUMERIC_PROPERTY.test(propertyName(value) ?? '') && !isOfStyle;
}

/** Whether `===` and `assert_equals` agree on this value. They differ on NaN and -0. */
export function isPlainValue(asserter: Asserter, value: t.Node): boolean {
  return (
    asserter.isAlways(value, 'string', 'boolean') ||
    isNullish(value) ||
    (value.type === 'NumericLiteral' && value.value !== 0)
  );
}

/** The assertion that says most about a comparison, where one means exactly the same. */
export function assertComparison(
  asserter: Asserter,
  test: t.Node,
  holds: boolean,
  message: Value | undefined,
): t.Node | undefined {
  if (test.type !== 'BinaryExpression' || asserter.draft.plan.caution === 'literal') return undefined;
  const { left, right, operator } = test;
  const areNumbers = isNumber(asserter, left) && isNumber(asserter, right);
  if (ORDERINGS[operator])
    return holds && areNumbers ? asserter.assert(ORDERINGS[operator], left, right, message) : undefined;
  if (!/^[=!]==?$/.test(operator)) return undefined;
  const isExact = isPlainValue(asserter, right) || (right.type === 'NumericLiteral' && propertyName(left) === 'length');
  const isStrict =
    operator.length === 3 || areNumbers || (asserter.isAlways(left, 'string') && asserter.isAlways(right, 'string'));
  const wantsEqual = operator.startsWith('=') === holds;
  return isExact && isStrict
    ? asserter.assert(wantsEqual ? 'assert_equals' : 'assert_not_equals', left, right, message)
    : undefined;
}

/** Asserts that a condition is truthy, or that it is not. */
export function assertCondition(asserter: Asserter, test: t.Node, holds: boolean, message: Value | undefined): t.Node {
  if (test.type === 'UnaryExpression' && test.operator === '!')
    return assertCondition(asserter, test.argument, !holds, message);
  const specific = assertComparison(asserter, test, holds, message);
  if (specific) return specific;
  if (test.type === 'BinaryExpression' && !holds && test.operator.startsWith('!') && !hasSideEffects(test))
    return asserter.assert('assert_true', changed(test, { operator: test.operator.replace('!', '=') }), message);
  if (asserter.isAlways(test, 'boolean')) return asserter.assert(`assert_${holds}`, test, message);
  const isFeature =
    test.type === 'MemberExpression' &&
    !test.computed &&
    test.object.type === 'Identifier' &&
    /^(window|self)$/.test(test.object.name);
  if (holds && isFeature) return asserter.assert('assert_implements', test, message);
  return asserter.assert('assert_true', holds ? js`!!${test}` : js`!${test}`, message);
}
