import type { Verification } from '../../model/verification.js';
import { findDisagreement } from './disagreement.js';
import { type Doubt, findDoubt, type Standard } from './doubt.js';
import { toPageRun, verdictOf, type Observation } from './observation.js';
import { type Claims, pairChecks } from './pairing.js';
import { firstLostLine } from './runner-lines.js';

/** What two runs are judged by. */
export interface Terms {
  /** The text of the old page's `-expected.txt`. */
  baseline?: string;
  standard: Standard;
  /** Left out: checks are only counted. */
  claims?: Claims;
  /** The runner's own lines that the new page must print too. */
  keptLines: string[];
}

const NO_CLAIMS: Claims = { ledger: { pairs: [], pins: [] }, oldText: () => '', newText: () => '' };

/** Judges a migration by one run of each version. */
export function compare(before: Observation, after: Observation, terms: Terms): Verification {
  const { standard, claims, keptLines } = terms;
  const baseline = claims?.ledger.inGit ? claims.ledger.inGit.baseline : terms.baseline;
  const doubt = findDoubt(before, baseline, standard);
  if (doubt) return inconclusive(doubt, before, after);

  const runs = { before: toPageRun(before), after: toPageRun(after) };
  // A runner that hides the console hides the probes too.
  const canPair = claims !== undefined && before.loadsLegacyHarness;
  const pairing = pairChecks(before, after, canPair ? claims : NO_CLAIMS);
  const disagreement = findDisagreement(before, after, pairing.fault) ?? lostLine(after, keptLines);
  if (disagreement) {
    // The new page asserts values from the whole baseline, so any other line that differs here may be the cause.
    const cause = findDoubt(before, baseline, 'whole-text');
    return cause ? inconclusive(cause, before, after) : { status: 'mismatch', reason: oneLine(disagreement), ...runs };
  }
  if (before.results.length === 0 && (baseline === undefined || findDoubt(before, baseline, 'whole-text')))
    return inconclusive(['no-results', 'The old page prints no PASS or FAIL line in this browser.'], before, after);
  return { status: 'verified', ...runs, paired: canPair && pairing.isComplete, ...baselineParts(after, keptLines) };
}

export function inconclusive([doubt, reason]: Doubt, before?: Observation, after?: Observation): Verification {
  return {
    status: 'inconclusive',
    doubt,
    reason: oneLine(reason),
    ...(before && { before: toPageRun(before) }),
    ...(after && { after: toPageRun(after) }),
  };
}

function lostLine({ runnerLines }: Observation, keptLines: string[]): string | undefined {
  const lost = runnerLines && firstLostLine(keptLines, runnerLines);
  return lost && `The new page does not print this line of the baseline: ${lost}`;
}

function baselineParts(after: Observation, keptLines: string[]): Pick<Verification, 'baseline' | 'transcript'> {
  const { baseline, transcript, runnerLines } = after;
  const isNeeded =
    keptLines.length > 0 || baseline?.isFor === 'all' || (baseline?.isFor === 'failing' && verdictOf(after) === 'fail');
  return {
    ...(baseline && isNeeded && { baseline: baseline.bytes }),
    ...(transcript && { transcript: { ...transcript, runnerLines } }),
  };
}

const LONGEST_REASON = 400;

/** Reasons quote the page, and end up in a terminal. */
function oneLine(text: string): string {
  const line = text.replace(/[\s\p{Cc}]+/gu, ' ').trim();
  return line.length > LONGEST_REASON ? `${line.slice(0, LONGEST_REASON)}…` : line;
}
