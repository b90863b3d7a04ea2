import type * as t from '@babel/types';
import { lastName, propertyName } from '../src/analyse/ast.js';
import { collapseSpaces } from '../src/read/html-text.js';
import { changed, sequence, type Operand } from '../src/syntax/build.js';
import { isOld } from '../src/syntax/nodes.js';
import { js } from '../src/syntax/template.js';
import { isNullish, type Asserter } from './asserter.js';
import type { CheckCall } from './check-call.js';
import { assertComparison } from './comparisons.js';

/** A message that only repeats code is of use while it is short. */
export const MAX_ECHO_LENGTH = 40;

export function isNumber(asserter: Asserter, value: t.Node): boolean {
  return asserter.isAlways(value, 'number') || asserter.kindOf(value) === 'number';
}

/**
 * Asserts that a condition is truthy, or that it is not. `a && b` gives a sequence, which becomes two statements.
 * A message that is the condition's own code is kept only where it says more than the assertion does.
 */
export function assertCondition(
  asserter: Asserter,
  test: t.Node,
  holds: boolean,
  message: Operand | undefined,
): t.Node {
  const isEcho = typeof message === 'string' && isOld(test) && codeOf(asserter, test).endsWith(message);
  const parts = partsOf(test, holds);
  return sequence(
    parts.map(([part, partHolds]) => {
      const given = isEcho ? undefined : message;
      return (
        assertSpecific(asserter, part, partHolds, given) ??
        assertTruth(
          asserter,
          part,
          partHolds,
          given ?? (isEcho || parts.length > 1 ? echoOf(asserter, part) : undefined),
        )
      );
    }),
  );
}

/** For a value that has to be `true` or `false` itself. Undefined where `assert_true` says it best. */
export function assertBooleanCondition(check: CheckCall, test: t.Node, wanted: boolean): t.Node | undefined {
  const parts = partsOf(test, wanted);
  if (parts[0]![0] === test) return assertSpecific(check, test, wanted, undefined);
  // Where the baseline shows a failure, the check stays whole.
  if (!isOld(test) || (parts.length > 1 && check.draft.plan.account.mayFail(check.site))) return undefined;
  const givesValue = (node: t.Node, part: t.Node): boolean =>
    node === part || (node.type === 'LogicalExpression' && givesValue(node.right, part));
  const assertions = parts.map(([part, holds]) => {
    // `a && b` is true if `a` is truthy, and `b` is true itself.
    const isExact = givesValue(test, part);
    const echo = echoOf(check, part);
    const plain = isExact ? check.assert(`assert_${holds}`, part, echo) : assertTruth(check, part, holds, echo);
    return assertSpecific(check, part, holds, undefined) ?? plain;
  });
  return sequence(assertions);
}

/** The conditions that must all be met, each with whether it is to hold. */
export function partsOf(test: t.Node, holds: boolean): [t.Node, boolean][] {
  if (test.type === 'UnaryExpression' && test.operator === '!') return partsOf(test.argument, !holds);
  if (test.type !== 'LogicalExpression' || test.operator !== (holds ? '&&' : '||')) return [[test, holds]];
  return [...partsOf(test.left, holds), ...partsOf(test.right, holds)];
}

function assertSpecific(
  asserter: Asserter,
  test: t.Node,
  holds: boolean,
  message: Operand | undefined,
): t.Node | undefined {
  const { plan } = asserter.draft;
  const comparesArrays =
    test.type === 'CallExpression' &&
    lastName(test.callee) === 'areArraysEqual' &&
    plan.renames.utilities.has('areArraysEqual') &&
    test.arguments.length === 2;
  if (comparesArrays && holds && plan.caution === 'natural')
    return asserter.assert('assert_array_equals', ...test.arguments, message);
  return assertComparison(asserter, test, holds, message);
}

function assertTruth(asserter: Asserter, test: t.Node, holds: boolean, message: Operand | undefined): t.Node {
  if (test.type === 'BinaryExpression' && !holds && test.operator.startsWith('!'))
    return asserter.assert('assert_true', changed(test, { operator: test.operator.replace('!', '=') }), message);
  const kind = asserter.isAlways(test, 'boolean') ? 'boolean' : asserter.kindOf(test);
  if (kind === 'boolean' && !isFeature(test)) return asserter.assert(`assert_${holds}`, test, message);
  // It is the one assertion that takes any truthy value.
  if (holds) return asserter.assert('assert_implements', test, message);
  // `!CSSRule.OLD_RULE` asks whether the constant is gone.
  if ((kind === 'number' || kind === 'string') && !/^[A-Z_]+$/.test(lastName(test) ?? ''))
    return asserter.assert('assert_equals', test, kind === 'number' ? 0 : '', message);
  // Any falsy value passes, and a failure shows the value.
  return asserter.assert('assert_equals', isNullish(test) ? test : js`${test} || null`, js`null`, message);
}

/** In `if (testRunner.hasSpellChecker)` the name is a method's, whatever it sounds like. */
function isFeature(test: t.Node): boolean {
  return (
    test.type === 'MemberExpression' &&
    /^(window|self|internals|testRunner)$|Controller$/.test(lastName(test.object) ?? '')
  );
}

function codeOf({ draft }: Asserter, node: t.Node): string {
  return collapseSpaces(draft.textOf(node));
}

/** The code, or the end of it, unless it is renamed or has gaps. */
function echoOf(asserter: Asserter, node: t.Node): string | undefined {
  const { draft } = asserter;
  if (!isOld(node) || draft.hasEditsIn(node)) return undefined;
  const code = codeOf(asserter, node);
  return code.length <= MAX_ECHO_LENGTH ? code : propertyName(node.type === 'CallExpression' ? node.callee : node);
}
