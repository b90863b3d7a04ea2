import type * as t from '@babel/types';
import { parentOf, propertyName } from '../src/analyse/ast.js';
import type { CodeString } from '../src/analyse/code-string.js';
import type { Draft } from '../src/edit/draft.js';
import { booleanIn, literalAround, type Gap } from '../src/plan/gaps.js';
import type { Inline } from '../src/plan/inlining.js';
import { arrow, call, changed, id, interpolated, inWindow, j, oneLineBlock } from '../src/syntax/build.js';
import { copyTree } from '../src/syntax/copy.js';
import { FIXED_NEWLINE } from '../src/syntax/markers.js';
import { Source } from '../src/syntax/source.js';
import { escapeCharacter, isWrittenRaw } from '../src/syntax/style.js';
import { fromTemplate, js } from '../src/syntax/template.js';
import type { Script } from '../src/analyse/script.js';
import type { CheckCall } from './check-call.js';
import { renameInString, renameMember, replaceUtility } from './renames.js';

/** An argument that js-test.js would have evaluated, as code for the new test. */
export interface Code {
  /** The statements that come before the value. */
  statements: t.Node[];
  value?: t.Node;
  /** It declares names or a mode that must not spread to the code around it. */
  scoped: boolean;
}

/** Constants that hold the values of expressions, and are written in their place. */
type Saved = Map<t.Node, t.Node>;

const WINDOWS = /^(window|self|parent|top|opener)$/;

export function asStatements({ statements, value }: Code): t.Node[] {
  return value ? [...statements, value] : statements;
}

/** A function that runs the code. */
export function asFunction(code: Code, returnsValue: boolean): t.Node {
  const { statements, value } = code;
  if (value && statements.length === 0) return arrow(value);
  return arrow(oneLineBlock(returnsValue && value ? [...statements, j.returnStatement(value)] : asStatements(code)));
}

export function asExpression(code: Code): t.Node {
  return code.value && code.statements.length === 0 ? code.value : call(asFunction(code, true));
}

export function codeOf({ draft, site, window }: CheckCall, argument: t.Node, saved: Saved = new Map()): Code {
  const inlining = draft.plan.inlinings.byArgument.get(argument)!;
  if (inlining.how === 'inline') return inline(draft, site.fn.script, inlining, window, saved);
  const only = (value: t.Node): Code => ({ statements: [], value, scoped: false });
  const given = saved.get(argument) ?? argument;
  switch (inlining.how) {
    case 'empty':
      return { statements: [], scoped: false };
    case 'as-is':
      return only(given);
    case 'call':
      return only(isPlainArrow(given) ? given.body : call(given));
    case 'eval':
      return only(window ? js`${window}.eval(${given})` : js`(0, eval)(${given})`);
    case 'eval-in-function':
      return only(js`(code => eval(code))(${given})`);
  }
}

function isPlainArrow(fn: t.Node): fn is t.ArrowFunctionExpression {
  return (
    fn.type === 'ArrowFunctionExpression' && !fn.async && fn.params.length === 0 && fn.body.type !== 'BlockStatement'
  );
}

/**
 * The code that a string spells, with its gaps filled: `"list[" + i + "].size"` gives `list[i].size`.
 * @param window the test page, where the script is a frame's
 */
export function inline(
  draft: Draft,
  script: Script,
  inlining: Inline,
  window?: t.Node,
  saved: Saved = new Map(),
): Code {
  const { code, gaps, hidden } = inlining;
  const { globals, utilities } = draft.plan.renames;
  // Many checks share the tree of one string, so one that has to change works on a copy.
  const isAsWritten =
    gaps.length + hidden.size + code.unsafeOffsets.length + globals.size + utilities.size === 0 && !code.usesThis;
  const root = rootOf(code.statements[0]!);
  const copies = isAsWritten ? undefined : copyTree(root);
  const own = <Node extends t.Node>(node: Node): Node => (copies?.get(node) as Node) ?? node;
  const source = draft.addSource(new Source(code.text, own(root)));
  const respell = (index: number, text: string): void => source.respell({ start: index, end: index + 1 }, text);
  // A check may be about the text of a function, which indenting would change.
  for (const { index } of code.text.includes('\n') ? code.text.matchAll(/\n/g) : []) respell(index, FIXED_NEWLINE);
  for (const index of code.unsafeOffsets) {
    const character = code.text[index]!;
    if (character !== '<' && !isWrittenRaw(character, script.text)) respell(index, escapeCharacter(character));
  }

  let value = code.value && own(code.value);
  if (copies) {
    renameGlobals(draft, inlining, copies, window);
    for (const [node, filling] of fillings(draft, code, gaps, copies, saved)) {
      if (node === value && node.type === 'Identifier' && !Array.isArray(filling)) value = filling;
      else draft.replace(node, filling);
    }
  }
  const statements = (code.value ? code.statements.slice(0, -1) : code.statements).map(own);
  return {
    statements: canUseLet(code) ? statements.map(withLet) : statements,
    value,
    scoped: code.declared.size > 0 || code.strict,
  };
}

/** Whether each name is declared once, by a `var` that comes before its uses, so that a block can hold it. */
function canUseLet({ statements, declared, text, free }: CodeString): boolean {
  const names = statements.flatMap((node) =>
    node.type === 'VariableDeclaration' ? node.declarations.map(({ id }) => id) : [],
  );
  const isUsedOnlyLater = (name: t.Node): boolean =>
    name.type === 'Identifier' &&
    !text
      .slice(0, parentOf(name)!.end!)
      .replace(name.name, '')
      .split(/[^\w$]+/)
      .includes(name.name);
  const hasOthers =
    (text.match(/\b(var|function)\b/g)?.length ?? 0) >
    statements.filter(({ type }) => type === 'VariableDeclaration').length;
  return (
    declared.size > 0 &&
    names.length === declared.size &&
    !hasOthers &&
    names.every(isUsedOnlyLater) &&
    !free.some(({ name }) => name === 'eval')
  );
}

