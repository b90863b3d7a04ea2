import type * as t from '@babel/types';
import type { Analysis } from '../analyse/analyse.js';
import { hasSideEffects, isWritten, parentOf, stringValue } from '../analyse/ast.js';
import type { CodeString } from '../analyse/code-string.js';
import { HARNESS_FUNCTIONS, isCodeArgument } from '../analyse/harness.js';
import { writesTo } from '../analyse/program.js';
import { isUnderWith, lookUp } from '../analyse/scan.js';
import { decline } from '../analyse/script.js';
import type { Site } from '../analyse/sites.js';
import { buildsString, gapsOf, templateOf, type Template } from '../analyse/template.js';
import type { Caution } from '../model/migration.js';

/** A place in a string of code that an expression fills at run time. */
export interface Gap {
  node: t.Node;
  /** The placeholder that stands for it in the parsed code. */
  marker: string;
  /** Inside a string literal, in the place of an expression, or after a dot. */
  role: 'text' | 'value' | 'property';
}

/** How an argument that js-test.js would evaluate is written in the new test. */
export type Inlining =
  | {
      how: 'inline';
      code: CodeString;
      gaps: Gap[];
      /** Globals that a local name or a frame hides. */ hidden: Set<string>;
    }
  | { how: 'as-is' | 'call' | 'eval' | 'eval-in-function' };

const HARNESS_LOCALS = /^(_a|_b|_av|_bv|_e|_exception)$/;
const DIFFERS_IN_STRICT_MODE =
  /[^=!<>]=[^=>]|\+\+|--|\b(delete|with|function|eval|0\d+|let|static|yield|interface|package|private|protected|public|implements)\b|\\\d/;

export function planInlinings(analysis: Analysis, caution: Caution): Map<t.Node, Inlining> {
  const inlinings = new Map<t.Node, Inlining>();
  for (const site of analysis.sites) {
    const role = HARNESS_FUNCTIONS[site.name];
    if (!role || !('args' in role) || site.kind === 'no-op') continue;
    if (site.args.length < role.args.length && site.name !== 'shouldBe')
      decline(site.fn.script, site.node, 'unsupported-check', `${site.name} has too few arguments.`);
    site.args.forEach((argument, index) => {
      if (isCodeArgument(site.name, index)) inlinings.set(argument, inliningOf(analysis, site, argument, caution));
    });
  }
  return inlinings;
}

export function isWrittenRaw(character: string, scriptText: string): boolean {
  return character > '\x7f' && !/[\u2028\u2029]/.test(character) && scriptText.includes(character);
}

function inliningOf(analysis: Analysis, site: Site, argument: t.Node, caution: Caution): Inlining {
  const { values, codeStrings } = analysis;
  let template = templateOf(argument);
  if (!buildsString(argument)) {
    if (values.isAlways(argument, 'function')) return { how: analysis.dialect.callsFunctions ? 'call' : 'as-is' };
    if (
      values.isAlways(argument, 'number', 'boolean', 'array') ||
      /^(Null|RegExp)Literal$|^(Object|New)Expression$/.test(argument.type)
    )
      return { how: 'as-is' };
    if (analysis.program.builtinName(argument) === 'undefined') return { how: 'as-is' };
    const [only, another] = argument.type === 'Identifier' ? values.sourcesOf(argument) : [];
    if (!another && stringValue(only) !== undefined) template = templateOf(only);
  }
  const nodes = gapsOf(template);
  const code = codeStrings.parse(withMarkers(template), site.fn.script);
  const local = code?.free.find(
    ({ name }) => name === 'arguments' || (HARNESS_LOCALS.test(name) && !analysis.program.globals.has(name)),
  );
  if (local)
    decline(
      site.fn.script,
      argument,
      'unsupported-check',
      `The string uses ${local.name}, which belongs to js-test.js.`,
    );
  // js-test.js evaluates inside a function, so what a string declares does not outlive its check.
  const declares = code
    ? code.declared.size > 0
    : template.some((part) => typeof part === 'string' && /\b(var|function)\s+\w/.test(part));
  const fallback: Inlining = { how: declares ? 'eval-in-function' : 'eval' };
  if (!code || !keepsMeaning(code, site, caution)) return fallback;
  const gaps = nodes.map((node, index) => gapAt(analysis, code, node, markerOf(index)));
  if (
    !gaps.every((gap) => gap !== undefined) ||
    (gaps.length > 0 && (caution === 'literal' || code.hasFunctions || declares))
  )
    return fallback;
  const hidden = new Set<string>();
  for (const { name } of code.free) {
    if (
      name.startsWith('$gap') ||
      !(lookUp(site.scope, name) || (site.host && !/^(undefined|NaN|Infinity)$/.test(name)))
    )
      continue;
    if (!isWindowProperty(analysis, name)) return fallback;
    hidden.add(name);
  }
  return { how: 'inline', code, gaps, hidden };
}

