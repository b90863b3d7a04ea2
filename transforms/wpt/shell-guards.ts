import type * as t from '@babel/types';
import {
  bodyOf,
  callOf,
  callTaking,
  memberOn,
  parentOf,
  statementOf,
  statementsIn,
  stringValue,
} from '../../src/analyse/ast.js';
import { NEEDLESS_TEST_RUNNER_CALL } from '../../src/project/wpt-blockers.js';
import type { ExportDraft, ExportRule } from './draft/draft.js';
import { literal } from '../../src/syntax/build.js';
import { contentsOf, remove, replace } from './draft/edit.js';
import { calleeName, globalName } from './draft/syntax.js';
import { noteInstructions } from './instructions.js';

/** The parts of the shell that web-platform-tests has something for. */
const RUNNER = /\b(testRunner|layoutTestController|eventSender|GCController)\b/;

/**
 * Keeps the code that ran under the test shell, because that is the test.
 *
 *     if (window.testRunner) a(); else b();   →   a();
 */
export const shellGuards: ExportRule = (draft) => {
  const guards = new Set<t.Node>();
  for (const node of draft.nodesWhere(RUNNER)) {
    if (truthOf(node) !== undefined && truthOf(parentOf(node)!) === undefined) guards.add(node);
    const method = isRunner(node) ? memberOn(node) : undefined;
    const statement = method && callOf(method) && statementOf(callOf(method)!);
    if (statement && !method.computed && NEEDLESS_TEST_RUNNER_CALL.test((method.property as t.Identifier).name))
      remove(statement);
  }
  for (const guard of guards) fold(draft, guard, truthOf(guard)!);
};

function isRunner(node: t.Node): boolean {
  return RUNNER.test(globalName(node) ?? '');
}

/** Whether an expression is true under the shell, where it only asks whether there is one. */
function truthOf(node: t.Node): boolean | undefined {
  switch (node.type) {
    case 'UnaryExpression': {
      const truth = node.operator === '!' ? truthOf(node.argument) : undefined;
      return truth === undefined ? undefined : !truth;
    }
    case 'LogicalExpression': {
      const left = node.operator === '??' ? undefined : truthOf(node.left);
      return left === undefined || left === (node.operator === '||') ? left : truthOf(node.right);
    }
    case 'BinaryExpression': {
      const { left, right, operator } = node;
      if (operator === 'in') return RUNNER.test(stringValue(left) ?? '') || undefined;
      const asksForAbsence =
        left.type === 'UnaryExpression' && left.operator === 'typeof'
          ? isRunner(left.argument) && stringValue(right) === 'undefined'
          : isRunner(left) && (globalName(right) === 'undefined' || right.type === 'NullLiteral');
      return asksForAbsence && /^[!=]=/.test(operator) ? operator.startsWith('!') : undefined;
    }
    default: {
      const isPart = node.type === 'MemberExpression' && isRunner(node.object) && /^(key|mouse)/.test(nameOf(node));
      return ((isRunner(node) || isPart) && !memberOn(node) && !callOf(node)) || undefined;
    }
  }
}

function nameOf({ property }: t.MemberExpression): string {
  return property.type === 'Identifier' ? property.name : '';
}

function fold(draft: ExportDraft, guard: t.Node, truth: boolean): void {
  const parent = parentOf(guard)!;
  const assertion = callTaking(guard);
  if (parent.type === 'IfStatement') foldIf(draft, parent, truth);
  else if (parent.type === 'ConditionalExpression' && parent.test === guard)
    replace(parent, truth ? parent.consequent : parent.alternate);
  else if (parent.type === 'LogicalExpression' && parent.left === guard) replace(parent, parent.right);
  else if (parent.type === 'LogicalExpression' && truth === (parent.operator === '&&') && isCondition(parent))
    replace(parent, parent.left);
  else if (assertion?.arguments[0] === guard && calleeName(assertion)?.startsWith('assert_')) dropAssertion(assertion);
  else if (/^(Unary|Binary)Expression$/.test(guard.type) || isCondition(guard)) replace(guard, literal(truth));
}

function isCondition(node: t.Node): boolean {
  const parent = parentOf(node)!;
  return parent.type === 'LogicalExpression' ? isCondition(parent) : 'test' in parent && parent.test === node;
}

/** `test(() => assert_implements(window.eventSender))` goes as a whole. */
function dropAssertion(assertion: t.CallExpression): void {
  const subtest = parentOf(assertion)!.type === 'ArrowFunctionExpression' && callTaking(parentOf(assertion)!);
  const statement = statementOf(subtest || assertion);
  if (statement) remove(statement);
}

function foldIf(draft: ExportDraft, statement: t.IfStatement, truth: boolean): void {
  const [taken, dropped] = truth
    ? [statement.consequent, statement.alternate]
    : [statement.alternate, statement.consequent];
  if (dropped) noteInstructions(draft, dropped);
  const body = taken ? bodyOf(taken) : [];
  const siblings = statementsIn(parentOf(statement));
  const hasOwnScope = body.some((each) => each.type === 'ClassDeclaration' || ('kind' in each && each.kind !== 'var'));
  replace(statement, !taken ? [] : hasOwnScope || !siblings ? taken : contentsOf(taken));

  if (!siblings || body.at(-1)?.type !== 'ReturnStatement') return;
  for (const unreached of siblings.slice(siblings.indexOf(statement) + 1)) {
    if (unreached.type.endsWith('Declaration')) continue;
    noteInstructions(draft, unreached);
    remove(unreached);
  }
}
