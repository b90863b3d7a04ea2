import type { Script } from '../analyse/script.js';
import type { Plan } from '../plan/plan.js';
import type { Place } from './places.js';

interface WrittenHelper {
  supports: string[];
  /** Where the code for each site is, by the site's offset. */
  places: Map<number, Place>;
}

/** These are written nowhere but in the place of a check. */
const CHECKS = /^(assert_(same|not_same|throws_message|had_error)|thrown_by|value_of|wait_until)$/;

/** The support functions that a page's helpers call, but for those in functions that the page never gets to. */
export function supportsOfHelpers({ analysis, renames }: Plan, helpers: Map<Script, WrittenHelper>): string[] {
  const { sites, calls, program } = analysis;
  return [...helpers].flatMap(([script, { supports, places }]) =>
    supports.filter((name) => {
      if (CHECKS.test(name))
        return sites.some(
          ({ fn, node }) =>
            fn.script === script && calls.isReachable(fn) && places.get(node.start!)?.callees.includes(name),
        );
      const [utility] = [...renames.utilities].find(([, becomes]) => becomes === name) ?? [];
      const isOnlyUtility = utility !== undefined && name !== 'same_items' && !analysis.namesInChecks.has(utility);
      return !isOnlyUtility || program.globalRefs(utility).some(({ scope }) => calls.isReachable(scope.fn));
    }),
  );
}
