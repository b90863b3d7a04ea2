import type * as t from '@babel/types';
import { parentOf } from '../src/analyse/ast.js';
import type { Site } from '../src/analyse/site.js';
import { literalAround, type Gap } from '../src/plan/gaps.js';
import type { Inline } from '../src/plan/inlining.js';
import type { Draft, ScriptDraft } from '../src/edit/draft.js';
import { Editor, FIXED_NEWLINE } from '../src/edit/editor.js';
import { escapeCharacter } from '../src/edit/style.js';
import { newMemberName, renamedText, WINDOW_MEMBER } from './renames.js';

/** An argument of a check, as code for the new test. */
export interface Expression {
  text: string;
  /** What its type can be read from. Undefined where it is evaluated at run time. */
  node?: t.Node;
  /** An operator next to it needs no brackets. */
  isTight?: boolean;
}

export interface Code {
  /** The statements that come before the value. */
  statements: string[];
  value?: Expression;
  /** It declares names or a mode that must not spread to the code around it. */
  scoped: boolean;
}

const BINDS_TIGHTLY = /^(Identifier|.*Literal|(Member|Call|Array|This)Expression)$/;

/** The expression in a form that any operator can take. */
export function operand({ text, node, isTight }: Expression): string {
  return !node || isTight || (BINDS_TIGHTLY.test(node.type) && node.type !== 'NumericLiteral') || /^\d+$/.test(text)
    ? text
    : `(${text})`;
}

export function expressionAt(script: ScriptDraft, node: t.Node): Expression {
  const text = script.text(node);
  return { text: node.type === 'SequenceExpression' ? `(${text})` : text, node };
}

