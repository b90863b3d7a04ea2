import type * as t from '@babel/types';
import j from 'jscodeshift';
import { isLoop, parentOf } from '../../../src/analyse/ast.js';
import type { Draft } from '../draft/draft.js';
import { type Expression, kept, replace, replaceStatement, type Statement } from '../draft/edit.js';
import { codeOf, spanOf } from '../draft/file.js';
import { block } from '../draft/findings.js';
import { globalName, holds, ownerOf, wordsIn } from '../draft/syntax.js';

/**
 * For top-level statements that move into a function: their variables that other code uses stay global.
 * `var a = 1;` becomes `a = 1;`, and this returns `var a;`.
 */
export function keepGlobals(draft: Draft, moved: t.Statement[]): Statement[] {
  const isMoved = (node: t.Node): boolean =>
    moved.some((statement) => codeOf(statement) === codeOf(node) && holds(spanOf(statement), node));
  const nodes = draft.pageScripts.flatMap((code) => code.nodes);
  const mayEvaluate = nodes.some((node) => globalName(node) === 'eval');
  const isSeenElsewhere = (name: string): boolean =>
    mayEvaluate ||
    nodes.some((node) => globalName(node) === name && (node.type !== 'Identifier' || !isMoved(node))) ||
    draft.files.some((file) => draft.realmOf(file) !== draft.page && wordsIn(file.text).has(name));

  const names = new Set<string>();
  for (const node of nodes) {
    if (!/^(Variable|Class)Declaration$/.test(node.type) || ownerOf(node).type !== 'Program' || !isMoved(node))
      continue;
    const declared = codeOf(node).refs.filter((ref) => ref.declares && !ref.binding && holds(spanOf(node), ref.node));
    if (!declared.some(({ name }) => isSeenElsewhere(name))) continue;
    if (node.type !== 'VariableDeclaration' || node.declarations.some(({ id }) => id.type !== 'Identifier'))
      block(node, 'eventSender', 'This declaration comes after input, and other code needs it to stay global.');
    declared.forEach(({ name }) => names.add(name));
    toAssignments(node);
  }
  const declarators = [...names].map((name) => j.variableDeclarator(j.identifier(name)));
  return names.size > 0 ? [j.variableDeclaration('var', declarators)] : [];
}

function toAssignments(declaration: t.VariableDeclaration): void {
  const parent = parentOf(declaration)!;
  const assignments = declaration.declarations.flatMap((declarator): Expression[] =>
    declarator.init ? [kept(declarator)] : [],
  );
  if (!isLoop(parent) || parent.body === declaration)
    replaceStatement(
      declaration,
      assignments.map((each) => j.expressionStatement(each)),
    );
  else replace(declaration, j.sequenceExpression(declaration.declarations.map(kept)));
}
