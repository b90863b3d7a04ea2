import type * as t from '@babel/types';
import { lastName, runsAny } from '../analyse/ast.js';

const STORES = /^((local|session)Storage|storage|indexedDB|caches)$/;
const UNDOES = /^(clear|removeItem|deleteDatabase|delete)$/;

/** A quick test for scripts in which `isCleanUp` can hold. */
export const MAY_CLEAN_UP = /Storage|indexedDB|caches|cookie|unregister/;

/** Whether the code undoes something that would outlive the page, and reach the next test. */
export function isCleanUp(code: t.Node): boolean {
  return runsAny(code, (node) => {
    if (node.type === 'AssignmentExpression') return lastName(node.left) === 'cookie';
    const member =
      node.type === 'CallExpression'
        ? node.callee
        : node.type === 'UnaryExpression' && node.operator === 'delete'
          ? node.argument
          : undefined;
    if (member?.type !== 'MemberExpression') return false;
    const name = lastName(member) ?? '';
    return (
      name === 'unregister' ||
      (STORES.test(lastName(member.object) ?? '') && (node.type === 'UnaryExpression' || UNDOES.test(name)))
    );
  });
}
