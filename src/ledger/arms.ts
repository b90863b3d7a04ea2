import { sourceOf } from '../analyse/script.js';
import { groupBy } from '../model/collections.js';
import type { Guard } from '../trace/model.js';
import type { Pass } from './account.js';
import { needsRendering } from './capture.js';
import { Marking } from './marks.js';
import { outlineOf } from './shapes.js';

/**
 * In `if (value < 500) debug(x + " is low"); else debug(x + " is high");` a list of `x` is the same whichever arm runs.
 * So such sites add their whole text to it.
 */
export const tellArmsApart: Pass = ({ evidence, marks, isOwn }) => {
  const listed = [...marks.byNode.values()].flatMap((mark) => {
    const { site, script } = mark;
    if (mark.kind !== 'values' || !isOwn(script) || (site?.kind !== 'print' && site?.kind !== 'pass')) return [];
    const prints = evidence.printsOf(site);
    if (!prints.some(({ guard }) => isInBrowserArm(guard))) return [];
    const key = JSON.stringify([
      script.file.path,
      site.fn.node.start,
      mark.values.map(({ node }) => sourceOf(script, node)),
    ]);
    return [{ site, prints, key }];
  });
  const marking = new Marking(marks);
  for (const alike of groupBy(listed, ({ key }) => key).values()) {
    const isRivalled = ({ prints: [ours] }: (typeof alike)[number]): boolean =>
      alike.some(
        ({ prints: [theirs] }) => areExclusive(ours!.guard, theirs!.guard) && outlineOf(ours!) !== outlineOf(theirs!),
      );
    for (const { site, prints } of alike.filter(isRivalled)) {
      const isHtml = needsRendering(site, prints);
      marking.add({ node: site.node, script: site.fn.script, site, kind: 'text', isHtml });
    }
  }
  return { marks: marking.marks };
};

const outward = (guard: Guard | undefined): Guard[] => (guard ? [guard, ...outward(guard.parent)] : []);

const isInBrowserArm = (guard: Guard): boolean =>
  outward(guard).some(({ kind, fromBrowser }) => kind === 'arm' && fromBrowser);

function areExclusive(a: Guard, b: Guard): boolean {
  const theirs = outward(b);
  return outward(a).some((guard) => guard.kind === 'arm' && guard.others.some((other) => theirs.includes(other)));
}
