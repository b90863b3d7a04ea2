// What decides whether a statement needs braces or a semicolon where it is put.
import type * as t from '@babel/types';
import { isLoop, parentOf, statementsIn } from '../analyse/ast.js';
import { hintsOf } from './nodes.js';

const ENDS_IN_SEMICOLON =
  /^(Directive|VariableDeclaration|(Expression|Return|Throw|Break|Continue|Debugger|DoWhile)Statement)$/;

/** The statement with which this one ends, as `b;` in `if (a) b;`. */
function tailOf(node: t.Node): t.Node | undefined {
  if (hintsOf(node).isStretch) return (node as t.BlockStatement).body.at(-1);
  if (node.type === 'IfStatement') return node.alternate ?? node.consequent;
  const endsInBody = isLoop(node) || node.type === 'LabeledStatement' || node.type === 'WithStatement';
  return endsInBody && node.type !== 'DoWhileStatement' ? node.body : undefined;
}

/** Whether an old statement relies on a semicolon being inserted after it. */
export function isOpenEnded(node: t.Node, text: string): boolean {
  const tail = tailOf(node);
  return tail ? isOpenEnded(tail, text) : ENDS_IN_SEMICOLON.test(node.type) && text[node.end! - 1] !== ';';
}

export function isInList(node: t.Node): boolean {
  return statementsIn(parentOf(node)) !== undefined;
}

/** Whether a statement cannot be the body of an `if` or a loop in the place of this old one. */
export function needsBraces(node: t.Node, place: t.Node): boolean {
  if (hintsOf(node).isStretch) return true;
  if (node.type.endsWith('Declaration')) return node.type !== 'VariableDeclaration' || node.kind !== 'var';
  return takesElse(node) && precedesElse(place);
}

/** In `if (a) if (b) c; else d;` the `else` goes with the inner `if`. */
export function takesElse(node: t.Node): boolean {
  const tail = tailOf(node);
  return (node.type === 'IfStatement' && !node.alternate) || (tail !== undefined && takesElse(tail));
}

function precedesElse(place: t.Node): boolean {
  const parent = parentOf(place)!;
  if (parent.type === 'IfStatement' && parent.alternate && parent.alternate !== place) return true;
  return tailOf(parent) === place && precedesElse(parent);
}