function markerOf(index: number): string {
  return `$gap${index}$`;
}

function withMarkers(template: Template): string {
  if (template.length === 1 && typeof template[0] === 'string') return template[0];
  let count = 0;
  return template.map((part) => (typeof part === 'string' ? part : markerOf(count++))).join('');
}

function keepsMeaning(code: CodeString, site: Site, caution: Caution): boolean {
  const { fn } = site;
  const needsValue =
    site.name !== 'shouldThrow' &&
    site.name !== 'shouldNotThrow' &&
    !(site.kind === 'run' && parentOf(site.node)!.type === 'ExpressionStatement');
  if (code.statements.length === 0 || (needsValue && !code.value) || isUnderWith(site.scope)) return false;
  if (fn.strict && !code.strict && DIFFERS_IN_STRICT_MODE.test(code.text)) return false;
  if (code.usesThis && (fn.parent || fn.script.goal !== 'classic' || site.host)) return false;
  if (
    code.free.some(
      ({ name }) =>
        name === 'await' ||
        name === 'yield' ||
        (name === 'eval' && (caution === 'literal' || (fn.parent !== undefined && fn.strict))),
    )
  )
    return false;
  if (code.comments.length > 0 && /<!--|-->/.test(code.text)) return false;
  return code.unsafeOffsets.every(
    (index) =>
      isWrittenRaw(code.text[index]!, fn.script.text) ||
      (code.text[index - 1] !== '\\' && literalAround(code, index) !== undefined),
  );
}

/** The string literal of the code that holds this offset. */
export function literalAround(code: CodeString, offset: number): t.Node | undefined {
  const directives = code.statements.flatMap((statement) => (statement.type === 'Directive' ? [statement.value] : []));
  return [...code.strings, ...directives].find(
    ({ type, start, end }) => type !== 'TemplateElement' && start! < offset && offset < end!,
  );
}

// A gap is lowered only where every value that it can have reads the same as code and as data.
function gapAt({ values }: Analysis, code: CodeString, node: t.Node, marker: string): Gap | undefined {
  if (hasSideEffects(node) && !(node.type === 'CallExpression' && values.isAlways(node, 'number'))) return undefined;
  const offset = code.text.indexOf(marker);
  const isPlainValue = values.isAlways(node, 'number', 'boolean');
  const literal = literalAround(code, offset);
  if (literal) {
    const raw = code.text.slice(literal.start!, literal.end!);
    const holder = parentOf(literal);
    if (/\\\d|\\(u\w{0,3}|x\w?)?\$gap/.test(raw) || (holder?.type === 'ObjectProperty' && holder.key === literal))
      return undefined;
    const isSafe = (text: string): boolean => !text.includes(raw[0]!) && !/[\\\r\n]/.test(text);
    return isPlainValue || values.textsOf(node)?.every(isSafe) ? { node, marker, role: 'text' } : undefined;
  }
  const ref = code.free.find(({ name }) => name === marker);
  if (ref) return isPlainValue && !isWritten(ref.node) ? { node, marker, role: 'value' } : undefined;
  const isProperty =
    /[\w$)\]]\.$/.test(code.text.slice(0, offset)) &&
    !/[\w$]/.test(code.text[offset + marker.length] ?? '') &&
    !/[`/]/.test(code.text);
  return isProperty && values.textsOf(node)?.every((text) => /^[A-Za-z_$][\w$]*$/.test(text))
    ? { node, marker, role: 'property' }
    : undefined;
}

// `window.x` is undefined where `x` would throw, and does not see `let x`.
function isWindowProperty({ program }: Analysis, name: string): boolean {
  const binding = program.globals.get(name);
  const writes = binding ? writesTo(binding) : [];
  return name === 'document' || (writes.length > 0 && writes.every(({ declares }) => declares !== 'let'));
}
