import type * as t from '@babel/types';
import { lastName, propertyName, stringValue } from '../src/analyse/ast.js';
import { isBareDeclaration } from '../src/analyse/program.js';
import { sourceOf } from '../src/analyse/script.js';
import { templateOf, type Template } from '../src/analyse/template.js';
import { mentions } from '../src/plan/reach.js';
import { isComputedNumber, kindOfProperty, type Kind } from '../src/plan/value-kinds.js';
import { member } from '../src/syntax/build.js';
import { js } from '../src/syntax/template.js';
import { isNullish } from './asserter.js';
import type { CheckCall } from './check-call.js';
import { assertBooleanCondition } from './conditions.js';

const GIVES_LIST_ITEM = /^(initialize|(get|append|replace|remove)Item|insertItemBefore)$/;
const TYPED_ARRAY = /\b(Int|Uint|Float)\d+(Clamped)?Array\b/;

/** js-test.js compares with `===`, except that NaN equals NaN, 0 is not -0, and an array is compared item by item. */
export function assertSame(check: CheckCall, actual: t.Node, expected: t.Node): t.Node {
  const { description, draft } = check;
  const { analysis, caution } = draft.plan;
  if (expected.type === 'BooleanLiteral')
    return (
      assertBooleanCondition(check, actual, expected.value) ??
      check.assert(`assert_${expected.value}`, actual, description)
    );
  if (caution !== 'literal' && areListsPlain(check, actual, expected))
    return check.assert('assert_array_equals', actual, expected, description);
  if (
    analysis.dialect.comparesItemsExactly &&
    (isSurelyArray(check) || expected.type === 'ArrayExpression' || isTypedArray(check, expected))
  )
    return check.assert('assert_array_equals', js`Array.from(${actual})`, js`Array.from(${expected})`, description);
  // Blink hands out a new wrapper for the same SVG length each time, so its js-test.js compares them by text.
  const isListItem =
    methodOf(expected) === 'getItem' ||
    (caution === 'literal' && GIVES_LIST_ITEM.test(methodOf(actual) ?? '') && !isNullish(expected));
  if (analysis.dialect.comparesSvgText && isListItem && mentions(analysis, /SVG|baseVal/i))
    return check.assert(
      'assert_equals',
      member(actual, 'valueAsString'),
      member(expected, 'valueAsString'),
      description,
    );
  return mayBeArray(check, expected) && !isSingleValue(check, actual, expected)
    ? check.support('assert_same', actual, expected, description)
    : check.assert('assert_equals', actual, expected, description);
}

export function assertDifferent(check: CheckCall, actual: t.Node, expected: t.Node): t.Node {
  if (check.draft.plan.analysis.dialect.comparesItemsExactly && isTypedArray(check, expected))
    return check.support('assert_not_same', actual, js`Array.from(${expected})`, check.description);
  // assert_not_equals accepts two equal arrays, so any doubt is settled at run time.
  const isNoList = (node: t.Node): boolean => (check.kindOf(node) ?? 'array') !== 'array';
  const isInDoubt =
    check.typesOf(expected).has('unknown') && !isSurelyScalar(check) && !isNoList(expected) && !isNoList(actual);
  return mayBeArray(check, expected) || isInDoubt
    ? check.support('assert_not_same', actual, expected, check.description)
    : check.assert('assert_not_equals', actual, expected, check.description);
}

/** The same comparison as a condition, for polling. */
export function sameCondition(check: CheckCall, actual: t.Node, expected: t.Node, wanted: boolean): t.Node {
  const asWanted = (condition: t.Node): t.Node => (wanted ? condition : js`!${condition}`);
  if (mayBeArray(check, expected)) return asWanted(check.support('same_items', actual, expected));
  if (!isPlainValue(check, expected)) return asWanted(js`Object.is(${actual}, ${expected})`);
  return wanted ? js`${actual} === ${expected}` : js`${actual} !== ${expected}`;
}

