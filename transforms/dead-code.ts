import type * as t from '@babel/types';
import {
  assignedValue,
  assigningStatement,
  callOf,
  hasSideEffects,
  isLoop,
  isWithin,
  parentOf,
  runsAny,
  statementOf,
  stringValue,
} from '../src/analyse/ast.js';
import type { Binding, Ref } from '../src/analyse/scan.js';
import type { Draft, Rule } from '../src/edit/draft.js';
import { commentsIn, hasCommentIn } from '../src/plan/comments.js';
import { changed, movedComment } from '../src/syntax/build.js';
import { isInList } from '../src/syntax/statements.js';
import { js } from '../src/syntax/template.js';
import { dropCall, effectsOf } from './messages.js';
import { namesOf } from './subtest-names.js';

/**
 * Removes what served only messages that are gone: a counter, a text that was put together, a `log` function with its
 * calls, and the branch or the loop that held them. Code that was dead before the migration stays.
 */
export const deadCode: Rule = (draft) => {
  for (const statement of [...draft.dropped]) {
    const choice = parentOf(statement)!;
    const isOnlyArm = choice.type === 'IfStatement' && choice.consequent === statement && choice.alternate;
    if (isOnlyArm) dropHolder(draft, statement);
  }
  const pending = [...draft.silenced];
  const seen = new Set<t.Node>();
  for (let node = pending.pop(); node; node = pending.pop()) {
    if (seen.has(node)) continue;
    seen.add(node);
    const statement = statementOf(node);
    const known = draft.silenced.size;
    runsAny(node, (inner) => {
      const binding = draft.plan.analysis.program.refAt(inner)?.binding;
      if (binding) dropVariable(draft, binding);
      return false;
    });
    if (statement && isGone(draft, statement)) dropHolder(draft, statement);
    if (draft.silenced.size > known) pending.push(...[...draft.silenced].slice(known));
  }
};

/** Whether nothing is left of a statement or a block, not even a comment. */
function isGone(draft: Draft, statement: t.Node): boolean {
  if (
    draft.plan.wrapped.has(statement) &&
    draft.plan.subtests.some(({ nodes }) => nodes.length === 1 && nodes[0] === statement)
  )
    return false;
  if (draft.dropped.has(statement)) return true;
  if (statement.type !== 'BlockStatement' || statement.body.length === 0) return false;
  return statement.body.every((inner) => isGone(draft, inner)) && !hasCommentIn(draft.scriptOf(statement), statement);
}

function drop(draft: Draft, statement: t.Node): void {
  draft.dropped.add(statement);
  draft.silenced.add(statement);
}

function dropHolder(draft: Draft, statement: t.Node): void {
  const body = parentOf(statement)!.type === 'BlockStatement' ? parentOf(statement)! : statement;
  const holder = parentOf(body)!;
  if (!isGone(draft, body) || draft.isReplaced(holder) || isPinned(draft, holder)) return;
  if (holder.type === 'FunctionDeclaration') dropFunction(draft, holder);
  else if (holder.type === 'IfStatement') dropArm(draft, holder);
  else if (isLoop(holder) && onlyCounts(draft, holder)) drop(draft, holder);
}

function isPinned({ plan }: Draft, statement: t.Node): boolean {
  return [...plan.account.flowPins.values()].some((pin) => pin.statement === statement);
}

function dropArm(draft: Draft, choice: t.IfStatement): void {
  const { test, consequent, alternate } = choice;
  const hasElse = alternate != null && !isGone(draft, alternate);
  if (!isGone(draft, consequent)) draft.dropped.add(alternate!);
  else if (!hasElse && !hasSideEffects(test)) drop(draft, choice);
  else {
    const before = { start: test.end, end: hasElse ? alternate.start : choice.end } as t.Node;
    const comments = commentsIn(draft.scriptOf(choice), before).map(movedComment);
    const rest = hasElse ? changed(choice, { test: negated(test), consequent: alternate, alternate: null }) : test;
    draft.replace(choice, [...comments, rest]);
  }
}

function negated(test: t.Expression): t.Node {
  if (test.type === 'UnaryExpression' && test.operator === '!') return test.argument;
  // `!a || !b` gives `a && b`.
  if (test.type === 'LogicalExpression' && test.operator === '||' && test.right.type === 'UnaryExpression')
    return js`${negated(test.left)} && ${negated(test.right)}`;
  if (test.type !== 'BinaryExpression' || !/^[=!]==?$/.test(test.operator)) return js`!${test}`;
  return changed(test, { operator: (test.operator.startsWith('=') ? '!' : '=') + test.operator.slice(1) });
}

