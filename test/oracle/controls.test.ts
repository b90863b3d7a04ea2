import fc from 'fast-check';
import { expect, test } from 'vitest';
import { browserProgram, type Program } from './browser-programs.js';
import { judge, RULES, type Rule } from './oracle.js';
import { runsOf } from './runs.js';

// These hold the oracle itself to account: each rule can be kept, and each can be broken.
const { seed, numRuns } = runsOf(60);
const programs = fc.sample(browserProgram, { seed, numRuns: Math.ceil(numRuns / 10) });

/** Code that looks at `text`. */
type Check = (baseline?: string) => string;
const LOOKS_FOR_FAIL = 'assert_false(/^FAIL/m.test(text));';

/** No migration: the old page runs as it is, and one subtest looks at its text when the runner would. */
const withOldHarness = (program: Program, check: Check) => (page: string, options) => {
  const harness = `<script src="resources/testharness.js"></script>
<script src="resources/testharnessreport.js"></script>
<script>
setup({ allow_uncaught_exception: true });
const whole = async_test();
const dump = whole.step_func_done(() => {
  const text = document.documentElement.innerText + "\\n";
  ${check(options.files['test-expected.txt'])}
});
let [isLoaded, isWaiting] = [false, false];
testRunner.waitUntilDone = () => (isWaiting = true);
testRunner.notifyDone = () => {
  isWaiting = false;
  if (isLoaded) ${program.runner.dumpsAtOnce ? 'dump()' : 'setTimeout(dump, 0)'};
};
addEventListener("load", () => setTimeout(() => ((isLoaded = true), isWaiting || dump()), 0));
</script>`;
  const after = Buffer.from(page.replace('<script', () => `${harness}\n<script`));
  return { status: 'migrated', edits: [{ path: 'test.html', after }] };
};

async function firstBreach(rule: Rule, check: Check) {
  let kept = 0;
  for (const program of programs) {
    const judgement = await judge(program, rule, withOldHarness(program, check));
    if (judgement.status === 'broken') return judgement.story;
    if (judgement.status === 'kept') kept += judgement.settings;
  }
  expect(kept).toBeGreaterThan(0);
}

const options = { timeout: 0 };

test.for(Object.entries(RULES))('comparing the whole text keeps the rule: %s', options, async ([, rule]) => {
  const check: Check = (baseline) => (baseline ? `assert_equals(text, ${JSON.stringify(baseline)});` : LOOKS_FOR_FAIL);
  expect(await firstBreach(rule, check)).toBeUndefined();
});

test.for([
  ['looking only for FAIL', 'the new page fails where a held line changes', () => LOOKS_FOR_FAIL],
  [
    'counting the lines',
    'the new page fails where a held line changes',
    (baseline) => `${LOOKS_FOR_FAIL} assert_equals(text.split("\\n").length, ${baseline.split('\n').length});`,
  ],
  ['always failing', 'the new page passes where the old text stays', () => 'assert_unreached();'],
  ['checking nothing', 'with no baseline, the new page fails where the old one prints FAIL or hangs', () => ''],
])('%s breaks the rule: %s', options, async ([, name, check]) => {
  expect(await firstBreach(RULES[name], check)).toMatch(/^The new page must (pass|fail), and does not/);
});
