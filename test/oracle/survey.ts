// Counts the programs that break each rule, where the test stops at the first. Their stories go to standard error.
import fc from 'fast-check';
import { browserProgram } from './browser-programs.js';
import { judge, RULES } from './oracle.js';
import { runsOf } from './runs.js';

const programs = fc.sample(browserProgram, runsOf(1000));

for (const [name, rule] of Object.entries(RULES)) {
  const counts = { kept: 0, broken: 0, declined: 0, unusable: 0, keptOnRetry: 0 };
  for (const program of programs) {
    const judgement = await judge(program, rule);
    counts[judgement.status]++;
    if (judgement.status === 'kept' && judgement.wasRetried) counts.keptOnRetry++;
    if (judgement.status === 'broken') console.error(judgement.story);
  }
  console.log(`${name}:`, counts);
}
