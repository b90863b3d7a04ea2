import type * as t from '@babel/types';
import { lastName, statementOf } from '../src/analyse/ast.js';
import { patternNames, type Binding } from '../src/analyse/scan.js';
import type { Script } from '../src/analyse/script.js';
import type { Draft, Rule } from '../src/edit/draft.js';
import type { Subtest } from '../src/plan/subtests.js';
import { arrow, call, j, member, sequence } from '../src/syntax/build.js';
import { isHeadOfLoop } from '../src/syntax/edits.js';
import { indentAt } from '../src/syntax/indentation.js';
import { hintsOf, isStatement } from '../src/syntax/nodes.js';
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
    const body = nodes.length > 1 ? draft.stretch(nodes) : (statementOf(first) ?? first);
    const declarations = undeclared.length > 0 ? [j.variableDeclaration('var', undeclared)] : [];
    draft.replace(body, [...declarations, wrap(draft, subtest, body)]);
  }
};

function wrap(draft: Draft, subtest: Subtest, body: t.Node): t.Node {
  const { nodes, assertions, wrapper, fn } = subtest;
  const names = namesOf(draft);
  const page = new Asserter(draft, assertions[0]!.site?.host ?? (fn.script.subframe ? 'parent.' : ''));
  const opener =
    wrapper === 'step' ? member(page.test, 'step') : page.global(wrapper === 'test' ? wrapper : draft.support(wrapper));
  const name = names.codeFor(subtest);
  const parts = (hintsOf(body).isStretch ? nodes : [body]).flatMap((node) => draft.current(node));
  if (parts.every(isUndefined)) return call(opener, milestone(), name);

  const only = soleExpression(draft, subtest, parts);
  if (only) {
    const short = call(opener, arrow(only), name);
    const text = draft.preview(short, nodes[0]!);
    const fits = !name || indentAt(fn.script.text, nodes[0]!.start!).length + text.length < LINE_WIDTH;
    const isOneLine = !text.includes('\n');
    if (isOneLine && ((fits && !names.isUntitled(subtest)) || fn.script.goal === 'handler')) return short;
    // testharness.js names a subtest of one line by its code, so a name that would only repeat a long one is left out.
    if (isOneLine && names.repeatsCode(subtest)) return call(opener, arrow(only));
  }
  return call(opener, arrow(isStatement(body) ? [body] : parts), name);
}

/** The one call that a subtest consists of, where that can be its function's value. */
function soleExpression(draft: Draft, { nodes, assertions, wrapper }: Subtest, parts: t.Node[]): t.Node | undefined {
  const expressionOf = (node: t.Node): t.Node => (node.type === 'ExpressionStatement' ? node.expression : node);
  const { node, call: helperCall } = assertions[0]!;
  const only = nodes.length === 1 && parts.length === 1 && node === expressionOf(nodes[0]!) && expressionOf(parts[0]!);
  if (!only || isStatement(only)) return undefined;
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
