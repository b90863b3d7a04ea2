import { readBaseline, splitFrames } from '../../src/ledger/baseline.js';
import { planTest } from '../../src/plan/plan.js';
import { readSourceFile } from '../../src/read/source-file.js';
import { analysisOf } from '../analyse/analysis-of.js';
import { baselineOf } from '../migrate/in-memory.js';

/** These lines and then the harness's ending, unless they have one. */
export function baselineWith(lines: string[]) {
  const text = lines.includes('TEST COMPLETE') ? lines.join('\n') : baselineOf(...lines);
  return readBaseline(splitFrames(readSourceFile('test-expected.txt', Buffer.from(text)), 0)[0]!, 'window');
}

export const planOf = (script: string, ...lines: string[]) =>
  planTest({ analysis: analysisOf(script), baseline: baselineWith(lines), caution: 'natural', helpers: new Map() });
