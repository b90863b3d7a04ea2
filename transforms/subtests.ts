import type * as t from '@babel/types';
import { isFunction, lastName, statementOf } from '../src/analyse/ast.js';
import { siblingOf } from '../src/analyse/control-flow.js';
import { patternNames, type Binding } from '../src/analyse/scan.js';
import type { Script } from '../src/analyse/script.js';
import type { Draft, Rule } from '../src/edit/draft.js';
import { commentsAbove } from '../src/plan/comments.js';
import type { Subtest } from '../src/plan/subtests.js';
import { arrow, blankLine, call, j, member, sequence } from '../src/syntax/build.js';
import { isHeadOfLoop } from '../src/syntax/edits.js';
import { indentAt, lineStartOf } from '../src/syntax/indentation.js';
import { hintsOf, isStatement } from '../src/syntax/nodes.js';
import { isInList } from '../src/syntax/statements.js';
import { js } from '../src/syntax/template.js';
import { Asserter, isUndefined } from './asserter.js';
import { milestone } from './messages.js';
import { writeFlowPins } from './pins.js';
import { namesOf } from './subtest-names.js';

const LINE_WIDTH = 120;

/** Wraps assertions, and the code that leads up to them, in named subtests. */
export const subtests: Rule = (draft) => {
  const declaredIn = new Map<Binding, Script>();
  const isPin = ({ assertions, nodes }: Subtest): boolean =>
    assertions[0]!.pin !== undefined && nodes[0] === assertions[0]!.node;
  const pinned = new Map(draft.plan.subtests.filter(isPin).map((subtest) => [subtest.assertions[0]!.pin, subtest]));
  writeFlowPins(draft, (pin, assertion) => (pinned.has(pin) ? wrap(draft, pinned.get(pin)!, assertion) : assertion));

  const starts = new Set(draft.plan.subtests.map(({ nodes }) => nodes[0]!));
  for (const subtest of draft.plan.subtests.filter((candidate) => !isPin(candidate))) {
    const { nodes, fn, label, hoisted } = subtest;
    const [first] = nodes as [t.Node];
    const comments = label && 'comments' in label && namesOf(draft).takesOver(subtest) ? label.comments : [];
    if (comments.length > 0 && fn.script.text.slice(comments.at(-1)!.end!, first.start!).trim() === '')
      draft.removeComments(fn.script, comments);
    for (const declaration of hoisted) stripVar(draft, declaration);
    const undeclared: t.Node[] = [];
    for (const name of hoisted.flatMap(({ declarations }) => declarations.flatMap(({ id }) => patternNames(id)))) {
      const binding = draft.plan.analysis.program.refAt(name)!.binding!;
      if (declaredIn.get(binding) !== fn.script) undeclared.push(j.variableDeclarator(name));
      declaredIn.set(binding, fn.script);
    }
    // A remark on the first statement goes in with it.
    const statements = nodes.map((node) => statementOf(node) ?? node);
    const isListed = isStatement(statements[0]!) && isInList(statements[0]!);
    const above = isListed ? commentsAbove(fn.script, statements[0]!) : [];
    const isLabel = label && 'comments' in label && label.comments[0] === above[0];
    const body = draft.stretch(statements, isLabel ? [] : above);
    const declarations = undeclared.length > 0 ? [j.variableDeclaration('var', undeclared)] : [];
    const wrapped = wrap(draft, subtest, body);
    const isTall = (wrapped as t.CallExpression).arguments.some(
      (fn) => isFunction(fn) && fn.body.type === 'BlockStatement',
    );
    const spacing = isTall && isStatement(body) && runsIntoNext(draft, body, starts) ? [blankLine()] : [];
    draft.replace(body, [...declarations, wrapped, ...spacing]);
  }
};

/** Whether the next subtest would start on the very next line, as it does where only a heading stood between. */
function runsIntoNext(draft: Draft, body: t.Node, starts: Set<t.Node>): boolean {
  const last = hintsOf(body).isStretch ? (body as t.BlockStatement).body.at(-1)! : body;
  let next = siblingOf(last, 1);
  while (next && !starts.has(next) && draft.dropped.has(next)) next = siblingOf(next, 1);
  if (!next || !starts.has(next)) return false;
  const between = draft.scriptOf(last).text.slice(body.end!, next.start!);
  return /^[ \t\r]*\n/.test(between) && !/\n\s*\n/.test(between);
}

function wrap(draft: Draft, subtest: Subtest, body: t.Node): t.Node {
  const { nodes, assertions, wrapper, fn } = subtest;
  const names = namesOf(draft);
  const page = new Asserter(draft, assertions[0]!.site?.host ?? (fn.script.subframe ? 'parent.' : ''));
  const opener =
    wrapper === 'step' ? member(page.test, 'step') : page.global(wrapper === 'test' ? wrapper : draft.support(wrapper));
  const name = names.codeFor(subtest);
  const { isStretch } = hintsOf(body);
  const parts = (isStretch ? (body as t.BlockStatement).body : [body]).flatMap((node) => draft.current(node));
  if (parts.every(isUndefined) && !(isStretch && nodes.length === 1)) return call(opener, milestone(), name);

  const only = isStretch ? undefined : soleExpression(draft, subtest, parts);
  if (only) {
    const short = call(opener, arrow(only), name);
    const text = draft.preview(short, nodes[0]!);
    const indent = indentAt(fn.script.text, nodes[0]!.start!);
    const startsLine = lineStartOf(fn.script.text, nodes[0]!.start!) + indent.length === nodes[0]!.start;
    const fits = name ? indent.length + text.length < LINE_WIDTH : !names.isUntitled(subtest) || !startsLine;
    if (!text.includes('\n') && (fits || fn.script.goal === 'handler')) return short;
  }
  return call(opener, arrow(isStatement(body) ? [body] : parts), name);
}

/** The one call that a subtest consists of, where that can be its function's value. */
function soleExpression(draft: Draft, { nodes, assertions, wrapper }: Subtest, parts: t.Node[]): t.Node | undefined {
  const expressionOf = (node: t.Node): t.Node => (node.type === 'ExpressionStatement' ? node.expression : node);
  const { node, call: helperCall } = assertions[0]!;
  const only = nodes.length === 1 && parts.length === 1 && node === expressionOf(nodes[0]!) && expressionOf(parts[0]!);
  if (!only || isStatement(only) || only.type === 'SequenceExpression') return undefined;
  const [current] = draft.current(only);
  const callee = (current?.type === 'CallExpression' && lastName(current.callee)) || '';
  // testharness.js rejects a test function that returns a value.
  const returnsNothing = helperCall ? !helperCall.returnsValue && callee !== 'map' : callee.startsWith('assert_');
  return wrapper !== 'test' || returnsNothing ? only : undefined;
}

/** Leaves the assignments of a declaration whose names are now declared before the subtest. */
function stripVar(draft: Draft, declaration: t.VariableDeclaration): void {
  const { declarations } = declaration;
  const assignments = declarations.flatMap(({ id, init }) => (init ? [js`${id} = ${init}`] : []));
  if (!isHeadOfLoop(declaration)) draft.replace(declaration, assignments);
  else draft.replace(declaration, assignments.length > 0 ? sequence(assignments) : declarations[0]!.id);
}
