import type { Analysis } from '../analyse/analyse.js';
import { HARNESS_FUNCTIONS } from '../analyse/harness.js';
import { decline } from '../analyse/script.js';
import { isHarnessFunction } from '../analyse/sites.js';

const HARNESS_INTERNALS = ['wasPostTestScriptParsed', 'wasFinishJSTestCalled', 'unexpectedErrorMessage', 'expectedErrorMessage', 'didFailSomeTests'];

/** Declines what no plan can carry over. */
export function rejectHazards(analysis: Analysis): void {
  const { program, dialect, namesInChecks } = analysis;
  for (const [name, site] of namesInChecks) {
    if (HARNESS_FUNCTIONS[name]?.kind === 'utility' || !isHarnessFunction(name, program, dialect)) continue;
    decline(site.fn.script, site.node, dialect.unknown.has(name) ? 'unknown-harness-function' : 'harness-in-string', `The string uses ${name}, which comes from js-test.js.`);
  }
  for (const name of HARNESS_INTERNALS) {
    const read = program.globalRefs(name).find(({ writes }) => !writes);
    if (read && dialect.provides(name)) decline(read.scope.fn.script, read.node, 'unknown-harness-function', `${name} is a private variable of js-test.js.`);
  }
}
