import type * as t from '@babel/types';
import { isHeadOfLoop } from '../../../src/syntax/edits.js';
import type { ExportDraft } from '../draft/draft.js';
import { id, j, sequence } from '../../../src/syntax/build.js';
import { replace } from '../draft/edit.js';
import { codeOf } from '../draft/file.js';
import { block } from '../draft/findings.js';
import { globalName, holds, ownerOf, wordsIn } from '../draft/syntax.js';

/**
 * For top-level statements that move into a function: their variables that other code uses stay global.
 * `var a = 1;` becomes `a = 1;`, and this returns `var a;`.
 */
export function keepGlobals(draft: ExportDraft, moved: t.Statement[]): t.Node[] {
  const isMoved = (node: t.Node): boolean => moved.some((statement) => holds(statement, node));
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
    const declared = codeOf(node).refs.filter((ref) => ref.declares && !ref.binding && holds(node, ref.node));
    if (!declared.some(({ name }) => isSeenElsewhere(name))) continue;
    if (node.type !== 'VariableDeclaration' || node.declarations.some((each) => each.id.type !== 'Identifier'))
      block(node, 'eventSender', 'This declaration comes after input, and other code needs it to stay global.');
    declared.forEach(({ name }) => names.add(name));
    toAssignments(node);
  }
  const declarators = [...names].map((name) => j.variableDeclarator(id(name)));
  return names.size > 0 ? [j.variableDeclaration('var', declarators)] : [];
}

function toAssignments(declaration: t.VariableDeclaration): void {
  const parts = declaration.declarations.map((each) =>
    each.init ? j.assignmentExpression('=', each.id, each.init) : each.id,
  );
  const assignments = parts.filter(({ type }) => type === 'AssignmentExpression');
  replace(declaration, isHeadOfLoop(declaration) ? sequence(parts) : assignments);
}
