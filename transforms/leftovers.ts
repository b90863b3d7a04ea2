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
import { RUNNER_NAMES } from '../src/harness/patterns.js';
import { commentsAbove, commentText, commentAfter, hasCommentIn } from '../src/plan/comments.js';
import type { Draft, Rule } from '../src/edit/draft.js';
import { FLAGS } from '../src/plan/unsupported.js';
import { blankLine, id, j } from '../src/syntax/build.js';
import { js } from '../src/syntax/template.js';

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
    const statement = statementOf(site.node);
    if (site.node.type !== 'CallExpression') draft.replace(site.node, js`() => {}`);
    else if (statement) draft.dropped.add(statement);
    else draft.replace(site.node, id('undefined'));
  }
  for (const { kind, node } of sites) if (kind === 'presence-test') keepConsequent(draft, node as t.IfStatement);
  for (const { script, statement } of parsedFlag.needless) if (!helpers.has(script)) draft.dropped.add(statement);
  for (const name of FLAGS) {
    const refs = program.globalRefs(name);
    // A page that reads the flag uses it as a variable of its own.
    if (refs.some(({ writes }) => !writes)) continue;
    for (const ref of refs) {
      const statement = assigningStatement(ref.node);
      if (
        statement &&
        !helpers.has(ref.scope.fn.script) &&
        (isBareDeclaration(ref) || !hasSideEffects((parentOf(ref.node) as t.AssignmentExpression).right ?? ref.node))
      )
        draft.dropped.add(statement);
    }
  }
  for (const { statements, onload } of epilogues.filter((epilogue) => !helpers.has(epilogue.script))) {
    for (const statement of statements) draft.dropped.add(statement);
    if (onload) draft.replace(onload, js`setTimeout(${onload.right}, 0)`);
  }
};

// `if (window.debug)` was always true under js-test.js.
function keepConsequent(draft: Draft, choice: t.IfStatement): void {
  if (bodyOf(choice.consequent).every((statement) => draft.dropped.has(statement))) draft.dropped.add(choice);
  else draft.replace(choice, choice.consequent);
}

/** Removes the dropped statements, and each `if` that they leave with nothing to do. */
export const tidy: Rule = (draft) => {
  const { dropped, plan } = draft;
  const isEmptied = (branch: t.Statement | null | undefined): boolean =>
    !branch ||
    dropped.has(branch) ||
    (bodyOf(branch).length > 0 && bodyOf(branch).every((inner) => dropped.has(inner)));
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
      (branch) => branch && bodyOf(branch).some((inner) => plan.wrapped.has(inner)),
    );
    const isRunnerGuard = RUNNER_NAMES.includes(lastName(choice.test) ?? '');
    if (!holdsSubtest && (isRunnerGuard || !hasCommentIn(draft.scriptOf(choice), choice))) dropped.add(choice);
  }
  for (const statement of dropped) {
    if (plan.wrapped.has(statement) || !statementsIn(parentOf(statement))) draft.remove(statement);
    else removeWithComments(draft, statement);
  }
  keepStringsInert(draft);
};

const IS_ABOUT_HARNESS = /\b(wait|async|dump|runner|harness|parsed|finish|js-test|DRT|DumpRenderTree|done)/i;

/** A comment on how the old harness was driven goes with its statement. Any other must not seem to be about the next. */
function removeWithComments(draft: Draft, statement: t.Node): void {
  const script = draft.scriptOf(statement);
  const { comments, text } = script;
  const above =
    comments.length > 0 &&
    IS_ABOUT_HARNESS.test(text.slice(statement.start!, statement.end!).replace(/jsTestIs|notify|successfully/, ' '))
      ? commentsAbove(script, statement)
      : [];
  const goes = above.length > 0 && above.length < 4 && IS_ABOUT_HARNESS.test(commentText(above));
  if (goes) draft.removeComments(script, above);
  if (above.length > 0 && !goes && /^[ \t\r]*\n[ \t]*\S/.test(text.slice(statement.end!, statement.end! + 100)))
    return draft.replace(statement, blankLine());
  draft.remove(statement);
  const after = commentAfter(script, statement);
  if (after && IS_ABOUT_HARNESS.test(after.value)) draft.removeComments(script, [after]);
}

/** A "use strict" that did nothing would become a directive if it came to stand first in a script or a function. */
function keepStringsInert(draft: Draft): void {
  for (const [script, { strings }] of draft.plan.analysis.program.scans) {
    for (const string of draft.isEdited(script) && script.text.includes('use strict') ? strings : []) {
      if (string.type === 'StringLiteral' && string.value === 'use strict' && statementOf(string))
        draft.replace(string, j.parenthesizedExpression(string));
    }
  }
}
