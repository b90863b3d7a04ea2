import { HARNESS_FUNCTIONS } from '../src/analyse/harness.js';
import { decline } from '../src/analyse/script.js';
import { isHarnessFunction } from '../src/analyse/sites.js';
import { mentions } from '../src/plan/reach.js';
import type { Rule } from '../src/edit/draft.js';
import { hasLocalHelper } from './local-helpers.js';

const UTILITIES = Object.keys(HARNESS_FUNCTIONS).filter((name) => HARNESS_FUNCTIONS[name]!.kind === 'utility');
const CALLS_UTILITY = new RegExp(`\\b(${UTILITIES.join('|')})\\b`);

/** Supplies the general-purpose functions that came with js-test.js, to a page that uses them. */
export const utilities: Rule = (draft) => {
  const { analysis } = draft.plan;
  const { program, dialect, namesInChecks, calls, gcScript } = analysis;
  if (!mentions(analysis, CALLS_UTILITY)) return;
  const evaluates = [...draft.plan.inlinings.values()].some(({ how }) => how.startsWith('eval'));
  for (const name of UTILITIES.filter((utility) => isHarnessFunction(utility, program, dialect))) {
    const ref = program.globalRefs(name).find(({ scope }) => calls.isReachable(scope.fn));
    const use = ref
      ? { script: ref.scope.fn.script, node: ref.node }
      : namesInChecks.has(name) && { script: namesInChecks.get(name)!.fn.script, node: namesInChecks.get(name)!.node };
    if (!use && !(evaluates && mentions(analysis, new RegExp(`(?<![\\w.])${name}\\(`)))) continue;
    if (/gc$/i.test(name) && gcScript?.includes(name)) draft.loadsGcScript = true;
    else if (hasLocalHelper(name)) draft.helpers.set(name, name);
    else if (use)
      decline(
        use.script,
        use.node,
        'unknown-harness-function',
        `${name} needs resources/gc.js, which this tree lacks.`,
      );
  }
};
