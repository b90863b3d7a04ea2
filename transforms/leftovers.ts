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
import { RUNNER_NAMES } from '../src/harness/patterns.js';
import { commentsAbove, commentText, endWithComment, hasCommentIn } from '../src/plan/comments.js';
import type { Rule, ScriptDraft } from '../src/edit/draft.js';

/** Drops what only js-test.js and the old runner needed. */
export const leftovers: Rule = (draft) => {
  const {
    analysis: { program, epilogues },
    sites,
    account,
    helpers,
    lifecycle,
    parsedFlag,
  } = draft.plan;
  for (const site of sites) {
    if (site.kind !== 'no-op' && site.kind !== 'wait' && !(site.kind === 'finish' && !lifecycle.finishes.has(site)))
      continue;
    if (account.unreached.has(site) || lifecycle.driver?.spentHandlers.includes(site.node)) continue;
    const script = draft.of(site.fn.script);
    const statement = statementOf(site.node);
    if (site.node.type !== 'CallExpression') {
      script.replace(site.node, '() => {}');
    } else if (statement) script.dropped.add(statement);
    else script.replace(site.node, 'undefined');
  }
  for (const { kind, node, fn } of sites)
    if (kind === 'presence-test') keepConsequent(draft.of(fn.script), node as t.IfStatement);
  for (const { script, statement } of parsedFlag.needless)
    if (!helpers.has(script)) draft.of(script).dropped.add(statement);
  for (const name of ['jsTestIsAsync', 'isOnErrorTest', 'wasPostTestScriptParsed', 'silentTestPass']) {
    const refs = program.globalRefs(name);
    // A page that reads the flag uses it as a variable of its own.
    if (refs.some(({ writes }) => !writes)) {
      if (draft.plan.analysis.isHelperAlone) continue;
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
        !helpers.has(ref.scope.fn.script) &&
        (isBareDeclaration(ref) || !hasSideEffects((parentOf(ref.node) as t.AssignmentExpression).right ?? ref.node))
      )
        draft.of(ref.scope.fn.script).dropped.add(statement);
    }
  }
  for (const { script, statements, onload } of epilogues.filter((epilogue) => !helpers.has(epilogue.script))) {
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
    const inSubtests = draft.plan.wrapped;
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
    keepStringsInert(script);
  }
};

function remove(script: ScriptDraft, statement: t.Node, isWrapped: boolean): void {
  const parent = parentOf(statement)!;
  if (isWrapped) return script.remove(statement);
  if (statementsIn(parent)) return removeWithComments(script, statement);
  const isLastElse =
    parent.type === 'IfStatement' &&
    parent.alternate === statement &&
    statementsIn(parentOf(parent)) &&
    !script.dropped.has(parent);
  if (isLastElse && !hasCommentIn(script.script, { start: parent.consequent.end, end: statement.end } as t.Node))
    script.replace({ start: parent.consequent.end, end: statement.end }, '');
  else script.replace(statement, '{}');
}

const IS_ABOUT_HARNESS = /\b(wait|async|dump|runner|harness|parsed|finish|js-test|DRT|DumpRenderTree|done)/i;

/** A comment on how the old harness was driven goes with its statement. Any other must not seem to be about the next. */
function removeWithComments(script: ScriptDraft, statement: t.Node): void {
  const { comments, text } = script.script;
  const above =
    comments.length > 0 &&
    IS_ABOUT_HARNESS.test(text.slice(statement.start!, statement.end!).replace(/jsTestIs|notify|successfully/, ' '))
      ? commentsAbove(script.script, statement)
      : [];
  const end = endWithComment(script.script, statement);
  const goes = above.length > 0 && above.length < 4 && IS_ABOUT_HARNESS.test(commentText(above));
  if (goes) script.remove({ start: above[0]!.start, end: above.at(-1)!.end });
  if (above.length > 0 && !goes && /^[ \t\r]*\n[ \t]*\S/.test(text.slice(statement.end!, statement.end! + 100)))
    return script.replace(statement, '');
  script.remove(statement);
  if (end > statement.end! && IS_ABOUT_HARNESS.test(text.slice(statement.end!, end)))
    script.remove({ start: statement.end, end });
}

/** A string that comes to stand first in a script or a function would be a directive. */
function keepStringsInert(script: ScriptDraft): void {
  for (const string of script.source.includes('use strict') ? script.strings : []) {
    if (string.type === 'StringLiteral' && string.value === 'use strict' && statementOf(string))
      script.replace(string, () => `(${script.text(string)})`);
  }
}
