import type * as t from '@babel/types';
import {
  assignedValue,
  assigningStatement,
  callTaking,
  hasSideEffects,
  isWithin,
  lastName,
  parentOf,
  statementOf,
  statementsIn,
} from '../analyse/ast.js';
import type { CodeString } from '../analyse/code-string.js';
import { isBareDeclaration, writesTo } from '../analyse/program.js';
import { isUnderWith, lookUp, type Ref } from '../analyse/scan.js';
import { decline } from '../analyse/script.js';
import type { Site } from '../analyse/site.js';
import { buildsString, gapsOf, templateOf, type Template } from '../analyse/template.js';
import { argumentRole, checkNamed, isCodeArgument } from '../harness/functions.js';
import { isWrittenRaw } from '../syntax/style.js';
import { isCallable } from '../trace/values.js';
import { planCodeLiterals, type CodeLiterals, type CodeUse } from './code-literals.js';
import type { Facts } from './facts.js';
import { fillsOf, gapAt, isNeverString, literalAround, type Gap } from './gaps.js';
import type { Assumption } from './helper-facts.js';
import { isObjectKind, kindOf } from './value-kinds.js';
import { hasElementNamed } from '../analyse/analyse.js';

export interface Inline {
  how: 'inline';
  code: CodeString;
  gaps: Gap[];
  /** Globals that a local name or a frame hides. */
  hidden: Set<string>;
  /** Its `this` is the caller's, and not the window. */
  keepsThis?: boolean;
}

/** How an argument that js-test.js would evaluate is written in the new test. */
export type Inlining = Inline | { how: 'empty' | 'as-is' | 'call' | 'eval' | 'eval-in-function' };

export interface Inlinings extends CodeLiterals {
  byArgument: Map<t.Node, Inlining>;
  /** The new page evaluates strings, which can name any global. */
  evaluates: boolean;
  assumptions: Assumption[];
}

const HARNESS_LOCALS = /^(_a|_b|_av|_bv|_e|_exception)$/;
const DIFFERS_IN_STRICT_MODE =
  /[^=!<>]=[^=>]|\+\+|--|\b(delete|with|function|eval|0\d+|let|static|yield|interface|package|private|protected|public|implements)\b|\\\d/;

export function planInlinings(facts: Facts): Inlinings {
  const byArgument = new Map<t.Node, Inlining>();
  const uses: CodeUse[] = [];
  const assumptions: Assumption[] = [];
  for (const site of facts.sites) {
    const check = site.kind === 'no-op' ? undefined : checkNamed(site.name);
    if (!check) continue;
    if (site.args.length < check.args.split('?')[0]!.length)
      decline(site.fn.script, site.node, 'unsupported-check', `${site.name} has too few arguments.`);
    site.args.forEach((argument, index) => {
      if (!isCodeArgument(site.name, index)) return;
      const inlining = inliningOf(facts, site, argument, index, false);
      byArgument.set(argument, inlining);
      for (const gap of inlining.how === 'inline' ? inlining.gaps : []) {
        if (gap.role === 'code') uses.push({ site, argument, gap });
        if (gap.assumes) assumptions.push({ site: site.node.start!, gap: gap.node.start!, holds: gap.assumes });
      }
    });
  }
  const literals = planCodeLiterals(facts, uses, byArgument);
  for (const { site, argument, gap } of uses) {
    if (!literals.forms.has(gap.node))
      byArgument.set(argument, inliningOf(facts, site, argument, site.args.indexOf(argument), true));
  }
  return {
    ...literals,
    byArgument,
    assumptions,
    evaluates: [...byArgument.values()].some(mayNameAnyGlobal),
  };
}

function mayNameAnyGlobal(inlining: Inlining): boolean {
  return inlining.how === 'inline'
    ? inlining.gaps.some(({ role }) => role === 'global')
    : inlining.how.startsWith('eval');
}

