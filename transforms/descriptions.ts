import type * as t from '@babel/types';
import { hasSideEffects, isLoop, isWithin } from '../src/analyse/ast.js';
import { anyAncestor } from '../src/analyse/control-flow.js';
import { sourceOf } from '../src/analyse/script.js';
import type { Site } from '../src/analyse/site.js';
import { gapsOf, templateOf } from '../src/analyse/template.js';
import type { Draft } from '../src/edit/draft.js';
import { groupBy } from '../src/model/collections.js';
import { collapseSpaces } from '../src/read/html-text.js';
import { call, interpolated, literal } from '../src/syntax/build.js';

const MAX_DESCRIPTION_LENGTH = 80;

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
      for (const site of alike) {
        const description = areDistinct || variesInLoop(site, nodes) ? descriptionOf(draft, site) : undefined;
        if (description) descriptions.set(site, description);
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

function descriptionOf(draft: Draft, site: Site): t.Node | undefined {
  const [subject] = site.args as [t.Node];
  const template =
    subject.type === 'ArrowFunctionExpression' ? [sourceOf(site.fn.script, subject.body)] : templateOf(subject);
  const isCode = (gap: t.Node): boolean =>
    hasSideEffects(gap) || gap.type === 'FunctionExpression' || draft.plan.inlinings.forms.has(gap);
  if (subject.end! - subject.start! > MAX_DESCRIPTION_LENGTH || gapsOf(template).some(isCode)) return undefined;
  const [only] = template;
  if (template.length !== 1) return interpolated(template);
  return typeof only === 'string' ? literal(collapseSpaces(only)) : call('String', only);
}