/** Whether a value such as `error.code` is compared with one that is not known, and so would not equal a list today. */
function isSingleValue(check: CheckCall, actual: t.Node, expected: t.Node): boolean {
  const { caution, analysis } = check.draft.plan;
  if (caution !== 'natural' || check.kindOf(expected) === 'array' || expectedKinds(check).has('array')) return false;
  if (check.typesOf(expected).has('array')) return false;
  // The code may be built at run time, and still end in a name: `element + ".getBBox().width"`.
  const [subject] = check.site.args as [t.Node];
  const endings = analysis.values.sourcesOf(subject).map((source) => templateOf(source).at(-1));
  const kindAtEnd = (text: Template[number] | undefined): Kind | undefined =>
    typeof text === 'string' ? kindOfProperty(/\.(\w+)$/.exec(text)?.[1] ?? '') : undefined;
  const kinds = check.isOpaque(actual) ? endings.map(kindAtEnd) : [check.kindOf(actual)];
  // A cursor's `value` and a message's `data` can be lists.
  const isPayload =
    /\.(value|data)\W*$/.test(sourceOf(check.site.fn.script, subject)) ||
    analysis.values.sourcesOf(actual).some((source) => /^(value|data)$/.test(propertyName(source) ?? ''));
  return !isPayload && kinds.length > 0 && kinds.every((kind) => /^(number|string|boolean|either)$/.test(kind ?? ''));
}

/** Whether `===` and `Object.is` agree on this value. They differ on NaN and -0. */
function isPlainValue(check: CheckCall, value: t.Node): boolean {
  return (
    check.isAlways(value, 'string', 'boolean') ||
    isNullish(value) ||
    (value.type === 'NumericLiteral' && value.value !== 0)
  );
}

function methodOf(node: t.Node): string | undefined {
  return node.type === 'CallExpression' ? propertyName(node.callee) : undefined;
}

function expectedKinds({ draft, site }: CheckCall): Set<string> {
  const results = draft.plan.account.evidence.printsOf(site).map(({ results: [, expected] }) => expected);
  return new Set(
    results.map((value) =>
      value?.kind === 'object'
        ? value.isArray
          ? 'array'
          : 'object'
        : value?.kind === 'opaque' || !value
          ? 'unknown'
          : 'scalar',
    ),
  );
}

function isSurelyArray(check: CheckCall): boolean {
  return [...expectedKinds(check)].join() === 'array';
}

function isSurelyScalar(check: CheckCall): boolean {
  const kinds = expectedKinds(check);
  return kinds.size > 0 && !kinds.has('array') && !kinds.has('unknown');
}

function isTypedArray(check: CheckCall, node: t.Node): boolean {
  const { values, program } = check.draft.plan.analysis;
  const isMade = (source: t.Node): boolean => {
    if (source.type === 'NewExpression') return TYPED_ARRAY.test(lastName(source.callee) ?? '');
    const isFactory = /^(from|of)$/.test(methodOf(source) ?? '');
    return (
      isFactory && TYPED_ARRAY.test(lastName(((source as t.CallExpression).callee as t.MemberExpression).object) ?? '')
    );
  };
  // evalAndLog("bytes = new Uint8Array(2)") makes a global that the page's own code does not have.
  const isMadeInString =
    node.type === 'Identifier' &&
    !program.globals.has(node.name) &&
    new RegExp(`${node.name}\\s*=\\s*new ${TYPED_ARRAY.source}`).test(check.site.fn.script.text);
  return isMadeInString || (!check.isOpaque(node) && values.sourcesOf(node).some(isMade));
}

function mayBeArray(check: CheckCall, expected: t.Node): boolean {
  const { caution, analysis } = check.draft.plan;
  if (isSurelyScalar(check) && !analysis.hasUnknownCallers) return false;
  if (expectedKinds(check).has('array') || check.kindOf(expected) === 'array') return true;
  const types = check.typesOf(expected);
  // A helper is given anything, and a string that is built at run time can spell anything.
  const isOpen =
    caution !== 'natural' ||
    (analysis.hasUnknownCallers && check.isOpaque(expected)) ||
    (check.isOpaque(expected) && !isFollowed(check) && !printsOnlyScalars(check));
  return types.has('array') || (types.has('unknown') && isOpen);
}