function withLet(statement: t.Node): t.Node {
  return statement.type === 'VariableDeclaration' && statement.kind === 'var'
    ? changed(statement, { kind: 'let' })
    : statement;
}

function rootOf(statement: t.Node): t.Program {
  return parentOf(statement) as t.Program;
}

function renameGlobals(
  draft: Draft,
  { code, hidden, keepsThis }: Inline,
  copies: Map<t.Node, t.Node>,
  window?: t.Node,
): void {
  const { analysis, renames } = draft.plan;
  const ownWindow = id(analysis.document && !analysis.servesWorker ? 'window' : 'self');
  for (const { node, name } of code.free) {
    const renamed = renames.globals.get(name);
    if (renames.utilities.has(name)) replaceUtility(draft, copies.get(node)!, name);
    if (renames.utilities.has(name) || (!renamed && !hidden.has(name))) continue;
    const holder = hidden.has(name) ? (window ?? (renamed ? undefined : ownWindow)) : undefined;
    draft.replace(copies.get(node)!, inWindow(holder, renamed ? fromTemplate(renamed) : id(name)));
  }
  if (renames.globals.size === 0 && !code.usesThis) return;
  const evaluates = renames.globals.has('test') && code.free.some(({ name }) => name === 'eval');
  for (const node of copies.values()) {
    const isOnWindow =
      node.type === 'MemberExpression' &&
      ((node.object.type === 'ThisExpression' && !keepsThis) ||
        (node.object.type === 'Identifier' && WINDOWS.test(node.object.name)));
    const renamed = isOnWindow ? renames.globals.get(propertyName(node) ?? '') : undefined;
    if (renamed) renameMember(draft, node as t.MemberExpression, renamed);
    // js-test.js evaluates in a plain call, so `this` is the window.
    if (node.type === 'ThisExpression' && !code.hasFunctions && !keepsThis) draft.replace(node, ownWindow);
    if (evaluates && node.type === 'StringLiteral') renameInString(draft, node);
  }
}

/** The nodes of the copy that hold gaps, each with what takes its place. */
function fillings(
  draft: Draft,
  code: CodeString,
  gaps: Gap[],
  copies: Map<t.Node, t.Node>,
  saved: Saved,
): Map<t.Node, t.Node | t.Node[]> {
  const valueOf = ({ node }: Gap): t.Node => saved.get(node) ?? node;
  const partsOf = (text: string): (string | t.Node)[] =>
    text
      .split(/(\$gap\d+\$)/)
      .map((part, index) => (index % 2 ? valueOf(gaps.find(({ marker }) => marker === part)!) : part));
  const found = new Map<t.Node, t.Node | t.Node[]>();
  for (const gap of gaps) {
    const offset = code.text.indexOf(gap.marker);
    const holds = ({ start, end }: t.Node): boolean => start! <= offset && offset < end!;
    const innermost = [...copies.values()].findLast(holds)!;
    const parent = parentOf(innermost)!;
    if (gap.role === 'text') {
      const string = copies.get(literalAround(code, offset)!)!;
      const text = string.type === 'StringLiteral' ? string.value : (string.extra!.expressionValue as string);
      found.set(string, text === gap.marker && gap.isString ? valueOf(gap) : interpolated(partsOf(text)));
    } else if (gap.role === 'template') {
      const { quasis, expressions } = parent as t.TemplateLiteral;
      const parts = quasis.flatMap(({ value }, index) => [...partsOf(value.cooked!), expressions[index] ?? '']);
      found.set(parent, interpolated(parts));
    } else if (gap.role === 'property' && parent.type === 'ObjectProperty')
      found.set(parent, changed(parent, { key: valueOf(gap), computed: true }));
    else if (gap.role === 'property')
      found.set(parent, changed(parent as t.MemberExpression, { property: valueOf(gap), computed: true }));
    else if (gap.role !== 'spread') found.set(innermost, fillingOf(draft, gap, saved));
    else if (valueOf(gap).type === 'ArrayExpression')
      found.set(innermost, (gap.node as t.ArrayExpression).elements as t.Node[]);
    else {
      // The old page took the list through its text, which is the browser's work and can go wrong.
      const list = js`JSON.parse(${interpolated(['[', valueOf(gap), ']'])})`;
      if (parent.type === 'ArrayExpression' && parent.elements.length === 1) found.set(parent, list);
      else found.set(innermost, j.spreadElement(list));
    }
  }
  return found;
}

/** What stands in the place of a gap that is a value. */
function fillingOf(draft: Draft, { node, role }: Gap, saved: Saved): t.Node {
  const given = saved.get(node) ?? node;
  // A conversion is left out, unless its text has been saved or is being logged.
  const isBare = given === node && !draft.isReplaced(node);
  if (role === 'json') return isBare ? (node as t.CallExpression).arguments[0]! : js`JSON.parse(${given})`;
  if (role === 'boolean') return isBare ? booleanIn(draft.plan.analysis, node)! : js`${given} === 'true'`;
  if (role === 'global') return js`window[${given}]`;
  if (role === 'number') return call('Number', given);
  return draft.plan.inlinings.forms.get(node) === 'function' ? call(given) : given;
}
