import type * as t from '@babel/types';
import {
  assigningStatement,
  bodyOf,
  hasSideEffects,
  lastName,
  parentOf,
  statementOf,
  statementsIn,
} from '../src/analyse/ast.js';
import { isBareDeclaration } from '../src/analyse/program.js';
import { decline } from '../src/analyse/script.js';
import { RUNNER_NAMES } from '../src/analyse/sites.js';
import { hasCommentIn } from '../src/plan/comments.js';
import type { Rule, ScriptDraft } from '../src/edit/draft.js';

/** Drops what only js-test.js and the old runner needed. */
export const leftovers: Rule = (draft) => {
  const {
    analysis: { sites, program, epilogues },
    lifecycle,
    parsedFlag,
  } = draft.plan;
  for (const site of sites) {
    if (site.kind !== 'no-op' && site.kind !== 'wait' && !(site.kind === 'finish' && !lifecycle.finishes.has(site)))
      continue;
    const script = draft.of(site.fn.script);
    const statement = statementOf(site.node);
    if (site.node.type !== 'CallExpression') {
      if (lifecycle.driver?.shape !== 'chain') script.replace(site.node, '() => {}');
    } else if (statement) script.dropped.add(statement);
    else script.replace(site.node, 'undefined');
  }
  for (const { kind, node, fn } of sites)
    if (kind === 'presence-test') keepConsequent(draft.of(fn.script), node as t.IfStatement);
  for (const { script, statement } of parsedFlag.needless) draft.of(script).dropped.add(statement);
  for (const name of ['jsTestIsAsync', 'isOnErrorTest', 'wasPostTestScriptParsed']) {
    const refs = program.globalRefs(name);
    // A page that reads the flag uses it as a variable of its own.
    if (refs.some(({ writes }) => !writes)) {
      if (!refs.some(({ writes }) => writes) && refs[0]!.node.type === 'Identifier')
        decline(
          refs[0]!.scope.fn.script,
          refs[0]!.node,
          'unknown-harness-function',
          `${name} is a variable of js-test.js.`,
        );
      continue;
    }
    for (const ref of refs) {
      const statement = assigningStatement(ref.node);
      if (
        statement &&
        (isBareDeclaration(ref) || !hasSideEffects((parentOf(ref.node) as t.AssignmentExpression).right ?? ref.node))
      )
        draft.of(ref.scope.fn.script).dropped.add(statement);
    }
  }
  for (const { script, statements, onload } of epilogues) {
    const edited = draft.of(script);
    for (const statement of statements) edited.dropped.add(statement);
    if (onload) edited.replace(onload, () => `setTimeout(${edited.text(onload.right)}, 0)`);
  }
};

// `if (window.debug)` was always true under js-test.js.
function keepConsequent(script: ScriptDraft, choice: t.IfStatement): void {
  if (bodyOf(choice.consequent).every((statement) => script.dropped.has(statement))) script.dropped.add(choice);
  else script.replace(choice, () => script.text(choice.consequent));
}

/** Removes the dropped statements, and each `if` that they leave with nothing to do. */
export const tidy: Rule = (draft) => {
  for (const script of draft.touched) {
    const { dropped } = script;
    const isEmptied = (branch: t.Statement | null | undefined): boolean =>
      !branch ||
      dropped.has(branch) ||
      (bodyOf(branch).length > 0 && bodyOf(branch).every((inner) => dropped.has(inner)));
    const inSubtests = new Set(draft.plan.subtests.flatMap(({ nodes }) => nodes));
    for (const statement of dropped) {
      const parent = parentOf(statement)!;
      const choice = parent.type === 'BlockStatement' ? parentOf(parent)! : parent;
      if (
        choice.type !== 'IfStatement' ||
        hasSideEffects(choice.test) ||
        !isEmptied(choice.consequent) ||
        !isEmptied(choice.alternate)
      )
        continue;
      const holdsSubtest = [choice.consequent, choice.alternate].some(
        (branch) => branch && bodyOf(branch).some((inner) => inSubtests.has(inner)),
      );
      if (!holdsSubtest && (RUNNER_NAMES.includes(lastName(choice.test) ?? '') || !hasCommentIn(script.script, choice)))
        dropped.add(choice);
    }
    for (const statement of dropped) remove(script, statement, inSubtests.has(statement));
  }
};

function remove(script: ScriptDraft, statement: t.Node, isWrapped: boolean): void {
  const parent = parentOf(statement)!;
  if (isWrapped || statementsIn(parent)) return script.remove(statement);
  const isLastElse =
    parent.type === 'IfStatement' &&
    parent.alternate === statement &&
    statementsIn(parentOf(parent)) &&
    !script.dropped.has(parent);
  if (isLastElse && !hasCommentIn(script.script, { start: parent.consequent.end, end: statement.end } as t.Node))
    script.replace({ start: parent.consequent.end, end: statement.end }, '');
  else script.replace(statement, '{}');
}
