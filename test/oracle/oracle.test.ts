import fc from 'fast-check';
import { expect, test } from 'vitest';
import { browserProgram } from './browser-programs.js';
import { judge, RULES } from './oracle.js';
import { runsOf } from './runs.js';

const runs = runsOf(60);
const MOST_DECLINED = 0.15;
const MOST_RETRIED = 0.05;

test.for(Object.entries(RULES))('%s', { timeout: 0 }, async ([name, rule]) => {
  const declined: Record<string, number> = {};
  let [migrated, settings, retried] = [0, 0, 0];
  const outcome = await fc.check(
    fc.asyncProperty(browserProgram, async (program) => {
      const judgement = await judge(program, rule);
      fc.pre(judgement.status !== 'unusable');
      if (judgement.status === 'broken') throw new Error(judgement.story);
      if (judgement.status === 'declined') declined[judgement.code] = (declined[judgement.code] ?? 0) + 1;
      if (judgement.status === 'kept') [migrated, settings] = [migrated + 1, settings + judgement.settings];
      if (judgement.status === 'kept' && judgement.wasRetried) retried++;
    }),
    { ...runs, maxSkipsPerRun: 1 },
  );
  if (outcome.failed) {
    const cause = outcome.errorInstance ?? new Error('Most programs fail under their recorded setting.');
    expect.fail(`Seed ${runs.seed}, program ${outcome.numRuns}, shrunk ${outcome.numShrinks} times. ${cause}`);
  }

  const share = 1 - migrated / runs.numRuns;
  console.log(`${name}: ${settings} settings of ${migrated} programs; ${(100 * share).toFixed(1)}% declined`, declined);
  expect(share, 'the share of declined programs').toBeLessThanOrEqual(MOST_DECLINED);
  expect(retried / runs.numRuns, 'the share whose first plan fails').toBeLessThanOrEqual(MOST_RETRIED);
  expect(settings, 'the settings that the rule spoke of').toBeGreaterThan(runs.numRuns);
});
