import path from 'node:path';
import { hasSideEffects, statementOf } from '../../src/analyse/ast.js';
import type { ExportRule } from './draft/draft.js';
import { remove } from './draft/edit.js';
import { globalName } from './draft/syntax.js';

/** The lint allows no `console.log`, and no runner of web-platform-tests compares the console. */
export const consoleCalls: ExportRule = (draft) => {
  for (const node of draft.nodesWhere(/console\./)) {
    if (node.type !== 'CallExpression' || node.callee.type !== 'MemberExpression') continue;
    const isChatter = globalName(node.callee.object) === 'console' && !node.arguments.some(hasSideEffects);
    // A page about the console would be left testing nothing.
    if (isChatter && statementOf(node) && !/console/i.test(path.basename(draft.page.path))) remove(statementOf(node)!);
  }
};
