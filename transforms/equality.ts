import type * as t from '@babel/types';
import { propertyName, stringValue } from '../src/analyse/ast.js';
import { mentions } from '../src/plan/reach.js';
import type { CheckCall } from './check-call.js';
import { operand, type Expression } from './code-strings.js';

const USES_SVG_VALUES = /\b(baseVal|animVal|createSVG\w+)\b/;

/** js-test.js compares with `===`, except that NaN equals NaN, 0 is not -0, and an array is compared item by item. */
export function assertSame(check: CheckCall, actual: Expression, expected: Expression): string {
  if (expected.text === 'true' || expected.text === 'false') return check.assert(`assert_${expected.text}`, actual);
  if (
    expected.node?.type === 'ArrayExpression' &&
    isPlainList(expected.node, actual) &&
    !maySpell(check, actual, expected.node) &&
    check.draft.plan.caution !== 'literal'
  ) {
    return check.assert('assert_array_equals', actual, expected);
  }
  if (comparesSvgValues(check, expected)) return check.call('assert_svg_equals', actual, expected);
  return mayBeArray(check, expected)
    ? check.call('assert_matches', actual, expected)
    : check.assert('assert_equals', actual, expected);
}

export function assertDifferent(check: CheckCall, actual: Expression, expected: Expression): string {
  // assert_not_equals accepts two equal arrays, so any doubt is settled at run time.
  return mayBeArray(check, expected) || check.typesOf(expected).has('unknown')
    ? check.call('assert_differs', actual, expected)
    : check.assert('assert_not_equals', actual, expected);
}

/** The same comparison as a condition, for polling. */
export function sameCondition(check: CheckCall, actual: Expression, expected: Expression, wanted: boolean): string {
  if (expected.node && check.typesOf(expected).has('array')) check.decline('Polling for an array is not supported.');
  const isPlain = check.isAlways(expected, 'string', 'boolean') || /^([1-9][\d.]*|null|undefined)$/.test(expected.text);
  return isPlain
    ? `${operand(actual)} ${wanted ? '===' : '!=='} ${operand(expected)}`
    : `${wanted ? '' : '!'}Object.is(${actual.text}, ${expected.text})`;
}

function mayBeArray(check: CheckCall, expected: Expression): boolean {
  if (!expected.node) return !printsOnlyScalars(check);
  const types = check.typesOf(expected);
  return types.has('array') || (types.has('unknown') && check.draft.plan.caution !== 'natural');
}

// For a string that is built at run time, the baseline shows what the strings were.
function printsOnlyScalars({ lines, draft }: CheckCall): boolean {
  const passes = lines.filter(({ verdict }) => verdict === 'PASS');
  return (
    draft.plan.caution === 'natural' &&
    passes.length > 0 &&
    passes.every(({ key }) => / is (not )?(-?[\d.e+-]+|true|false|null|undefined|NaN|-?Infinity|'.*'|".*")$/.test(key))
  );
}

// js-test.js finds "ab" equal to ["a", "b"], which assert_array_equals does not.
function maySpell(check: CheckCall, actual: Expression, { elements }: t.ArrayExpression): boolean {
  const areLetters = elements.length > 0 && elements.every((element) => stringValue(element)?.length === 1);
  return check.typesOf(actual).has('string') || (areLetters && !check.isAlways(actual, 'array'));
}

// assert_array_equals tells holes from undefined, and takes NaN for NaN.
function isPlainList({ elements }: t.ArrayExpression, { node: actual }: Expression): boolean {
  const hasNoHoles =
    actual?.type === 'CallExpression' && /^(match|exec|split)$/.test(propertyName(actual.callee) ?? '');
  return elements.every((element) => {
    if (element?.type === 'UnaryExpression')
      return element.argument.type === 'NumericLiteral' && element.argument.value !== 0;
    return element?.type === 'Identifier'
      ? element.name !== 'NaN' && (element.name !== 'undefined' || hasNoHoles)
      : element !== null;
  });
}

// Blink hands out a new wrapper for the same SVG length each time, so its js-test.js compares them by text.
function comparesSvgValues(check: CheckCall, expected: Expression): boolean {
  const { analysis, caution } = check.draft.plan;
  if (!analysis.dialect.provides('isNewSVGTearOffType') || !check.typesOf(expected).has('unknown')) return false;
  return caution === 'natural' ? /\.getItem\([^()]*\)$/.test(expected.text) : mentions(analysis, USES_SVG_VALUES);
}
