import type * as t from '@babel/types';
import type { Analysis } from '../analyse/analyse.js';
import { callOf, hasSideEffects, isWritten, lastName, parentOf, propertyName, stringValue } from '../analyse/ast.js';
import type { CodeString } from '../analyse/code-string.js';
import type { Site } from '../analyse/site.js';
import type { Value } from '../trace/model.js';
import { isString } from '../trace/values.js';
import type { Facts } from './facts.js';
import { mayBeRenamed } from './renames.js';
import { isComputedNumber, kindOf } from './value-kinds.js';
import { hasElementNamed } from '../analyse/analyse.js';

/** A place in a string of code that an expression fills at run time. */
export interface Gap {
  node: t.Node;
  /** The placeholder that stands for it in the parsed code. */
  marker: string;
  /**
   * How it is written as code. `text` and `template`: inside such a literal. `property`: after a dot, or the key of an object. `boolean`: what it converts to text. `value`: as it is. `number`: it
   * is the text of one. `json`: what it stringifies. `spread`: it lists numbers. `global`: it names a global. `code`: it is a literal of code, which
   * is now written as a value or a function where it stands.
   */
  role: 'text' | 'template' | 'property' | 'value' | 'number' | 'json' | 'boolean' | 'spread' | 'global' | 'code';
  /** What has to be true of its text, where that could not be seen. */
  assumes?: (text: string) => boolean;
  /** It has a place to itself in the code, so no operator around it matters. */
  standsAlone: boolean;
  isString?: boolean;
}

const NUMBER = /^-?(0|[1-9]\d*)(\.\d+)?(e[+-]?\d+)?$|^NaN$|^-?Infinity$/;

/** The string literal of the code that holds this offset. */
export function literalAround(code: CodeString, offset: number): t.Node | undefined {
  const directives = code.statements.flatMap((statement) => (statement.type === 'Directive' ? [statement.value] : []));
  return [...code.strings, ...directives].find(
    ({ type, start, end }) => type !== 'TemplateElement' && start! < offset && offset < end!,
  );
}

/** Each value that the expression has when the site runs. */
export function fillsOf({ account }: Facts, site: Site, gap: t.Node): Value[] {
  return account.evidence.printsOf(site).flatMap(({ fills }) => fills.get(gap) ?? []);
}

/** Whether the expression is always something else than a string, which `eval` then passes through. */
export function isNeverString(facts: Facts, site: Site, node: t.Node): boolean {
  const fills = fillsOf(facts, site, node);
  const isSeen =
    fills.length > 0 &&
    fills.every(
      (fill) => (fill.kind === 'known' && typeof fill.value !== 'string') || (fill.kind === 'object' && !fill.closure),
    );
  return isSeen || facts.analysis.values.isAlways(node, 'number', 'boolean', 'array');
}

/**
 * A gap is lowered only where every value that it has reads the same as code and as data.
 * @param isLastTry the literals of code that fill it cannot be rewritten
 */
export function gapAt(
  facts: Facts,
  site: Site,
  code: CodeString,
  node: t.Node,
  marker: string,
  isLastTry: boolean,
): Gap | undefined {
  const { values, hasUnknownCallers } = facts.analysis;
  const offset = code.text.indexOf(marker);
  const fills = fillsOf(facts, site, node);
  const texts = facts.account.evidence.textsOf(site, node) ?? (hasUnknownCallers ? undefined : values.textsOf(node));
  const isPlainValue =
    values.isAlways(node, 'number', 'boolean') ||
    isLikelyPlain(facts, node) ||
    (fills.length > 0 &&
      fills.every((fill) => fill.kind === 'known' && typeof fill.value !== 'string' && !Object.is(fill.value, -0)));
  const [before, after] = [code.text.slice(0, offset), code.text.slice(offset + marker.length)];
  const standsAlone = /(^|[([,;]|[^=!<>]=) *$/.test(before) && /^ *([)\],;]|$)/.test(after);
  const where = (role: Gap['role'], holds: (text: string) => boolean): Gap | undefined => {
    if (texts) return texts.every(holds) ? { node, marker, role, standsAlone } : undefined;
    // Code that the baseline does not show running has no values to go wrong on.
    const isUnseen = hasUnknownCallers || (fills.length === 0 && facts.baseline !== undefined);
    return isUnseen ? { node, marker, role, standsAlone, assumes: holds } : undefined;
  };

  const literal = literalAround(code, offset);
  if (literal) {
    const raw = code.text.slice(literal.start!, literal.end!);
    const holder = parentOf(literal);
    if (/\\\d|\\(u\w{0,3}|x\w?)?\$gap/.test(raw) || (holder?.type === 'ObjectProperty' && holder.key === literal))
      return undefined;
    if (isPlainValue) return { node, marker, role: 'text', standsAlone };
    // What a function of the page's makes of a text is likely to be its escaped form.
    if (hasUnknownCallers && hasSideEffects(node)) return undefined;
    const text = where('text', (given) => !given.includes(raw[0]!) && !/[\\\r\n\u2028\u2029]/.test(given));
    return (
      text && {
        ...text,
        isString:
          values.isAlways(node, 'string') ||
          kindOf(facts.analysis, node) === 'string' ||
          (fills.length > 0 && fills.every(isString)),
      }
    );
  }
  if (code.strings.some(({ type, start, end }) => type === 'TemplateElement' && start! <= offset && offset < end!))
    return /[\\$]$/.test(before) ? undefined : where('template', (text) => !/[`\\\r]|\$\{/.test(text));
  const ref = code.free.find(({ name }) => name === marker);
  if (!ref) {
    const isMember = /[\w$)\]]\.$/.test(before) && !/^[\w$]/.test(after);
    const isKey =
      /[{,]\s*$/.test(before) && /^\s*:/.test(after) && code.statements.length === 1 && code.value !== undefined;
    const isName = (text: string): boolean => /^[A-Za-z_$][\w$]*$/.test(text) && !(isKey && text === '__proto__');
    return (isMember || isKey) && !/[`/]/.test(code.text) ? where('property', isName) : undefined;
  }
  const holder = parentOf(ref.node)!;
  if (
    isWritten(ref.node) ||
    callOf(ref.node) ||
    (holder.type === 'UnaryExpression' && /^(typeof|delete)$/.test(holder.operator))
  )
    return undefined;
  const gap = (role: Gap['role']): Gap => ({ node, marker, role, standsAlone });
  if (isPlainValue) return gap('value');
  if (booleanIn(facts.analysis, node)) return gap('boolean');
  if (isJson(node) && (texts?.every((text) => !text.includes('{')) ?? hasUnknownCallers)) return gap('json');
  if (
    texts?.every((text) => NUMBER.test(text) && text !== '-0') &&
    !fills.some((fill) => fill.kind === 'known' && fill.literal)
  )
    return gap('number');
  const isList = holder.type === 'ArrayExpression' || holder.type === 'CallExpression';
  const listsNumbers = texts?.every((text) => text.split(',').every((item) => NUMBER.test(item) && isFinite(+item)));
  if (
    isList &&
    listsNumbers &&
    (node.type === 'ArrayExpression' || fills.every((fill) => fill.kind === 'object' && fill.isArray))
  )
    return gap('spread');
  return isLastTry && texts?.every((text) => isOnWindow(facts, text, holder)) && texts.length > 0
    ? gap('global')
    : gap('code');
}

