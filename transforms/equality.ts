import type * as t from '@babel/types';
import { propertyName, stringValue } from '../src/analyse/ast.js';
import { mentions } from '../src/plan/reach.js';
import type { CheckCall } from './check-call.js';
import { operand, type Expression } from './code-strings.js';

const MAY_GIVE_MINUS_ZERO = /Math\.|Float|[*/%]|-\s*[\w(.]/;
const TYPED_ARRAY = /\b(Int|Uint|Float)\d+(Clamped)?Array\b/;

/** js-test.js compares with `===`, except that NaN equals NaN, 0 is not -0, and an array is compared item by item. */
export function assertSame(check: CheckCall, actual: Expression, expected: Expression): string {
  const { description, draft } = check;
  const { analysis, caution } = draft.plan;
  if (expected.text === 'true' || expected.text === 'false')
    return check.assert(`assert_${expected.text}`, actual, description);
  if (expected.node?.type === 'ArrayExpression' && isPlainList(check, expected.node, actual) && caution !== 'literal')
    return check.assert('assert_array_equals', actual, expected, description);
  if (
    analysis.dialect.comparesItemsExactly &&
    (isSurelyArray(check) || expected.node?.type === 'ArrayExpression' || isTypedArray(check, expected))
  )
    return check.assert(
      'assert_array_equals',
      `Array.from(${actual.text})`,
      `Array.from(${expected.text})`,
      description,
    );
  // Blink hands out a new wrapper for the same SVG length each time, so its js-test.js compares them by text.
  if (
    analysis.dialect.comparesSvgText &&
    /\.getItem\([^()]*\)$/.test(expected.text) &&
    mentions(analysis, /SVG|baseVal/i)
  )
    return check.assert(
      'assert_equals',
      `${operand(actual)}.valueAsString`,
      `${operand(expected)}.valueAsString`,
      description,
    );
  return mayBeArray(check, expected)
    ? check.call('assert_same', actual, expected, description)
    : check.assert('assert_equals', actual, expected, description);
}

export function assertDifferent(check: CheckCall, actual: Expression, expected: Expression): string {
  if (check.draft.plan.analysis.dialect.comparesItemsExactly && isTypedArray(check, expected))
    return check.call('assert_not_same', actual, `Array.from(${expected.text})`, check.description);
  // assert_not_equals accepts two equal arrays, so any doubt is settled at run time.
  return mayBeArray(check, expected) || (check.typesOf(expected).has('unknown') && !isSurelyScalar(check))
    ? check.call('assert_not_same', actual, expected, check.description)
    : check.assert('assert_not_equals', actual, expected, check.description);
}

/** The same comparison as a condition, for polling. */
export function sameCondition(check: CheckCall, actual: Expression, expected: Expression, wanted: boolean): string {
  if (mayBeArray(check, expected)) return `${wanted ? '' : '!'}${check.call('same_items', actual, expected)}`;
  const isPlain = check.isAlways(expected, 'string', 'boolean') || /^([1-9][\d.]*|null|undefined)$/.test(expected.text);
  return isPlain
    ? `${operand(actual)} ${wanted ? '===' : '!=='} ${operand(expected)}`
    : `${wanted ? '' : '!'}Object.is(${actual.text}, ${expected.text})`;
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

function isTypedArray({ draft, script }: CheckCall, { node, text }: Expression): boolean {
  const { values, program } = draft.plan.analysis;
  const isMade = (source: t.Node): boolean =>
    source.type === 'NewExpression' && source.callee.type === 'Identifier' && TYPED_ARRAY.test(source.callee.name);
  const mayBeNamed =
    node?.type === 'Identifier' &&
    !program.globals.has(node.name) &&
    new RegExp(`${node.name}\\s*=\\s*new ${TYPED_ARRAY.source}`).test(script.source);
  return (
    (/^new |\.(from|of)\(/.test(text) && TYPED_ARRAY.test(text) && text.endsWith(')')) ||
    mayBeNamed ||
    (node !== undefined && values.sourcesOf(node).some(isMade))
  );
}

function mayBeArray(check: CheckCall, expected: Expression): boolean {
  const { caution, analysis } = check.draft.plan;
  if (isSurelyScalar(check) && !analysis.isHelperAlone) return false;
  if (expectedKinds(check).has('array')) return true;
  const types = check.typesOf(expected);
  // A helper is given anything, and a string that is built at run time can spell anything.
  const isOpen =
    caution !== 'natural' ||
    (analysis.isHelperAlone && !expected.node) ||
    (!expected.node && !printsOnlyScalars(check));
  return types.has('array') || (types.has('unknown') && isOpen);
}

function printsOnlyScalars({ claims }: CheckCall): boolean {
  return claims.every(
    ({ failed, lines }) =>
      failed || / is (not )?(-?[\d.e+-]+|true|false|null|undefined|NaN|-?Infinity|'.*'|".*")$/.test(lines.at(-1)!.text),
  );
}

// assert_array_equals rejects strings, tells holes from undefined and 0 from -0, and takes NaN for NaN.
function isPlainList(check: CheckCall, { elements }: t.ArrayExpression, actual: Expression): boolean {
  const { values, dialect } = check.draft.plan.analysis;
  const areLetters = elements.length > 0 && elements.every((element) => stringValue(element)?.length === 1);
  if (check.typesOf(actual).has('string') || (areLetters && !check.isAlways(actual, 'array'))) return false;
  const hasNoHoles =
    actual.node?.type === 'CallExpression' && /^(match|exec|split)$/.test(propertyName(actual.node.callee) ?? '');
  const sources = actual.node ? values.sourcesOf(actual.node).filter((source) => source !== actual.node) : [];
  const isZeroSafe =
    dialect.comparesItemsExactly ||
    ![actual.text, ...sources.map(({ start, end }) => check.script.source.slice(start!, end!))].some((text) =>
      MAY_GIVE_MINUS_ZERO.test(text.replace(/'[^']*'|"[^"]*"/g, '')),
    );
  return elements.every((element) => {
    if (element?.type === 'NumericLiteral') return element.value !== 0 || isZeroSafe;
    if (element?.type === 'UnaryExpression')
      return element.argument.type === 'NumericLiteral' && element.argument.value !== 0;
    return element?.type === 'Identifier'
      ? element.name !== 'NaN' && (element.name !== 'undefined' || hasNoHoles)
      : element !== null;
  });
}