/** `for (var i = 0; i < list.length; i++)`, where nothing else reads `i`. */
function onlyCounts({ plan }: Draft, loop: t.Loop): boolean {
  if (loop.type !== 'ForStatement' || loop.update?.type !== 'UpdateExpression' || !loop.test) return false;
  const { init, test, update } = loop;
  const counter = plan.analysis.program.refAt(update.argument)?.binding;
  const isOwn = counter?.refs.every(({ node }) => isWithin(node, loop)) && !plan.locality.isNamedElsewhere(counter);
  return (
    isOwn === true &&
    init?.type === 'VariableDeclaration' &&
    init.declarations.length === 1 &&
    ![init, test].some(hasSideEffects)
  );
}

/** `function log(text) { debug(text); }` goes with its calls. */
function dropFunction(draft: Draft, fn: t.FunctionDeclaration): void {
  const { analysis, locality, helpers } = draft.plan;
  const binding = analysis.program.refAt(fn.id!)!.binding!;
  const uses = binding.refs.filter(({ node }) => node !== fn.id);
  const isPlainCall = ({ node, scope }: Ref): boolean => {
    const statement = callOf(node) && statementOf(callOf(node)!);
    return statement !== undefined && !helpers.has(scope.fn.script) && !draft.isReplaced(statement);
  };
  const hasPlainParameters = fn.params.every(({ type }) => type === 'Identifier');
  if (!hasPlainParameters || !isInList(fn) || locality.isNamedElsewhere(binding) || !uses.every(isPlainCall)) return;
  drop(draft, fn);
  for (const { node, scope } of uses) {
    const call = callOf(node)!;
    const remark = stringValue(call.arguments[0]);
    dropCall(
      draft,
      { node: call, args: call.arguments, fn: scope.fn },
      /[a-z]{2}/i.test(remark ?? '') ? remark : undefined,
    );
  }
}

function dropVariable(draft: Draft, binding: Binding): void {
  const { locality, subtests } = draft.plan;
  const { refs } = binding;
  const isUnread = ({ node, writes }: Ref): boolean => (writes ? onlyWrites(draft, node) : isSilenced(draft, node));
  if (!refs.some(({ declares }) => declares) || !refs.every(isUnread) || locality.isNamedElsewhere(binding)) return;
  const isHoisted = ({ node }: Ref): boolean =>
    subtests.some(({ hoisted }) => hoisted.some((declaration) => isWithin(node, declaration)));
  if (namesOf(draft).usesVariable(binding) || refs.some(isHoisted)) return;
  for (const { node } of refs.filter(({ writes }) => writes)) {
    const statement = writingStatement(node);
    if (statement) drop(draft, statement);
    else {
      // debug("Step " + ++count) had left `++count;`.
      const message = silencedAround(draft, node)!;
      draft.dropped.add(statementOf(message)!);
    }
  }
}

function writingStatement(target: t.Node): t.Node | undefined {
  return parentOf(target)!.type === 'UpdateExpression' ? statementOf(parentOf(target)!) : assigningStatement(target);
}

/** Whether all that is left at this place is a change of the variable. */
function onlyWrites(draft: Draft, target: t.Node): boolean {
  const change = parentOf(target)!;
  if (writingStatement(target)) {
    const value = change.type === 'AssignmentExpression' ? change.right : assignedValue(target);
    return !value || isInert(value);
  }
  const message = silencedAround(draft, target);
  const effects =
    message?.type === 'CallExpression' && statementOf(message) ? message.arguments.flatMap(effectsOf) : [];
  return change.type === 'UpdateExpression' && effects.length === 1 && effects[0] === change;
}

/** Reading a property may force a layout, or throw. */
function isInert(value: t.Node): boolean {
  return !runsAny(
    value,
    ({ type }) => !/^(Identifier|\w+Literal|TemplateElement|(Binary|Conditional)Expression)$/.test(type),
  );
}

function silencedAround({ silenced }: Draft, node: t.Node): t.Node | undefined {
  let outer: t.Node | undefined = node;
  while (outer && !silenced.has(outer)) outer = parentOf(outer);
  return outer;
}

function isSilenced(draft: Draft, node: t.Node): boolean {
  const message = silencedAround(draft, node);
  if (message?.type !== 'CallExpression') return message !== undefined;
  return !message.arguments.flatMap(effectsOf).some((effect) => isWithin(node, effect));
}
