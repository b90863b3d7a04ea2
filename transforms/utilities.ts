import { HARNESS_FUNCTIONS } from '../src/analyse/harness.js';
import { isHarnessFunction } from '../src/analyse/sites.js';
import type { Rule } from '../src/edit/draft.js';
import { mentions } from '../src/plan/reach.js';

const UTILITIES = Object.keys(HARNESS_FUNCTIONS).filter((name) => HARNESS_FUNCTIONS[name]!.kind === 'utility');
const CALLS_UTILITY = new RegExp(`\\b(${UTILITIES.join('|')})\\b`);

/** Supplies the general-purpose functions that came with js-test.js, to a page that uses them. */
export const utilities: Rule = (draft) => {
  const { analysis, inlinings } = draft.plan;
  const { program, dialect, namesInChecks, calls, gcScript } = analysis;
  if (!mentions(analysis, CALLS_UTILITY)) return;
  const evaluates = [...inlinings.values()].some(({ how }) => how.startsWith('eval'));
  const isUsed = (name: string): boolean =>
    namesInChecks.has(name) ||
    program.globalRefs(name).some(({ scope }) => calls.isReachable(scope.fn)) ||
    (evaluates && mentions(analysis, new RegExp(`(?<![\\w.])${name}\\(`)));
  for (const name of UTILITIES.filter((utility) => isHarnessFunction(utility, program, dialect) && isUsed(utility))) {
    if (/gc$/i.test(name) && gcScript?.includes(name)) draft.loadsGcScript = true;
    else draft.helpers.set(name, name);
  }
};