export function asStatements({ statements, value }: Code): string[] {
  return value
    ? [...statements, /^(\{|function\b|class\b)/.test(value.text) ? `(${value.text});` : `${value.text};`]
    : statements;
}

/** A function that runs the code. */
export function asFunction(code: Code, returnsValue: boolean): string {
  const { statements, value } = code;
  if (value && statements.length === 0)
    return value.text.startsWith('{') ? `() => (${value.text})` : `() => ${value.text}`;
  return `() => { ${(returnsValue && value ? [...statements, `return ${value.text};`] : asStatements(code)).join(' ')} }`;
}

export function asExpression(code: Code): Expression {
  return code.value && code.statements.length === 0 ? code.value : { text: `(${asFunction(code, true)})()` };
}

/** Turns an argument that js-test.js would have evaluated into code. */
export function codeOf(draft: Draft, site: Site, argument: t.Node): Code {
  const script = draft.of(site.fn.script);
  const inlining = draft.plan.inlinings.byArgument.get(argument)!;
  const only = (value: Expression): Code => ({ statements: [], value, scoped: false });
  if (inlining.how === 'inline') return asWritten(draft, inlining) ?? inline(draft, script, inlining, site.host);
  const given = expressionAt(script, argument);
  switch (inlining.how) {
    case 'as-is':
      return only(given);
    case 'call':
      return only(calledFunction(script, argument) ?? { text: `${operand(given)}()` });
    case 'eval':
      return only({ text: site.host ? `${site.host}eval(${given.text})` : `(0, eval)(${given.text})` });
    case 'eval-in-function':
      return only({ text: `(code => eval(code))(${given.text})` });
  }
}

function calledFunction(script: ScriptDraft, fn: t.Node): Expression | undefined {
  const isPlainArrow =
    fn.type === 'ArrowFunctionExpression' && !fn.async && fn.params.length === 0 && fn.body.type !== 'BlockStatement';
  return isPlainArrow ? expressionAt(script, fn.body) : undefined;
}

/** The usual string: one expression on one line, with nothing in it to change. */
function asWritten(draft: Draft, { code, gaps, hidden }: Inline): Code | undefined {
  const { text, value, statements } = code;
  const changes = gaps.length + hidden.size + code.unsafeOffsets.length + draft.plan.renames.globals.size;
  if (changes > 0 || !value || statements.length > 1 || value.type === 'SequenceExpression' || text.includes('\n'))
    return undefined;
  return { statements: [], value: { text: text.slice(value.start!, value.end!), node: value }, scoped: code.strict };
}

/** A list that the old page took through its text, which is the browser's work and can go wrong. */
function reread({ text }: Expression): string {
  return `JSON.parse(\`[\${${text}}]\`)`;
}

/** What stands in the place of a gap that is a value. */
function fillingOf(draft: Draft, script: ScriptDraft, { node, role }: Gap): Expression {
  const given = expressionAt(script, node);
  if (role === 'json') return expressionAt(script, (node as t.CallExpression).arguments[0]!);
  if (role === 'number') return { text: `Number(${given.text})`, node, isTight: true };
  if (role === 'spread')
    return { text: node.type === 'ArrayExpression' ? given.text.slice(1, -1) : `...${reread(given)}`, isTight: true };
  return draft.plan.inlinings.forms.get(node) === 'function' ? { text: `${operand(given)}()`, isTight: true } : given;
}

/** @param host how a frame reaches the test page */
export function inline(draft: Draft, script: ScriptDraft, { code, gaps, hidden }: Inline, host = ''): Code {
  const editor = new Editor(code.text);
  const { globals } = draft.plan.renames;
  for (const { node, name } of code.free) {
    if (!globals.has(name) && !hidden.has(name)) continue;
    const renamed = globals.get(name) ?? name;
    const needsWindow = hidden.has(name) && (host !== '' || renamed === name);
    const parent = parentOf(node)!;
    const key = parent.type === 'ObjectProperty' && parent.shorthand ? `${name}: ` : '';
    editor.replace(
      node,
      key +
        (needsWindow
          ? host || (draft.plan.analysis.document && !draft.plan.analysis.servesWorker ? 'window.' : 'self.')
          : '') +
        renamed,
    );
  }
  for (const { 0: name, index } of globals.size > 0 ? code.text.matchAll(WINDOW_MEMBER) : []) {
    const newName = newMemberName(draft, name);
    // Three characters back lies the holder, which is inside a literal only if all of this is text.
    if (newName && !literalAround(code, index - 3)) editor.replace({ start: index, end: index + name.length }, newName);
  }

  const literals = new Set<t.Node>();
  let whole: Expression | undefined;
  for (const gap of gaps) {
    const { marker, role, standsAlone } = gap;
    const start = code.text.indexOf(marker);
    const end = start + marker.length;
    const filling = fillingOf(draft, script, gap);
    // The type of a value that was code is not that of the string that it was.
    if (role !== 'text' && code.value?.start === start && code.value.end === end)
      whole =
        role === 'value' || role === 'json'
          ? filling
          : { text: filling.text, isTight: filling.isTight || operand(filling) === filling.text };
    if (role === 'text') literals.add(literalAround(code, start)!);
    else if (role === 'spread' && code.text === `[${marker}]` && gap.node.type !== 'ArrayExpression')
      editor.replace(code.value!, reread(expressionAt(script, gap.node)));
    else if (role === 'template') editor.replace({ start, end }, `\${${filling.text}}`);
    else if (role === 'property') editor.replace({ start: start - 1, end }, `[${filling.text}]`);
    else editor.replace({ start, end }, standsAlone ? filling.text : operand(filling));
  }
  for (const literal of literals) {
    const filled = gaps.filter(({ marker }) => literalAround(code, code.text.indexOf(marker)) === literal);
    const raw = code.text.slice(literal.start! + 1, literal.end! - 1);
    const isOneString = raw === filled[0]!.marker && filled[0]!.isString;
    const quoted = raw.replace(/\\[^]|`|\$(?=\{)/g, (found) => (found.length === 1 ? `\\${found}` : found));
    const template = filled.reduce(
      (text, { marker, node }) => text.replace(marker, () => `\${${script.text(node)}}`),
      script.style.escape(quoted),
    );
    editor.replace(literal, isOneString ? operand(expressionAt(script, filled[0]!.node)) : `\`${template}\``);
  }
  if (globals.has('test') && code.free.some(({ name }) => name === 'eval')) {
    for (const string of code.strings.filter((inner) => !literals.has(inner)))
      editor.replace(string, () => renamedText(draft, editor.text(string)));
  }
  for (const index of code.unsafeOffsets) {
    const character = code.text[index]!;
    editor.replace(
      { start: index, end: index + 1 },
      character === '<' ? escapeCharacter(character) : script.style.escape(character),
    );
  }

  const textOf = (node: t.Node): string =>
    (editor.isEdited ? editor.text(node) : code.text.slice(node.start!, node.end!)).replaceAll('\n', FIXED_NEWLINE);
  const statements = (code.value ? code.statements.slice(0, -1) : code.statements).map((statement) => {
    const text = textOf(statement);
    const endsInBlock =
      text.endsWith('}') && !/^(Expression|Throw)Statement$|^VariableDeclaration$/.test(statement.type);
    return text.endsWith(';') || endsInBlock ? text : `${text};`;
  });
  const isBracketed = code.value?.type === 'SequenceExpression' || (whole && !whole.node && !whole.isTight);
  const value = code.value && {
    node: code.value,
    ...(whole && { node: undefined, ...whole }),
    text: isBracketed ? `(${textOf(code.value)})` : textOf(code.value),
  };
  return { statements, value, scoped: code.declared.size > 0 || code.strict };
}
