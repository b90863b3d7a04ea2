import type { Analysis } from '../analyse/analyse.js';
import { isConditional } from '../analyse/control-flow.js';
import type { Fn } from '../analyse/scan.js';
import { isCheck } from './reach.js';

/**
 * The callbacks whose checks the baseline shows, and that the test could end without.
 * If one of them stopped being called, its lines would go missing from the old output, but no assertion would fail.
 */
export function callbacksThatMustRun({ sites, calls, outcomes }: Analysis): Map<Fn, string> {
  const finishing = calls.withCallers(
    sites.filter(({ kind }) => kind === 'finish').map(({ fn }) => fn),
    () => true,
  );
  const seen = sites.filter(
    (site) =>
      site.fn.parent && isCheck(site) && site.kind !== 'fail' && !isConditional(site.node) && outcomes.surelyRan(site),
  );
  const names = new Map<Fn, string>();
  for (const fn of new Set(seen.map((site) => site.fn))) {
    const uses = calls.usesOf(fn);
    const { node } = fn;
    if (
      node.type === 'Program' ||
      node.body.type !== 'BlockStatement' ||
      fn.script.frame ||
      finishing.has(fn) ||
      calls.isLoadHandler(fn)
    )
      continue;
    const event = uses.find(({ kind }) => kind === 'callback')?.via;
    if (!event || /^(setTimeout|then|DOMContentLoaded)$/.test(event) || uses.some(({ kind }) => kind === 'call'))
      continue;
    const name = 'id' in node && node.id ? node.id.name : `${event} callback`;
    names.set(fn, [...names.values()].includes(name) ? `${name} ${names.size + 1}` : name);
  }
  return names;
}
