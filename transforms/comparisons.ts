// An assertion that shows both values takes the place of a comparison, where it is as strict and passes today.
import type * as t from '@babel/types';
import { hasSideEffects, lastName, propertyName } from '../src/analyse/ast.js';
import { isComputedNumber, isObjectKind, type Kind } from '../src/plan/value-kinds.js';
import type { Operand } from '../src/syntax/build.js';
import { js } from '../src/syntax/template.js';
import { isNullish, type Asserter } from './asserter.js';

const ORDERINGS: Record<string, [assertion: string, opposite: string]> = {
  '<': ['assert_less_than', '>='],
  '<=': ['assert_less_than_equal', '>'],
  '>': ['assert_greater_than', '<='],
  '>=': ['assert_greater_than_equal', '<'],
};

/** Undefined where no such assertion is safe. */
export function assertComparison(
  asserter: Asserter,
  test: t.Node,
  holds: boolean,
  message: Operand | undefined,
): t.Node | undefined {
  if (asserter.draft.plan.caution === 'literal') return undefined;
  if (test.type === 'LogicalExpression')
    return holds && test.operator === '||' ? assertOneOf(asserter, test, message) : undefined;
  if (test.type !== 'BinaryExpression') return undefined;
  const { operator } = test;
  const { analysis } = asserter.draft.plan;
  // In `shouldBeFalse("0 < NaN")` the operator itself is under test.
  const isLiteral = (part: t.Node): boolean =>
    part.type === 'UnaryExpression'
      ? isLiteral(part.argument)
      : /^(NaN|Infinity)$|Literal$/.test(lastName(part) ?? part.type);
  const isGiven = (side: t.Node): boolean => {
    const sources = analysis.values.sourcesOf(side);
    return sources.length === 1 && isLiteral(sources[0]!) && sources[0]!.type !== 'TemplateLiteral';
  };
  if (!asserter.isOpaque(test) && isGiven(test.left) && isGiven(test.right)) return undefined;
  if (ORDERINGS[operator]) {
    const [name] = ORDERINGS[holds ? operator : ORDERINGS[operator][1]]!;
    // `!(a < b)` also holds where one side is undefined or NaN.
    const areKnown =
      holds ||
      [test.left, test.right].every((side) => asserter.kindOf(side) === 'number' && !isComputedNumber(analysis, side));
    return areKnown && canOrder(asserter, test.left, test.right)
      ? asserter.assert(name, test.left, test.right, message)
      : undefined;
  }
  if (!/^[=!]==?$/.test(operator)) return undefined;
  const [actual, expected] =
    isExpectedValue(test.left) && !isExpectedValue(test.right) && !hasSideEffects(test.left)
      ? [test.right, test.left]
      : [test.left, test.right];
  const wantsEqual = operator.startsWith('=') === holds;
  const isSafe = (wantsEqual ? canBeEqual : canDiffer)(asserter, actual, expected, operator.length === 3);
  return isSafe
    ? asserter.assert(wantsEqual ? 'assert_equals' : 'assert_not_equals', actual, expected, message)
    : undefined;
}

/** The ordering assertions take only a number on the left. `cell.width >= 50` has a string there. */
export function canOrder(asserter: Asserter, left: t.Node, right: t.Node): boolean {
  const kind = asserter.kindOf(left);
  return (
    kind === 'number' || (kind === undefined && !mayReflectText(asserter, left) && asserter.kindOf(right) === 'number')
  );
}

/** `a == "x" || a == "y"` becomes `assert_in_array(a, ["x", "y"])`. */
function assertOneOf(asserter: Asserter, test: t.Node, message: Operand | undefined): t.Node | undefined {
  const choicesIn = (node: t.Node): t.Node[] =>
    node.type === 'LogicalExpression' && node.operator === '||' ? [node.left, node.right].flatMap(choicesIn) : [node];
  const choices = choicesIn(test) as t.BinaryExpression[];
  const textOf = (node: t.Node): string => asserter.draft.textOf(node);
  const fits = (choice: t.BinaryExpression): boolean =>
    choice.type === 'BinaryExpression' &&
    choice.operator.startsWith('=') &&
    textOf(choice.left) === textOf(choices[0]!.left) &&
    !hasSideEffects(choice) &&
    isExpectedValue(choice.right) &&
    canBeEqual(asserter, choice.left, choice.right, choice.operator.length === 3);
  if (!choices.every(fits)) return undefined;
  return asserter.assert('assert_in_array', choices[0]!.left, js`[${choices.map(({ right }) => right)}]`, message);
}

