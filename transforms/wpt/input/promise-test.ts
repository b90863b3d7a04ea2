import type * as t from '@babel/types';
import j from 'jscodeshift';
import { parentOf, statementsIn } from '../../../src/analyse/ast.js';
import type { Span } from '../../../src/read/markup.js';
import { call, type Expression, keptStatements, type Statement, withComments } from '../draft/edit.js';

export function promiseTest(params: Expression[], body: Statement[], rest: Expression[]): Statement {
  const callback = j.arrowFunctionExpression(
    params as Parameters<typeof j.arrowFunctionExpression>[0],
    j.blockStatement(body),
  );
  callback.async = true;
  return j.expressionStatement(call('promise_test', callback, ...rest));
}

/** Neighbours make one span, with the comments and blank lines between them. */
export function runsOf(statements: t.Statement[]): (Span & { first: t.Statement })[] {
  const runs: ReturnType<typeof runsOf> = [];
  for (const [index, statement] of statements.entries()) {
    const siblings = statementsIn(parentOf(statement))!;
    const span = withComments(statement);
    if (index > 0 && siblings[siblings.indexOf(statement) - 1] === statements[index - 1]) runs.at(-1)!.end = span.end;
    else runs.push({ ...span, first: statement });
  }
  return runs;
}

export function keptRuns(statements: t.Statement[]): Statement[] {
  return runsOf(statements).map(keptStatements);
}