/** @param isLastTry the literals of code that fill its gaps cannot be rewritten */
function inliningOf(facts: Facts, site: Site, argument: t.Node, index: number, isLastTry: boolean): Inlining {
  const { analysis, caution } = facts;
  const { values, codeStrings } = analysis;
  if (!buildsString(argument)) {
    const fills = fillsOf(facts, site, argument);
    if (values.isAlways(argument, 'function') || (fills.length > 0 && fills.every(isCallable)))
      return { how: analysis.dialect.callsFunctions && argumentRole(site.name, index) === 'f' ? 'call' : 'as-is' };
    const isLiteral =
      /^(Null|RegExp)Literal$|^(Object|New)Expression$/.test(argument.type) ||
      analysis.program.builtinName(argument) === 'undefined';
    // A target is nearly always a number, which eval would only pass through.
    const isTarget =
      site.name === 'shouldBeCloseTo' &&
      index === 1 &&
      caution !== 'literal' &&
      !values.typesOf(argument).has('string');
    if (isLiteral || isTarget || isNeverString(facts, site, argument) || isSeenAsObject(facts, site, argument))
      return { how: 'as-is' };
  }
  const template = withKnownText(facts, site, templateOf(argument), isLastTry);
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
  const giveUp = (): Inlining =>
    isLastTry || nodes.length === 0
      ? { how: declares || site.passesThis ? 'eval-in-function' : 'eval' }
      : inliningOf(facts, site, argument, index, true);
  if (code?.statements.length === 0 && site.kind === 'run' && statementOf(site.node)) return { how: 'empty' };
  if (!code || !keepsMeaning(code, site, facts)) return giveUp();
  const gaps = nodes.map((node, place) => gapAt(facts, site, code, node, markerOf(place), isLastTry));
  if (!gaps.every((gap) => gap !== undefined) || gaps.some(({ role }) => role === 'code' && isLastTry)) return giveUp();
  // A gap is evaluated once, before the code. In a function or after a statement it no longer would be.
  const isMoved = code.hasFunctions || declares || (code.statements.length > 1 && nodes.some(hasSideEffects));
  if (gaps.length > 0 && (caution === 'literal' || isMoved)) return giveUp();
  const hidden = new Set<string>();
  for (const { name } of code.free) {
    if (
      name.startsWith('$gap') ||
      !(lookUp(site.scope, name) || (site.host && !/^(undefined|NaN|Infinity)$/.test(name)))
    )
      continue;
    if (!site.host && isLocalCopy(facts, site, code, name)) continue;
    if (!isWindowProperty(facts, site, name)) return giveUp();
    hidden.add(name);
  }
  return { how: 'inline', code, gaps, hidden, keepsThis: site.passesThis };
}

/** `shouldBeNonNull(element)` hands over the value itself, and the baseline shows "[object HTMLElement]". */
function isSeenAsObject(facts: Facts, site: Site, argument: t.Node): boolean {
  if (facts.caution !== 'natural') return false;
  const kind = kindOf(facts.analysis, argument);
  const texts = facts.account.evidence.textsOf(site, argument) ?? [];
  const isPrintedSo = texts.length > 0 && texts.every((text) => /^\[object \w+\]$/.test(text));
  return isPrintedSo || isObjectKind(kind) || kind === 'number' || kind === 'boolean';
}

/**
 * Whether a local that hides a global holds the same value, so that `window.` is needless: after `window.x = x`, or as
 * the `event` that a listener is given.
 */
function isLocalCopy({ analysis, caution }: Facts, site: Site, code: CodeString, name: string): boolean {
  const { program, calls, assignedInChecks } = analysis;
  const local = lookUp(site.scope, name)!;
  const [declared, changed] = writesTo(local);
  const isRead = !assignedInChecks.has(name) && !code.free.some((use) => use.name === name && use.writes);
  if (caution !== 'natural' || changed || !isRead || local.scope!.fn !== site.fn) return false;
  const writes = program.globalRefs(name).filter((ref) => ref.writes && !isBareDeclaration(ref));
  const isCopy = ({ node, scope }: Ref): boolean => {
    const statement = assigningStatement(node);
    const value = assignedValue(node);
    const comesFirst = statement && statement.end! <= site.node.start! && isWithin(site.node, parentOf(statement)!);
    return (
      scope.fn === site.fn &&
      !!value &&
      program.refAt(value)?.binding === local &&
      !!comesFirst &&
      !!statementsIn(parentOf(statement))
    );
  };
  if (writes.length > 0) return writes.length === 1 && isCopy(writes[0]!) && !(site.fn.node as t.Function).async;
  const uses = calls.usesOf(site.fn);
  const isListener = uses.length > 0 && uses.every(({ kind, node }) => kind === 'callback' && isGivenEvents(node));
  return name === 'event' && isListener && declared!.node === (site.fn.node as t.Function).params[0];
}

