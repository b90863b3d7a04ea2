import type { DoubtCode } from '../../model/verification.js';
import { verdictLines, type Observation } from './observation.js';

/** Objects that only a test shell has. They stay undefined here, so the checks behind them do not run. */
const SHELL_API = 'internals|eventSender|textInputController|accessibilityController';
const SHELL_API_USE = new RegExp(`\\b(?:window|self)\\.(${SHELL_API})\\b|(?<![\\w.$])(${SHELL_API})\\.\\w`);
const COMMENT_LINE = /^[ \t]*(\/\/|\/?\*).*$/gm;

type Doubt = [code: DoubtCode, reason: string];

/** Why the old page's run is no standard to hold the new page to. */
export function findDoubt(before: Observation, baseline: string | undefined): Doubt | undefined {
  const api = shellApiUsed(before);
  if (api) return ['needs-test-shell', `The old page needs ${api}, which only a test shell has.`];
  if (before.ending === 'timeout') return ['never-ends', 'The old page never ends in this browser.'];
  if (before.ending === 'crash') return ['never-ends', 'The old page crashes this browser.'];
  if (before.ending !== 'dump') return ['no-results', 'The old page already loads testharness.js.'];
  const contradiction = baseline === undefined ? undefined : firstContradiction(before, baseline);
  if (contradiction) {
    return ['contradicts-baseline', `The old page contradicts its baseline in this browser: ${contradiction}`];
  }
  if (before.results.length === 0) return ['no-results', 'The old page prints no PASS or FAIL line in this browser.'];
  return undefined;
}

export function shellApiUsed({ sources }: Observation): string | undefined {
  for (const text of sources.values()) {
    const match = SHELL_API_USE.exec(text.replace(COMMENT_LINE, ''));
    if (match) return match[1] ?? match[2];
  }
  return undefined;
}

function firstContradiction({ results }: Observation, baseline: string): string | undefined {
  // The closing line races with a notifyDone() that the page calls while it is still being parsed.
  const [printed = [], expected = []] = [results, verdictLines(baseline)].map((lines) =>
    lines.map(({ name }) => name).filter((line) => line !== 'PASS successfullyParsed is true'),
  );
  const quote = (line: string | undefined): string => (line === undefined ? 'nothing' : `"${line}"`);
  for (let index = 0; index < Math.max(printed.length, expected.length); index++) {
    const [got, wanted] = [printed[index], expected[index]];
    if (got !== wanted) return `it prints ${quote(got)} where the baseline has ${quote(wanted)}.`;
  }
  return undefined;
}
