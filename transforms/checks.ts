import type * as t from '@babel/types';
import { checkNamed } from '../src/harness/functions.js';
import type { CheckCall } from './check-call.js';
import { asExpression, asStatements, operand, type Expression } from './code-strings.js';
import { assertComparison, assertCondition, isNumber } from './conditions.js';
import { assertDifferent, assertSame } from './equality.js';
import { assertThrows, assertThrowsByName } from './exceptions.js';
import { becomes, rejects } from './polling.js';

/** Writes the assertion for one call of a check. Undefined means that `before` holds all of it. */
type Writer = (check: CheckCall) => string | undefined;

/** The checks whose form depends on the page. The table in src/harness/functions.ts names them. */
const WRITERS: Record<string, Writer> = {
  '@same': sameOrClose,
  '@different': (check) => assertDifferent(check, ...pair(check)),
  '@true': (check) => assertBoolean(check, true),
  '@false': (check) => assertBoolean(check, false),
  '@truthy': (check) => assertTruth(check, true),
  '@falsy': (check) => assertTruth(check, false),
  '@now': (check) => {
    const [actual, delta] = pair(check);
    return check.assert(
      'assert_approx_equals',
      `${operand(actual)}.valueOf()`,
      'Date.now()',
      check.site.args[1] ? delta : '1000',
    );
  },
  '@evaluates': evaluatesTo,
  '@throws': assertThrows,
  '@throwsNamed': assertThrowsByName,
  '@run': justRun,
  '@hadError': (check) => check.call('assert_had_error', check.site.args[0] && check.argument(0)),
  '@becomes': (check) => becomes(check, true),
  '@becomesDifferent': (check) => becomes(check, false),
  '@rejects': rejects,
};

export function writeCheck(check: CheckCall): string | undefined {
  const row = checkNamed(check.site.name)!;
  if (row.becomes.startsWith('@')) return WRITERS[row.becomes]!(check);
  const operands = check.operands(row.args.split('?')[0]!.length);
  const areNumbers = (): boolean =>
    check.draft.plan.caution === 'natural' && operands.every((value) => isNumber(check, value));
  const form = row.unlessNumbers && !areNumbers() ? row.unlessNumbers : row.becomes;
  const call = check.script.style
    .adaptQuotes(form.slice(0, -1))
    .replace(/[$%](\d)/g, (found, index: string) =>
      found[0] === '$' ? operands[Number(index)]!.text : operand(operands[Number(index)]!),
    );
  return `${check.host}${call}${check.description ? `, ${check.description}` : ''})`;
}

function pair(check: CheckCall): [Expression, Expression] {
  return check.operands(2) as [Expression, Expression];
}

/** Gives the text of a part of the checked code, where that code was taken over as it stood. */
function partsOf({ node, text }: Expression): ((part: t.Node) => Expression) | undefined {
  if (!node || text.length !== node.end! - node.start!) return undefined;
  return (part) => {
    const own = text.slice(part.start! - node.start!, part.end! - node.start!);
    return { node: part, text: part.type === 'SequenceExpression' ? `(${own})` : own };
  };
}

function assertBoolean(check: CheckCall, wanted: boolean): string {
  const [actual] = check.operands() as [Expression];
  const partOf =
    check.draft.plan.renames.globals.size === 0 && check.site.args[0]!.type === 'StringLiteral'
      ? partsOf(actual)
      : undefined;
  return (
    (partOf && assertComparison(check, actual.node, wanted, undefined, partOf)) ??
    check.assert(`assert_${wanted}`, actual, check.description)
  );
}

function assertTruth(check: CheckCall, wanted: boolean): string {
  const expressionOf = (node: t.Node): Expression => ({ node, text: check.script.text(node) });
  return assertCondition(check, check.argument(0), wanted, check.withRole('m')?.text, expressionOf);
}

function justRun(check: CheckCall): string | undefined {
  const { code } = check;
  if (!check.inStatement) return asExpression(code).text;
  check.before.push(...asStatements(code));
  check.scoped = code.scoped;
  return undefined;
}

function sameOrClose(check: CheckCall, [actual, expected] = pair(check)): string {
  const tolerance = check.draft.plan.analysis.dialect.hasTolerance ? check.withRole('t') : undefined;
  if (!tolerance || tolerance.text === 'undefined') return assertSame(check, actual, expected);
  const close = check.assert('assert_approx_equals', actual, expected, tolerance, check.description);
  const isGiven = check.isAlways(tolerance, 'number');
  // Without a tolerance, the values have to be the same.
  return isGiven
    ? close
    : check.assert('assert_approx_equals', actual, expected, `${operand(tolerance)} ?? 0`, check.description);
}

// What shouldEvaluateTo does depends on the type of its second argument.
function evaluatesTo(check: CheckCall): string {
  const given: Expression = { node: check.site.args[1], text: '' };
  const [actual, expected] = pair(check);
  if (/^(null|undefined)$/.test(expected.text) && !check.isAlways(given, 'string'))
    return check.assert('assert_equals', actual, 'null');
  if (check.isAlways(given, 'function'))
    return check.assert('assert_equals', `String(${actual.text})`, `String(${expected.text})`);
  if (check.isAlways(given, 'array', 'other'))
    return check.assert('assert_true', `${operand(actual)} == String(${expected.text})`);
  // js-test.js checks the type first, and so evaluates the code twice.
  if (check.isAlways(given, 'boolean'))
    check.before.push(
      `${check.assert('assert_equals', `typeof ${operand(actual)}`, check.script.style.quote('boolean'))};`,
    );
  return sameOrClose(check, [actual, expected]);
}
