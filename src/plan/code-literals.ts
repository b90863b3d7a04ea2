import type * as t from '@babel/types';
import { parentOf } from '../analyse/ast.js';
import type { CodeString } from '../analyse/code-string.js';
import type { Script } from '../analyse/script.js';
import type { Site } from '../analyse/site.js';
import { append, connectedGroups } from '../model/collections.js';
import type { Facts } from './facts.js';
import { fillsOf, literalsOf, type Gap } from './gaps.js';

/** A gap that string literals of code fill, by way of a parameter, a variable or a table. */
export interface CodeUse {
  site: Site;
  argument: t.Node;
  gap: Gap;
}

/** `value`: each literal becomes the constant that it spells. `function`: it becomes an arrow function. */
export type CodeForm = 'value' | 'function';

export interface CodeLiterals {
  /** By the expression of the gap. */
  forms: Map<t.Node, CodeForm>;
  literals: Map<t.StringLiteral, { script: Script; code: CodeString; form: CodeForm }>;
}

const BINDS_TIGHTLY = /^(Identifier|(String|Directive|Null|Boolean|RegExp)Literal|(Member|Call|Array)Expression)$/;

/** Finds the literals that only ever reach a check as code, and so can be written as code where they stand. */
export function planCodeLiterals(facts: Facts, uses: CodeUse[], inlinings: Map<t.Node, unknown>): CodeLiterals {
  const result: CodeLiterals = { forms: new Map(), literals: new Map() };
  if (uses.length === 0) return result;
  const sources = new Map(uses.map((use) => [use, literalsOf(facts, use.site, use.gap.node)]));
  const needed = textsInUse(facts, new Set(uses.map(({ gap }) => gap.node)), inlinings);
  // One argument is lowered whole or not at all, and a literal has one form for all who use it.
  const keysOf = (use: CodeUse): t.Node[] => [
    use.argument,
    ...(sources.get(use) ??
      fillsOf(facts, use.site, use.gap.node).flatMap((fill) => (fill.kind === 'known' && fill.literal) || [])),
  ];
  for (const group of connectedGroups(uses, keysOf)) {
    const literals = [...new Set(group.flatMap((use) => sources.get(use) ?? []))].map((literal) =>
      readLiteral(facts, literal),
    );
    if (
      group.some((use) => !sources.get(use)) ||
      !literals.every((literal) => literal !== undefined) ||
      literals.some(({ node }) => needed.has(node))
    )
      continue;
    const codes = new Map(literals.map(({ node, code }) => [node, code]));
    const fits = (use: CodeUse): boolean =>
      sources.get(use)!.every((literal) => {
        const { value, statements } = codes.get(literal)!;
        const isWhole = use.gap.node === use.argument;
        return (
          isWhole ||
          (statements.length === 1 &&
            value!.type !== 'SequenceExpression' &&
            (use.gap.standsAlone || BINDS_TIGHTLY.test(value!.type)))
        );
      });
    const form = literals.every(({ code }) => isConstant(code)) ? 'value' : 'function';
    const isUniform = (use: CodeUse): boolean =>
      fillsOf(facts, use.site, use.gap.node).every((fill) => fill.kind !== 'known' || fill.literal);
    if (!group.every(fits) || (form === 'function' && !group.every(isUniform))) continue;
    for (const { gap } of group) result.forms.set(gap.node, form);
    for (const { node, script, code } of literals) result.literals.set(node, { script, code, form });
  }
  return result;
}

/** The literals whose text the new page still needs. */
function textsInUse({ account }: Facts, lowered: Set<t.Node>, inlinings: Map<t.Node, unknown>): Map<t.Node, Site[]> {
  const needed = new Map<t.Node, Site[]>();
  for (const { site, fills } of account.evidence.trace.prints) {
    const isKept = account.marks.of(site) !== undefined || account.pinned.has(site) || account.screened.has(site);
    const isMessage = !site.args.some((argument) => inlinings.has(argument));
    for (const [gap, fill] of fills) {
      const isHarmless =
        !isKept && (lowered.has(gap) || (isMessage && !site.fn.script.helper && !/^(check|worker)$/.test(site.kind)));
      if (fill.kind === 'known' && fill.literal && !isHarmless) append(needed, fill.literal, site);
    }
  }
  return needed;
}

function readLiteral(
  { analysis, helpers }: Facts,
  node: t.StringLiteral,
): { node: t.StringLiteral; script: Script; code: CodeString } | undefined {
  let top: t.Node = node;
  while (parentOf(top)) top = parentOf(top)!;
  const script = analysis.program.fnAt(top)?.script;
  const code =
    script && !helpers.has(script) && !script.subframe ? analysis.codeStrings.parse(node.value, script) : undefined;
  if (
    !code?.value ||
    code.usesThis ||
    code.unsafeOffsets.length > 0 ||
    code.comments.length > 0 ||
    code.text.includes('\n')
  )
    return undefined;
  const fn = analysis.program.fnAround(node);
  const locals = new Set<string>();
  for (const { name, binding } of fn.parent || fn.node !== parentOf(node)
    ? analysis.program.scans.get(script!)!.refs
    : []) {
    if (binding?.scope && binding.scope.node.start! <= node.start! && node.end! <= binding.scope.node.end!)
      locals.add(name);
  }
  const isSame =
    !fn.strict && code.free.every(({ name }) => !locals.has(name) && !/^(arguments|eval|await|yield)$/.test(name));
  return isSame || isConstant(code) ? { node, script: script!, code } : undefined;
}

function isConstant({ statements, free, hasFunctions, text }: CodeString): boolean {
  return (
    statements.length === 1 &&
    !hasFunctions &&
    free.every(({ name }) => /^(undefined|NaN|Infinity)$/.test(name)) &&
    !/\w\(|[\]'")]\s*[.([]/.test(text.replace(/'[^'\\]*'|"[^"\\]*"/g, '""'))
  );
}
