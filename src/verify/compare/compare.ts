import type { Verification } from '../../model/verification.js';
import { findDisagreement } from './disagreement.js';
import { findDoubt } from './doubt.js';
import { toPageRun, type Observation } from './observation.js';

/** Judges a migration by one run of each version. `baseline` is the text of the old page's `-expected.txt`. */
export function compare(before: Observation, after: Observation, baseline: string | undefined): Verification {
  const runs = { before: toPageRun(before), after: toPageRun(after) };
  const disagreement = findDisagreement(before, after);
  if (disagreement) return { status: 'mismatch', reason: oneLine(disagreement), ...runs };
  const [doubt, reason] = findDoubt(before, baseline) ?? [];
  return reason ? { status: 'inconclusive', doubt, reason: oneLine(reason), ...runs } : { status: 'verified', ...runs };
}

const LONGEST_REASON = 400;

/** Reasons quote the page, and end up in a terminal. */
function oneLine(text: string): string {
  const line = text.replace(/[\s\p{Cc}]+/gu, ' ').trim();
  return line.length > LONGEST_REASON ? `${line.slice(0, LONGEST_REASON)}…` : line;
}
