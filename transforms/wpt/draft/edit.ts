import type * as t from '@babel/types';
import { parentOf, statementsIn } from '../../../src/analyse/ast.js';
import { changed, movedComment } from '../../../src/syntax/build.js';
import { indentAt } from '../../../src/syntax/indentation.js';
import { withHints } from '../../../src/syntax/nodes.js';
import { codeOf } from './file.js';

export function replace(old: t.Node, built: t.Node | t.Node[]): void {
  codeOf(old).edits.replace(old, built);
}

export function remove(old: t.Node): void {
  replace(old, []);
}

export function makeAsync(fn: t.Function): void {
  if (!fn.async) replace(fn, changed(fn, { async: true }));
}

/** What a block or a script holds, with its comments. Anything else stands for itself. */
export function contentsOf(node: t.Node): t.Node[] {
  if (node.type !== 'BlockStatement' && node.type !== 'Program') return [node];
  return node.body.length > 0 ? [codeOf(node).source.contentsOf(node)] : [];
}

/** Takes out the comments on the lines right above a statement, and returns them. */
export function takeCommentsAbove(statement: t.Node): t.Comment[] {
  const { comments, source } = codeOf(statement);
  const above: t.Comment[] = [];
  for (const comment of comments.filter(({ end }) => end! <= statement.start!).reverse()) {
    const start = comment.start! - indentAt(source.text, comment.start!).length;
    const startsLine = start === 0 || source.text[start - 1] === '\n';
    if (!startsLine || !/^ *\n *$/.test(source.text.slice(comment.end!, (above[0] ?? statement).start!))) break;
    above.unshift(comment);
  }
  above.forEach((comment) => source.removeComment(comment));
  return above;
}

/** Statements that were taken from their place. */
export interface Taken {
  /** For use elsewhere, with their comments and their own edits. */
  code: t.Node[];
  /** The place of the last ones. New code can be put there. */
  place?: t.Node;
}

export function take(statements: t.Statement[]): Taken {
  const runs: t.Statement[][] = [];
  for (const [index, statement] of statements.entries()) {
    const siblings = statementsIn(parentOf(statement))!;
    if (index > 0 && siblings[siblings.indexOf(statement) - 1] === statements[index - 1]) runs.at(-1)!.push(statement);
    else runs.push([statement]);
  }
  const stretches = runs.map((run) => codeOf(run[0]!).source.stretch(run));
  stretches.forEach(remove);
  const code = stretches.flatMap((stretch, index) => [
    ...takeCommentsAbove(runs[index]![0]!).map(movedComment),
    withHints(stretch, { isUnedited: true }),
  ]);
  return { code, place: stretches.at(-1) };
}