function isGivenEvents(callback: t.Node): boolean {
  const taker = callTaking(callback);
  return taker ? lastName(taker.callee) === 'addEventListener' : parentOf(callback)!.type === 'AssignmentExpression';
}

/** Writes in the text of each gap that is pinned and, as a last try, of each that is the same on every run. */
function withKnownText(facts: Facts, site: Site, template: Template, isLastTry: boolean): Template {
  const pinned = facts.account.pinned.get(site);
  if (!pinned && !isLastTry) return template;
  return template.map((part) => {
    if (typeof part === 'string') return part;
    const text = pinned && 'gaps' in pinned ? pinned.gaps.get(part) : undefined;
    const isKnown =
      isLastTry &&
      !facts.analysis.hasUnknownCallers &&
      isPure(facts, part) &&
      fillsOf(facts, site, part).every(({ kind }) => kind === 'known');
    const [only, another] =
      (isKnown && (facts.account.evidence.textsOf(site, part) ?? facts.analysis.values.textsOf(part))) || [];
    return text ?? (only !== undefined && another === undefined ? only : part);
  });
}

/** Whether the expression only gives a value, counting calls of the page's functions that do no more. */
function isPure({ analysis }: Facts, node: t.Node): boolean {
  const fn =
    node.type === 'CallExpression' && !node.arguments.some(hasSideEffects)
      ? analysis.program.functionOf(node.callee)
      : undefined;
  return fn ? !hasSideEffects((fn.node as t.Function).body) : !hasSideEffects(node);
}

function markerOf(index: number): string {
  return `$gap${index}$`;
}

function withMarkers(template: Template): string {
  if (template.length === 1 && typeof template[0] === 'string') return template[0];
  let count = 0;
  return template.map((part) => (typeof part === 'string' ? part : markerOf(count++))).join('');
}

function keepsMeaning(code: CodeString, site: Site, { caution }: Facts): boolean {
  const { fn } = site;
  const needsValue =
    !/^should(Not)?Throw/.test(site.name) &&
    !(site.kind === 'run' && parentOf(site.node)!.type === 'ExpressionStatement');
  if (code.statements.length === 0 || (needsValue && !code.value) || isUnderWith(site.scope)) return false;
  if (fn.strict && !code.strict && DIFFERS_IN_STRICT_MODE.test(code.text)) return false;
  const isElsewhere = fn.parent !== undefined || fn.script.goal !== 'classic';
  if (code.usesThis && (site.host || (isElsewhere && code.hasFunctions))) return false;
  const isSpecial = ({ name }: { name: string }): boolean =>
    name === 'await' ||
    name === 'yield' ||
    (name === 'eval' && (caution === 'literal' || (fn.parent !== undefined && fn.strict)));
  if (code.free.some(isSpecial) || (code.comments.length > 0 && /<!--|-->/.test(code.text))) return false;
  // An escape means the same in a regular expression, unless its source is what is checked.
  const isInPattern = (index: number): boolean =>
    code.text[index]! > '\x7f' &&
    !/toString|source/.test(code.text) &&
    code.regExps.some(({ start, end }) => start! < index && index < end!);
  return code.unsafeOffsets.every(
    (index) =>
      isWrittenRaw(code.text[index]!, fn.script.text) ||
      (code.text[index - 1] !== '\\' && (literalAround(code, index) !== undefined || isInPattern(index))),
  );
}

// `window.x` is undefined where `x` would throw, and does not see `let x`.
function isWindowProperty({ analysis }: Facts, site: Site, name: string): boolean {
  const binding = analysis.program.globals.get(name);
  const writes = binding ? writesTo(binding) : [];
  const acceptsUndefined =
    /Undefined|Not|Throw|NonZero/.test(site.name) ||
    site.args.some((argument) => argument.type === 'StringLiteral' && argument.value === 'undefined');
  const exists =
    writes.length > 0 ||
    analysis.assignedInChecks.has(name) ||
    name === 'document' ||
    name === 'event' ||
    hasElementNamed(analysis, name);
  return writes.every(({ declares }) => declares !== 'let') && (exists || !acceptsUndefined);
}
