import type { Verification } from '../model/verification.js';
import { hasRunnerLines } from '../project/baseline-text.js';
import { comparable, type Observation } from './compare/observation.js';

/**
 * Turns an agreement into a mismatch where the new baseline of a passing page has a warning or an error that the old
 * page did not print. A request that fails just before the dump in one run would otherwise be demanded of every run.
 */
export function rejectAddedLine(verification: Verification, before: Observation, after: Observation): Verification {
  if (!verification.baseline || verification.after?.verdict !== 'pass') return verification;
  const [known = [], printed = []] = [before, after].map(({ runnerLines = [] }) =>
    runnerLines.filter((line) => hasRunnerLines(line, 'chromium')).map(comparable),
  );
  for (const line of printed) {
    const index = known.indexOf(line);
    if (index < 0) {
      const reason = `The new page prints this line more often than the old one: ${line}`;
      return { status: 'mismatch', reason, before: verification.before, after: verification.after };
    }
    known.splice(index, 1);
  }
  return verification;
}
