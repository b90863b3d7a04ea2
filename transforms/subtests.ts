import type * as t from '@babel/types';
import { isLoop, parentOf, statementOf, statementsIn } from '../src/analyse/ast.js';
import { patternNames, type Binding } from '../src/analyse/scan.js';
import type { Script } from '../src/analyse/script.js';
import { endWithComment } from '../src/plan/comments.js';
import type { Subtest } from '../src/plan/subtests.js';
import type { Draft, Rule, ScriptDraft } from '../src/edit/draft.js';
import { JOINED, REMOVED } from '../src/edit/editor.js';
import { indentRest } from '../src/edit/style.js';
import { writeFlowPins } from './pins.js';
import { namesOf, type SubtestNames } from './subtest-names.js';

const LINE_WIDTH = 120;
const BLOCK = new RegExp(`^${JOINED}?\\{\\s([^]*)\\s\\}$`);
const ONE_ASSERTION = /^(?:[\w.() |]+\.)?assert_\w+\([^\n]*\);$/;

/** Wraps assertions, and the code that leads up to them, in named subtests. */
export const subtests: Rule = (draft) => {
  const names = namesOf(draft);
  const declaredIn = new Map<Binding, Script>();
  const isPin = ({ assertions, nodes }: Subtest): boolean =>
    assertions[0]!.pin !== undefined && nodes[0] === assertions[0]!.node;
  const pinned = new Map(draft.plan.subtests.filter(isPin).map((subtest) => [subtest.assertions[0]!.pin, subtest]));
  writeFlowPins(draft, (pin, assertion) => {
    const subtest = pinned.get(pin);
    return subtest ? wrap(draft, draft.of(pin.script), subtest, assertion, names) : assertion;
  });
  for (const subtest of draft.plan.subtests.filter((candidate) => !isPin(candidate))) {
    const { nodes, fn, label, hoisted } = subtest;
    const script = draft.of(fn.script);
    const [first, last] = [nodes[0]!, nodes.at(-1)!];
    const isStatement = statementOf(first) === first;
    const range = { start: first.start!, end: nodes.length > 1 ? endWithComment(fn.script, last) : last.end! };
    const comments = label && 'comments' in label && names.takesOver(subtest) ? label.comments : [];
    if (comments.length > 0 && script.source.slice(comments.at(-1)!.end!, first.start!).trim() === '')
      script.remove({ start: comments[0]!.start, end: comments.at(-1)!.end });
    for (const declaration of hoisted) stripVar(script, declaration);
    const undeclared = hoisted
      .flatMap(({ declarations }) => declarations.flatMap(({ id }) => patternNames(id)))
      .filter((name) => {
        const binding = draft.plan.analysis.program.refAt(name)!.binding!;
        return declaredIn.get(binding) !== fn.script && declaredIn.set(binding, fn.script);
      });

    script.replace(range, () => {
      const call = wrap(draft, script, subtest, script.text(range), names);
      if (!isStatement) return call;
      const variables = undeclared.map((name) => script.text(name));
      return script.asStatement(first, [...(variables.length > 0 ? [`var ${variables.join(', ')};`] : []), `${call};`]);
    });
  }
};

function wrap(draft: Draft, script: ScriptDraft, subtest: Subtest, body: string, names: SubtestNames): string {
  const { nodes, assertions, wrapper, fn } = subtest;
  const [first] = nodes as [t.Node];
  const { site, call } = assertions[0]!;
  const host = site?.host ?? (fn.script.subframe ? 'parent.' : '');
  const opener =
    host +
    (wrapper === 'step' ? `${draft.plan.lifecycle.test}.step` : wrapper === 'test' ? wrapper : draft.need(wrapper));
  const name = names.codeFor(subtest);
  const tail = name === undefined ? ')' : `, ${name})`;
  const indent = script.indentAt(first.start!);
  const isOneCall =
    nodes.length === 1 && assertions[0]!.node === (first.type === 'ExpressionStatement' ? first.expression : first);
  const code =
    body.replaceAll(REMOVED, '').trim() === ''
      ? ''
      : statementOf(first) === first || body.endsWith(';')
        ? body
        : `${body};`;
  if (code === '' || code === 'undefined;') return `${opener}(() => { /* Getting this far is the test. */ }${tail}`;

  // testharness.js rejects a test function that returns a value.
  const isOneStatement = !/; /.test(code.replace(/"[^"]*"|'[^']*'|\{.*\}/g, '')) && !code.includes('\n');
  const returnsNothing =
    isOneStatement &&
    (wrapper !== 'test'
      ? /^[\w$]/.test(code) && !/^(var|const|let|if|for|throw)\b/.test(code)
      : call
        ? !call.returnsValue && !/\.map\(/.test(code)
        : ONE_ASSERTION.test(code));
  const expression = code.replace(/;$/, '');
  const short = `${opener}(() => ${expression}${tail}`;
  const isShort = !names.isUntitled(subtest) && (name === undefined || indent.length + short.length < LINE_WIDTH);
  if (isOneCall && returnsNothing && (isShort || fn.script.goal === 'handler')) return short;
  // testharness.js names a subtest of one line by its code, so a name that would only repeat a long one is left out.
  if (isOneCall && returnsNothing && names.repeatsCode(subtest)) return `${opener}(() => ${expression})`;
  if (fn.script.goal === 'handler') return `${opener}(() => { ${code} }${tail}`;
  const { indent: step } = script.style;
  // The one statement of a loop or an arm has become a block, whose braces can be the function's.
  const mayBeBlock = isOneCall && statementsIn(parentOf(first)) === undefined;
  const block = mayBeBlock ? code.replace(BLOCK, (_, inner: string) => inner.trim()) : code;
  return `${opener}(() => {\n${indent}${step}${indentRest(block, step)}\n${indent}}${tail}`;
}

/** Leaves the assignments of a declaration whose names are now declared before the subtest. */
function stripVar(script: ScriptDraft, declaration: t.VariableDeclaration): void {
  const parent = parentOf(declaration)!;
  const isLoopHead = isLoop(parent) && parent.body !== declaration;
  const kept = declaration.declarations.filter(({ init }) => init || (isLoopHead && parent.type !== 'ForStatement'));
  if (kept.length === 0 && !isLoopHead) return script.replace(declaration, statementsIn(parent) ? REMOVED : ';');
  script.replace(
    declaration,
    () => kept.map((declarator) => script.text(declarator)).join(', ') + (isLoopHead ? '' : ';'),
  );
}