/** Whether `window[name]` is the same as the name itself. It is not for a `let`, nor where the name is missing and would throw. */
function isOnWindow({ analysis }: Facts, name: string, holder: t.Node): boolean {
  if (!analysis.document || analysis.servesWorker || !/^[A-Za-z_]\w*$/.test(name) || mayBeRenamed(name)) return false;
  const writes = analysis.program.globalRefs(name).filter((ref) => ref.writes);
  if (writes.length > 0) return writes.every(({ declares }) => declares !== 'let');
  // `window[name].prototype` throws too, if there is no such interface.
  return (
    hasElementNamed(analysis, name) || (/^[A-Z]/.test(name) && holder.type === 'MemberExpression' && !holder.computed)
  );
}

/** `box.offsetWidth + ""` is the same number again, once it is evaluated. */
function isLikelyPlain({ analysis, caution }: Facts, node: t.Node): boolean {
  const kind = caution === 'natural' ? kindOf(analysis, node) : undefined;
  return kind === 'boolean' || (kind === 'number' && !isComputedNumber(analysis, node));
}

/** The `fired` of `fired.toString()` or `stringify(fired)`, where that is true or false. */
export function booleanIn({ values, program }: Analysis, node: t.Node): t.Node | undefined {
  if (node.type !== 'CallExpression') return undefined;
  const { callee, arguments: args } = node;
  const isMethod = args.length === 0 && propertyName(callee) === 'toString';
  const isStringified = callee.type === 'Identifier' && callee.name === 'stringify' && program.builtinName(callee);
  const value = isMethod ? (callee as t.MemberExpression).object : isStringified ? args[0] : undefined;
  return value && values.isAlways(value, 'boolean') ? value : undefined;
}

function isJson(node: t.Node): node is t.CallExpression {
  return (
    node.type === 'CallExpression' &&
    node.arguments.length === 1 &&
    node.callee.type === 'MemberExpression' &&
    lastName(node.callee.object) === 'JSON' &&
    lastName(node.callee) === 'stringify'
  );
}

/** The string literals that the expression can evaluate to. Undefined where it can be any other string. */
export function literalsOf(facts: Facts, site: Site, node: t.Node): t.StringLiteral[] | undefined {
  const arms = (inner: t.Node): t.Node[] =>
    inner.type === 'ConditionalExpression' ? [inner.consequent, inner.alternate].flatMap(arms) : [inner];
  const written = arms(node);
  if (written.every((arm) => stringValue(arm) !== undefined && arm.type === 'StringLiteral'))
    return written as t.StringLiteral[];
  const { readLiterals } = facts.account.evidence.trace;
  const fills = fillsOf(facts, site, node).filter((fill) => fill.kind !== 'known' || typeof fill.value === 'string');
  const literals = fills.flatMap((fill) =>
    fill.kind === 'known' && fill.literal && !readLiterals.has(fill.literal) ? [fill.literal] : [],
  );
  // A variable that held code in some runs and a function in others would be a trap.
  const seen = new Set<t.Node>(literals);
  const isWhole = facts.analysis.values
    .sourcesOf(node)
    .every((source) => source.type !== 'StringLiteral' || seen.has(source));
  return fills.length > 0 && literals.length === fills.length && isWhole && !facts.analysis.hasUnknownCallers
    ? [...new Set(literals)]
    : undefined;
}