/** The trace has seen the code of each run, and would have noticed an array of the page's. */
function isFollowed({ draft, site }: CheckCall): boolean {
  const { inlinings, account } = draft.plan;
  const inlining = inlinings.byArgument.get(site.args[1]!);
  if (inlining?.how === 'inline')
    return inlining.code.value?.type === 'Identifier' && inlining.code.statements.length === 1;
  const texts = site.args[1] && account.evidence.textsOf(site, site.args[1]);
  return texts?.every((text) => !/[[(]/.test(text)) === true;
}

function printsOnlyScalars({ claims }: CheckCall): boolean {
  return claims.every(
    ({ failed, lines }) =>
      failed || / is (not )?(-?[\d.e+-]+|true|false|null|undefined|NaN|-?Infinity|'.*'|".*")$/.test(lines.at(-1)!.text),
  );
}

/** From this length on, assert_array_equals calls `slice`, which a NodeList does not have. */
const LONG_LIST = 22;

function areListsPlain(check: CheckCall, actual: t.Node, expected: t.Node): boolean {
  if (expected.type === 'ArrayExpression') return isPlainList(check, expected, actual);
  if (!isSurelyArray(check) || check.isOpaque(expected) || check.draft.plan.caution !== 'natural') return false;
  const areArrays = [actual, expected].every(
    (list) => check.kindOf(list) === 'array' && !isComputedNumber(check.draft.plan.analysis, list),
  );
  const lists = check.draft.plan.analysis.values.sourcesOf(expected);
  // A list that starts empty may grow to any length.
  const isPlain = (list: t.Node): boolean =>
    list.type === 'ArrayExpression' &&
    isPlainList(check, list, actual) &&
    (list.elements.length > 0 || check.kindOf(actual) === 'array');
  return lists.every((list) => isPlain(list) || (areArrays && list.type === 'CallExpression'));
}

// assert_array_equals rejects strings, tells holes from undefined and 0 from -0, and takes NaN for NaN.
function isPlainList(check: CheckCall, { elements }: t.ArrayExpression, actual: t.Node): boolean {
  const { analysis } = check.draft.plan;
  const mayBeLong = elements.length >= LONG_LIST || elements.some((element) => element?.type === 'SpreadElement');
  if (mayBeLong && check.kindOf(actual) !== 'array') return false;
  const areLetters = elements.length > 0 && elements.every((element) => stringValue(element)?.length === 1);
  if (check.typesOf(actual).has('string') || (areLetters && !check.isAlways(actual, 'array'))) return false;
  const hasNoHoles = /^(match|exec|split)$/.test(methodOf(actual) ?? '');
  const isZeroSafe = analysis.dialect.comparesItemsExactly || !isComputedNumber(analysis, actual);
  // In `[2, missing]` the variable has no value, and a hole in the actual list would match it.
  const mayBeUndefined = (element: t.Identifier): boolean =>
    element.name === 'undefined' ||
    (analysis.program.globals
      .get(element.name)
      ?.refs.filter(({ writes }) => writes)
      .every(isBareDeclaration) === true &&
      check.kindOf(element) === undefined &&
      !analysis.assignedInChecks.has(element.name));
  return elements.every((element) => {
    if (element?.type === 'NumericLiteral') return element.value !== 0 || isZeroSafe;
    if (element?.type === 'UnaryExpression')
      return element.argument.type === 'NumericLiteral' && element.argument.value !== 0;
    return element?.type === 'Identifier'
      ? element.name !== 'NaN' && (!mayBeUndefined(element) || hasNoHoles)
      : element !== null;
  });
}
