import type * as t from '@babel/types';
import { isFunction, isLoop, isWithin, parentOf, runsAny, suspends } from '../analyse/ast.js';
import { anyAncestor } from '../analyse/control-flow.js';

const HARNESS_STATE = /^(jsTestIsAsync|successfullyParsed|dumpAsText|waitUntilDone|notifyDone|importScripts)$/;

/**
 * Whether the statement does the same inside the arrow function of a subtest.
 * @param belongs whether a function that the statement defines is part of that subtest
 */
export function canMove(statement: t.Statement, belongs: (fn: t.Node) => boolean): boolean {
  if (statement.type.endsWith('Declaration') && statement.type !== 'VariableDeclaration') return false;
  return !runsAny(statement, (node) => {
    switch (node.type) {
      case 'ReturnStatement':
      case 'FunctionDeclaration':
      case 'ThrowStatement':
        return true;
      case 'BreakStatement':
      case 'ContinueStatement':
        return leaves(node, statement);
      case 'Identifier':
        return node.name === 'eval' || HARNESS_STATE.test(node.name);
      case 'VariableDeclarator':
        return node.id.type === 'Identifier' ? node.id.name === 'arguments' : parentOf(node) !== statement;
      // Indenting a function changes its toString(), and a definition is no step of a test.
      default:
        return suspends(node) || (isFunction(node) && node.loc!.start.line < node.loc!.end.line && !belongs(node));
    }
  });
}

function leaves(jump: t.BreakStatement | t.ContinueStatement, statement: t.Statement): boolean {
  return !anyAncestor(
    jump,
    (target) =>
      isWithin(target, statement) &&
      target !== parentOf(statement) &&
      (jump.label
        ? target.type === 'LabeledStatement' && target.label.name === jump.label.name
        : isLoop(target) || (target.type === 'SwitchStatement' && jump.type === 'BreakStatement')),
  );
}

/** Whether the declaration can become assignments to names that are declared before the subtest. */
export function isHoistable(statement: t.Statement): boolean {
  return (
    statement.type === 'VariableDeclaration' &&
    statement.kind === 'var' &&
    statement.declarations.every(({ id }) => id.type === 'Identifier')
  );
}