function isExpectedValue(node: t.Node): boolean {
  if (node.type === 'UnaryExpression') return node.operator === '-' && isExpectedValue(node.argument);
  return (
    node.type.endsWith('Literal') || isNullish(node) || (node.type === 'Identifier' && /^expected/.test(node.name))
  );
}

/** `assert_equals` is stricter than `==`, but takes NaN for NaN. It fails today if the types differ, or 0 meets -0. */
function canBeEqual(asserter: Asserter, actual: t.Node, expected: t.Node, isStrict: boolean): boolean {
  if (mayConfuseNumbers(asserter, actual, expected)) return false;
  if (isStrict) return true;
  if (isNullish(expected)) return false;
  const kinds = [asserter.kindOf(actual), asserter.kindOf(expected)] as const;
  if (areAlike(actual, expected, ...kinds)) return true;
  // `input.value == "abc"` can hold only for a string, and `input.value == "5"` for a number too.
  if (isWord(asserter, expected)) return !isObjectKind(kinds[0]) && !mayBeException(actual);
  const [known, another] = kinds.filter((kind) => kind !== undefined);
  if (known === undefined || another !== undefined) return false;
  const unknown = kinds[0] === undefined ? actual : expected;
  return isObjectKind(known) || ((known === 'number' || known === 'boolean') && !mayReflectText(asserter, unknown));
}

/** `assert_not_equals` lets "5" differ from 5, so the types have to be sure. */
function canDiffer(asserter: Asserter, actual: t.Node, expected: t.Node, isStrict: boolean): boolean {
  if (mayConfuseNumbers(asserter, actual, expected)) return false;
  if (isStrict) return true;
  if (isNullish(expected)) return false;
  const kinds = [asserter.kindOf(actual), asserter.kindOf(expected)] as const;
  return (
    areAlike(actual, expected, ...kinds) || (isWord(asserter, expected) && /^(string|either)$/.test(kinds[0] ?? ''))
  );
}

/** A property or a method that the tables do not know may give an attribute's text, such as `"3"`. */
function mayReflectText(asserter: Asserter, node: t.Node): boolean {
  const { values } = asserter.draft.plan.analysis;
  const isMember = (source: t.Node): boolean =>
    propertyName(source.type === 'CallExpression' ? source.callee : source) !== undefined;
  return asserter.isOpaque(node) || values.sourcesOf(node).some(isMember);
}

function mayConfuseNumbers(asserter: Asserter, actual: t.Node, expected: t.Node): boolean {
  const mayBeOdd = (node: t.Node): boolean =>
    /^(number|either|undefined)$/.test(String(asserter.kindOf(node))) &&
    isComputedNumber(asserter.draft.plan.analysis, node);
  const isZero = expected.type === 'NumericLiteral' && expected.value === 0;
  return mayBeOdd(actual) && (isZero || mayBeOdd(expected));
}

/** Both have the same kind, or are the same property or call, as in `a.width == b.width`. */
function areAlike(a: t.Node, b: t.Node, kind: Kind | undefined, other: Kind | undefined): boolean {
  if (isObjectKind(kind) && isObjectKind(other)) return true;
  if (kind !== other) return false;
  const nameOf = (node: t.Node): string | undefined =>
    node.type === 'CallExpression' ? lastName(node.callee) : propertyName(node);
  return (kind !== undefined && kind !== 'either') || (nameOf(a) !== undefined && nameOf(a) === nameOf(b));
}

/** A string of the page's own that no number or boolean equals. */
function isWord({ draft }: Asserter, node: t.Node): boolean {
  return draft.plan.analysis.values.textsOf(node)?.every((text) => Number.isNaN(Number(text))) === true;
}

/** `e == "TypeError: …"` compares an exception by its text. */
function mayBeException(node: t.Node): boolean {
  return /^(e|ex|err|error|exception|sel|selection|url|range)$/i.test(lastName(node) ?? '');
}
