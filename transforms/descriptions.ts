import type * as t from '@babel/types';
import { hasSideEffects, isLoop, isWithin } from '../src/analyse/ast.js';
import { anyAncestor } from '../src/analyse/control-flow.js';
import { sourceOf } from '../src/analyse/script.js';
import type { Site } from '../src/analyse/site.js';
import { fixedText, gapsOf, templateOf, type Template } from '../src/analyse/template.js';
import type { Draft } from '../src/edit/draft.js';
import { groupBy } from '../src/model/collections.js';
import { interpolated, literal } from '../src/syntax/build.js';
import { MAX_ECHO_LENGTH } from './conditions.js';
import { renamedText } from './renames.js';

/** Code up to this length is its own best description. */
const MAX_PLAIN_LENGTH = 24;
const MAX_CODE_LENGTH = 34;

/** Finds the checks whose failure alone would not say which one it was, and what to say with each. */
export function describeAssertions(draft: Draft): Map<Site, t.Node> {
  const { subtests, assertions, lifecycle } = draft.plan;
  const descriptions = new Map<Site, t.Node>();
  const named = subtests.filter(({ wrapper }) => wrapper === 'test');
  const inNamed = new Set(named.flatMap((subtest) => subtest.assertions));
  const others = [...assertions.byFn].map(([fn, list]) => ({
    isOwn: assertions.modes.get(fn) === 'helper' && lifecycle.form === 'sync',
    list: list.filter((one) => !inNamed.has(one)),
  }));
  const groups = [
    ...named.map(({ assertions: list, nodes }) => ({ list, nodes })),
    // What runs in callbacks all reports to the page's one test.
    { list: others.filter(({ isOwn }) => !isOwn).flatMap(({ list }) => list), nodes: undefined },
    ...others.filter(({ isOwn }) => isOwn).map(({ list }) => ({ list, nodes: undefined })),
  ];
  for (const { list, nodes } of groups) {
    const checks = list.flatMap(({ site }) => (site?.kind === 'check' && site.args[0] ? [site] : []));
    for (const alike of groupBy(checks, messageKeyOf).values()) {
      const areDistinct = alike.some((site) => subjectOf(site) !== subjectOf(alike[0]!));
      const codes = new Map(alike.map((site) => [site, codeOf(draft, site)]));
      const short = areDistinct
        ? shortened([...codes.values()].flatMap((code) => (code && fixedText(code)) ?? []))
        : undefined;
      for (const [site, code] of codes) {
        const text = code && fixedText(code);
        const description =
          text !== undefined
            ? short?.get(text)
            : code && (areDistinct || variesInLoop(site, nodes)) && withValues(site, code);
        if (description) descriptions.set(site, literal(description));
      }
    }
  }
  return descriptions;
}

function subjectOf({ fn, args }: Site): string {
  return sourceOf(fn.script, args[0]!);
}

/** Checks with the same key fail with the same words. */
function messageKeyOf({ name, args, fn }: Site): string {
  const expected = args[1] && !/^shouldBe(True|False|Null|NaN|Zero)$/.test(name) ? sourceOf(fn.script, args[1]) : '';
  return name === 'shouldBe' && /^.(true|false).$/.test(expected)
    ? expected.includes('true')
      ? 'shouldBeTrue'
      : 'shouldBeFalse'
    : name + expected;
}

function variesInLoop({ node, args }: Site, within: t.Node[] | undefined): boolean {
  const isInside = (loop: t.Node): boolean =>
    isLoop(loop) && (!within || (loop.start! >= within[0]!.start! && isWithin(node, loop)));
  return gapsOf(templateOf(args[0])).length > 0 && anyAncestor(node, isInside);
}

/** The checked code under its new names. Undefined where a gap cannot be shown. */
function codeOf(draft: Draft, site: Site): Template | undefined {
  const [subject] = site.args as [t.Node];
  const template =
    subject.type === 'ArrowFunctionExpression' ? [sourceOf(site.fn.script, subject.body)] : templateOf(subject);
  const isCode = (gap: t.Node): boolean =>
    hasSideEffects(gap) || gap.type === 'FunctionExpression' || draft.plan.inlinings.forms.has(gap);
  if (gapsOf(template).some(isCode)) return undefined;
  const renamed = (text: string): string =>
    draft.plan.renames.globals.size > 0 ? renamedText(draft, text, true) : text;
  return template.map((part) => (typeof part === 'string' ? renamed(part.replace(/\s+/g, ' ')) : part));
}

/** `list[${i}].hidden` or, for long code, the values alone. */
function withValues({ fn }: Site, code: Template): t.Node | undefined {
  const textOf = (part: Template[number]): string => (typeof part === 'string' ? part : sourceOf(fn.script, part));
  const gaps = gapsOf(code).filter((gap, index, all) => all.findIndex((one) => textOf(one) === textOf(gap)) === index);
  // A value that is no code says nothing that the failure does not.
  if (code.length === 1) return undefined;
  if (code.map(textOf).join('').length <= MAX_ECHO_LENGTH) return interpolated(code);
  return interpolated(
    gaps.flatMap((gap, index) => [`${index > 0 ? ', ' : ''}${gap.type === 'Identifier' ? `${gap.name} = ` : ''}`, gap]),
  );
}

/**
 * A short text for each piece of code: the code itself, or else the part in which it differs from the others.
 * `getComputedStyle(first).color` beside the same for `second` gives `first`.
 */
function shortened(codes: string[]): Map<string, string> {
  const long = [...new Set(codes.filter((code) => code.length > MAX_PLAIN_LENGTH))];
  const parts = differingParts(long);
  const texts = new Map(codes.map((code) => [code, parts.get(code) ?? code.trim()]));
  const isShort = (text: string): boolean => text.length <= MAX_CODE_LENGTH && !text.includes(';');
  // Where only some would have one, a reader looks for a reason.
  return [...texts.values()].every(isShort) ? texts : new Map();
}

/** Empty unless each piece differs from the others by a word or a few. */
function differingParts(codes: string[]): Map<string, string> {
  const tokens = codes.map((code) => code.match(/[\w$#-]+|[^]/g)!);
  const countShared = (side: 'start' | 'end'): number => {
    const at = (list: string[], count: number): string | undefined => list.at(side === 'start' ? count : -1 - count);
    let count = 0;
    while (tokens.every((list) => at(list, count) && at(list, count) === at(tokens[0]!, count))) count++;
    return count;
  };
  if (codes.length < 2) return new Map();
  const [head, tail] = [countShared('start'), countShared('end')];
  const parts = tokens.map((list) => list.slice(head, list.length - tail).join(''));
  const areWords = parts.every((part) => /^[\w$#-]+([ .][\w$#-]+)*$/.test(part) && /[a-z]/i.test(part));
  return new Map(areWords ? codes.map((code, index) => [code, parts[index]!]) : []);
}
