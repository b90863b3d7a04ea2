import type * as t from '@babel/types';
import { checkNamed } from '../src/harness/functions.js';
import { isObjectKind } from '../src/plan/value-kinds.js';
import { call, changed } from '../src/syntax/build.js';
import { fromTemplate, js } from '../src/syntax/template.js';
import { isNullish, isUndefined } from './asserter.js';
import type { CheckCall } from './check-call.js';
import { asExpression, asStatements } from './code-strings.js';
import { canOrder } from './comparisons.js';
import { assertBooleanCondition, assertCondition } from './conditions.js';
import { assertDifferent, assertSame } from './equality.js';
import { assertThrows, assertThrowsByName } from './exceptions.js';
import { becomes, rejects } from './polling.js';

/** Makes the assertion for one call of a check. Undefined means that `before` holds all of it. */
type Writer = (check: CheckCall) => t.Node | undefined;

/** The checks whose form depends on the page. The table in src/harness/functions.ts names them. */
const WRITERS: Record<string, Writer> = {
  '@same': sameOrClose,
  '@different': (check) => assertDifferent(check, ...pair(check)),
  '@true': (check) => assertBoolean(check, true),
  '@false': (check) => assertBoolean(check, false),
  '@truthy': (check) => assertCondition(check, check.argument(0), true, check.withRole('m')),
  '@falsy': (check) => assertCondition(check, check.argument(0), false, check.withRole('m')),
  '@now': (check) => {
    const [actual, delta] = pair(check);
    return check.global(
      js`assert_approx_equals(${actual}.valueOf(), Date.now(), ${check.site.args[1] ? delta : 1000})`,
    );
  },
  '@evaluates': evaluatesTo,
  '@throws': assertThrows,
  '@throwsNamed': assertThrowsByName,
  '@run': justRun,
  '@hadError': (check) => check.support('assert_had_error', check.site.args[0] && check.argument(0)),
  '@becomes': (check) => becomes(check, true),
  '@becomesDifferent': (check) => becomes(check, false),
  '@rejects': rejects,
};

export function writeCheck(check: CheckCall): t.Node | undefined {
  const row = checkNamed(check.site.name)!;
  if (row.becomes.startsWith('@')) return WRITERS[row.becomes]!(check);
  const operands = check.operands(row.args.split('?')[0]!.length);
  const form = row.unlessNumbers && !canOrder(check, operands[0]!, operands[1]!) ? row.unlessNumbers : row.becomes;
  const assertion = fromTemplate(form, ...operands) as t.CallExpression;
  const { description } = check;
  return check.global(
    description ? changed(assertion, { arguments: [...assertion.arguments, description] }) : assertion,
  );
}

function pair(check: CheckCall): [t.Node, t.Node] {
  return check.operands(2) as [t.Node, t.Node];
}

function assertBoolean(check: CheckCall, wanted: boolean): t.Node {
  const [actual] = check.operands() as [t.Node];
  return assertBooleanCondition(check, actual, wanted) ?? check.assert(`assert_${wanted}`, actual, check.description);
}

function justRun(check: CheckCall): t.Node | undefined {
  const { code } = check;
  if (!check.inStatement) return asExpression(code);
  check.before.push(...asStatements(code));
  check.scoped = code.scoped;
  return undefined;
}

function sameOrClose(check: CheckCall, [actual, expected] = pair(check)): t.Node {
  const given = check.draft.plan.analysis.dialect.hasTolerance ? check.withRole('t') : undefined;
  if (!given || isUndefined(given)) return assertSame(check, actual, expected);
  // Without a tolerance, the values have to be the same.
  const tolerance = check.isAlways(given, 'number') ? given : js`${given} ?? 0`;
  return check.assert('assert_approx_equals', actual, expected, tolerance, check.description);
}

// What shouldEvaluateTo does depends on the type of its second argument.
function evaluatesTo(check: CheckCall): t.Node {
  const given = check.site.args[1]!;
  const [actual, expected] = pair(check);
  if (isNullish(expected) && !check.isAlways(given, 'string')) return check.assert('assert_equals', actual, js`null`);
  if (check.isAlways(given, 'function'))
    return check.assert('assert_equals', call('String', actual), call('String', expected));
  if (check.isAlways(given, 'array', 'other') || isObjectKind(check.kindOf(given)))
    return check.assert('assert_true', js`${actual} == String(${expected})`);
  // js-test.js checks the type first, and so evaluates the code twice.
  if (check.isAlways(given, 'boolean'))
    check.before.push(check.assert('assert_equals', js`typeof ${actual}`, 'boolean'));
  return sameOrClose(check, [actual, expected]);
}
