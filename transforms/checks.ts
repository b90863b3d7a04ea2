import { propertyName, stringValue } from '../src/analyse/ast.js';
import type { CheckCall } from './check-call.js';
import { asExpression, asFunction, asStatements, operand, type Expression } from './code-strings.js';
import { assertDifferent, assertSame } from './equality.js';
import { assertThrows, assertThrowsNamed, exceptionIn } from './exceptions.js';

/** Writes the assertion for one call of a check. Undefined means that `before` holds all of it. */
type Row = (check: CheckCall) => string | undefined;

const NUMERIC_PROPERTY =
  /(^(length|size|x|y|width|height|top|left|right|bottom|loaded|total|timeStamp|duration)|[a-z](Width|Height|Top|Left|Count|Index|Length|Time|X|Y))$/;

const equals =
  (expected: string): Row =>
  (check) =>
    check.assert('assert_equals', check.actual(), expected);
const isLoosely =
  (comparison: string): Row =>
  (check) =>
    check.assert('assert_true', `${operand(check.actual())} ${comparison}`);

const equalsGiven =
  (assertion: string): Row =>
  (check) => {
    const expected = check.given(1);
    return check.assert(assertion, check.actual(), expected);
  };

// The ordering assertions of testharness.js take only numbers. js-test.js takes anything.
const ordered =
  (assertion: string, operator: string): Row =>
  (check) => {
    const [actual, bound] = [check.actual(), check.evaluated(1)];
    const isNumeric = isNumber(check, actual) && isNumber(check, bound) && check.draft.plan.caution === 'natural';
    return isNumeric
      ? check.assert(assertion, actual, bound)
      : check.assert('assert_true', `${operand(actual)} ${operator} ${operand(bound)}`);
  };

const truthy =
  (assertion: string): Row =>
  (check) => {
    const value = check.given(0);
    return check.assert(
      assertion,
      check.isAlways(value, 'boolean') ? value : `!!${operand(value)}`,
      check.site.args[1] && check.given(1),
    );
  };

export const CHECKS: Record<string, Row> = {
  shouldBe: (check) => sameOrClose(check, check.draft.plan.analysis.dialect.provides('opt_tolerance') ? 3 : undefined),
  shouldNotBe: (check) => assertDifferent(check, check.actual(), check.evaluated(1)),
  shouldBeTrue: (check) => check.assert('assert_true', check.actual()),
  shouldBeTrueQuiet: (check) => check.assert('assert_true', check.actual()),
  shouldBeFalse: (check) => check.assert('assert_false', check.actual()),
  shouldBeNaN: equals('NaN'),
  shouldBeNull: equals('null'),
  shouldBeZero: equals('0'),
  shouldBeUndefined: equals('undefined'),
  shouldBeEmptyString: (check) => equals(check.script.style.quote(''))(check),
  shouldBeDefined: (check) => check.assert('assert_not_equals', check.actual(), 'undefined'),
  shouldBeNonNull: isLoosely('!= null'),
  shouldBeNonZero: isLoosely('!= 0'),
  shouldBeEqualToString: equalsGiven('assert_equals'),
  shouldNotBeEqualToString: equalsGiven('assert_not_equals'),
  shouldBeEqualToNumber: equalsGiven('assert_equals'),
  shouldBeCloseTo: (check) => check.assert('assert_approx_equals', check.actual(), closeTarget(check), check.given(2)),
  shouldBeGreaterThan: ordered('assert_greater_than', '>'),
  shouldBeGreaterThanOrEqual: ordered('assert_greater_than_equal', '>='),
  shouldBeLessThan: ordered('assert_less_than', '<'),
  shouldBeLessThanOrEqual: ordered('assert_less_than_equal', '<='),
  shouldBeOneOfValues: equalsGiven('assert_in_array'),
  shouldBeType: (check) =>
    check.assert('assert_true', `${operand(check.actual())} instanceof ${operand(check.evaluated(1))}`),
  shouldBeNow: (check) =>
    check.assert(
      'assert_approx_equals',
      `${operand(check.actual())}.valueOf()`,
      'Date.now()',
      check.site.args[1] ? check.given(1) : '1000',
    ),
  shouldEvaluateTo: evaluatesTo,
  shouldEvaluateToSameObject: (check) => {
    const expected = check.given(1);
    return assertSame(check, check.actual(), expected);
  },
  shouldThrow: assertThrows,
  shouldThrowErrorName: (check) => {
    const [name, run] = [stringValue(check.site.args[1]), asFunction(check.code, false)];
    const [shown] = check.lines.flatMap((line) => exceptionIn(line) ?? []);
    return name ? assertThrowsNamed(check, name, run, shown) : check.call('assert_throws_named', check.given(1), run);
  },
  shouldNotThrow: justRun,
  evalAndLog: justRun,
  shouldHaveHadError: (check) => check.call('assert_had_error', check.site.args[0] && check.given(0)),
  expectTrue: truthy('assert_true'),
  expectFalse: truthy('assert_false'),
};

function justRun(check: CheckCall): string | undefined {
  const { code } = check;
  if (!check.inStatement) return asExpression(code).text;
  check.before.push(...asStatements(code));
  check.scoped = code.scoped;
  return undefined;
}

function isNumber(check: CheckCall, value: Expression): boolean {
  return (
    check.isAlways(value, 'number') ||
    (NUMERIC_PROPERTY.test(propertyName(value.node) ?? '') && !/style/i.test(value.text))
  );
}

function closeTarget(check: CheckCall): Expression {
  const target = check.site.args[1]!;
  // A target is nearly always a number, which eval would only pass through.
  const isCode =
    check.draft.plan.analysis.values.typesOf(target).has('string') || check.draft.plan.caution === 'literal';
  return isCode ? check.evaluated(1) : check.given(1);
}

function sameOrClose(check: CheckCall, toleranceIndex: number | undefined): string {
  const [actual, expected] = [check.actual(), check.evaluated(1)];
  const tolerance =
    toleranceIndex !== undefined && check.site.args[toleranceIndex] ? check.given(toleranceIndex) : undefined;
  if (!tolerance || tolerance.text === 'undefined') return assertSame(check, actual, expected);
  if (check.isAlways(tolerance, 'number') && isNumber(check, expected))
    return check.assert('assert_approx_equals', actual, expected, tolerance);
  check.draft.need('assert_matches');
  return check.call('assert_matches_within', actual, expected, tolerance);
}

// What shouldEvaluateTo does depends on the type of its second argument.
function evaluatesTo(check: CheckCall): string {
  const given = check.given(1);
  if (check.isAlways(given, 'string', 'number'))
    return sameOrClose(check, check.draft.plan.analysis.dialect.provides('opt_tolerance') ? 2 : undefined);
  if (/^(null|undefined)$/.test(given.text)) return check.assert('assert_equals', check.actual(), 'null');
  if (check.isAlways(given, 'boolean')) {
    // js-test.js checks the type first, and so evaluates the code twice.
    check.before.push(
      `${check.assert('assert_equals', `typeof ${operand(asExpression(check.code))}`, check.script.style.quote('boolean'))};`,
    );
    return assertSame(check, check.actual(), given);
  }
  check.draft.need('assert_matches');
  return check.call('assert_evaluates_to', check.actual(), given);
}
