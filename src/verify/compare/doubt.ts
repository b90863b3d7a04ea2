import type { DoubtCode } from '../../model/verification.js';
import { comparable, verdictLines, type Observation } from './observation.js';
import { isRunnerLine } from './runner-lines.js';

export type Doubt = [code: DoubtCode, reason: string];

/** Which lines of a baseline the old page must print. */
export type Standard = 'verdicts' | 'whole-text';

/** They race with a notifyDone() that the page calls while it is still being parsed. */
const CLOSING_LINES = new Set(['PASS successfullyParsed is true', 'TEST COMPLETE']);

/** Why the old page's run is no standard to hold the new page to. */
export function findDoubt(before: Observation, baseline: string | undefined, standard: Standard): Doubt | undefined {
  const failure = failureToReproduce(before, baseline, standard);
  // A page that prints its baseline without the shell does not need it. With no baseline there is no telling.
  if (before.missingApi && (failure || baseline === undefined))
    return ['needs-test-shell', `The old page needs ${before.missingApi}, which only a test shell has.`];
  return failure;
}

function failureToReproduce(before: Observation, baseline: string | undefined, standard: Standard): Doubt | undefined {
  if (before.ending === 'timeout') return ['never-ends', 'The old page never ends in this browser.'];
  if (before.ending === 'crash') return ['never-ends', 'The old page crashes this browser.'];
  if (before.ending !== 'dump') return ['no-results', 'The old page already loads testharness.js.'];
  if (baseline === undefined || baseline.trim() === before.text.trim()) return undefined;
  const [printed = [], expected = []] = [before.text, baseline].map((text) => linesOf(text, before, standard));
  const index = (printed.length > expected.length ? printed : expected).findIndex((_, i) => printed[i] !== expected[i]);
  if (index < 0) return undefined;
  const quote = (line: string | undefined): string => (line === undefined ? 'nothing' : `"${line}"`);
  return [
    'contradicts-baseline',
    'The old page contradicts its baseline in this browser: ' +
      `it prints ${quote(printed[index])} where the baseline has ${quote(expected[index])}.`,
  ];
}

function linesOf(text: string, { runnerLines }: Observation, standard: Standard): string[] {
  const lines = standard === 'verdicts' ? verdictLines(text).map(({ name }) => name) : text.split('\n').map(comparable);
  return lines.filter((line) => line && !CLOSING_LINES.has(line) && (runnerLines || !isRunnerLine(line)));
}

/** Whether two runs of one page did the same. Without a baseline, a page is free to print what varies. */
export function isSameRun(a: Observation, b: Observation, baseline: string | undefined, standard: Standard): boolean {
  const [first, second] = [a, b].map((seen) =>
    JSON.stringify([
      seen.ending,
      seen.checks.length,
      seen.results.map(({ passed }) => passed),
      baseline !== undefined && linesOf(seen.text, seen, standard),
    ]),
  );
  return first === second;
}
