import type * as t from '@babel/types';
import { hasSideEffects, parentOf, statementOf } from '../src/analyse/ast.js';
import type { Site } from '../src/analyse/sites.js';
import type { Draft, Rule } from '../src/rewrite/draft.js';
import { CheckCall } from './check-call.js';
import { CHECKS } from './checks.js';
import { expressionAt, operand } from './code-strings.js';
import { messageOf } from './messages.js';

/** Turns each check, `evalAndLog` and hand-written verdict into an assertion or plain code. */
export const assertions: Rule = (draft) => {
  const soleStatements = new Set(draft.plan.subtests.flatMap(({ nodes }) => (nodes.length === 1 ? nodes : [])));
  for (const site of draft.plan.analysis.sites) {
    const isFailure = site.kind === 'fail' && site.node.type === 'CallExpression';
    const write = site.kind === 'check' || site.kind === 'run' ? CHECKS[site.name]! : site.kind === 'verdict' ? verdict : isFailure ? unreached : undefined;
    if (write) replaceCheck(draft, site, write, soleStatements);
  }
};

export function replaceCheck(draft: Draft, site: Site, write: (check: CheckCall) => string | undefined, soleStatements?: Set<t.Node>): void {
  const statement = statementOf(site.node);
  const check = new CheckCall(draft, site, statement !== undefined);
  if (!statement) {
    return check.script.replace(site.node, () => {
      const text = write(check)!;
      const code = site.kind === 'run' ? check.code : undefined;
      return code?.value && code.statements.length === 0 && !isWholeValue(site.node) ? operand(code.value) : text;
    });
  }
  check.script.replaceStatement(statement, () => {
    const assertion = write(check);
    const statements = assertion === undefined ? check.before : [...check.before, `${assertion};`];
    return check.scoped && !soleStatements?.has(statement) ? [`(() => { ${statements.join(' ')} })();`] : statements;
  });
}

function isWholeValue(node: t.Node): boolean {
  return /^(VariableDeclarator|AssignmentExpression|ReturnStatement)$/.test(parentOf(node)!.type);
}

export function unreached(check: CheckCall): string {
  return check.assert('assert_unreached', messageOf(check.script, check.site));
}

function verdict(check: CheckCall): string {
  const { pass, fail, ...condition } = check.site.verdict!;
  let { test, passesIf } = condition;
  while (test.type === 'UnaryExpression' && test.operator === '!') [test, passesIf] = [test.argument, !passesIf];
  // The message of the failing arm may only be safe to build when the check fails.
  const saysLittle = !pass.args[0] || (pass.args[0].type === 'StringLiteral' && /^\W*(PASS\w*|OK)?\W*$/i.test(pass.args[0].value));
  const described = !saysLittle ? pass : fail.args[0]?.type === 'StringLiteral' ? fail : undefined;
  const message = described && messageOf(check.script, described);
  if (test.type === 'BinaryExpression' && /^[=!]==$/.test(test.operator) && !hasSideEffects(test.right)) {
    const [left, right] = [expressionAt(check.script, test.left), expressionAt(check.script, test.right)];
    // assert_equals differs from === on NaN and -0.
    const isExact = check.isAlways(right, 'string', 'boolean') || /^([1-9][\d.]*|null|undefined)$/.test(right.text);
    if (isExact) return check.assert((test.operator === '===') === passesIf ? 'assert_equals' : 'assert_not_equals', left, right, message);
  }
  const value = expressionAt(check.script, test);
  if (check.isAlways(value, 'boolean')) return check.assert(passesIf ? 'assert_true' : 'assert_false', value, message);
  return check.assert('assert_true', `${passesIf ? '!!' : '!'}${operand(value)}`, message);
}
