import path from 'node:path';
import { checkNamed } from '../../harness/functions.js';
import type { CheckPair, Ledger, Span } from '../../model/ledger.js';
import { needsAssertion, reportedFailures, verdictOf, type Call, type Observation } from './observation.js';
import { PlaceIndex } from './places.js';

/** For a page that is rechecked, the baseline on disk is gone or is the new page's. So its ledger brings the old one. */
export interface RecheckLedger extends Ledger {
  inGit: { baseline?: string };
}

/** A ledger, and the text of the files that its spans are in. */
export interface Claims {
  ledger: Pick<Ledger, 'pairs' | 'pins'> & Partial<Pick<RecheckLedger, 'inGit'>>;
  oldText: (file: string) => string;
  newText: (file: string) => string;
}

export interface Pairing {
  /** The first check or pin that the new page does not honour. */
  fault?: string;
  /** False where some checks had no pair, and could only be counted. */
  isComplete: boolean;
}

/** What ran at one site, and at its counterparts. `(a ? shouldBeTrue : shouldBeFalse)(…)` has a pair for each arm. */
interface Tally {
  pairs: [CheckPair, ...CheckPair[]];
  checks: Call[];
  assertions: Call[];
}

interface Counterpart {
  pair: CheckPair;
  tally: Tally;
}

/** Holds each check that the old page ran to the assertions that ran at its counterpart. */
export function pairChecks(before: Observation, after: Observation, claims: Claims): Pairing {
  const { tallies, unpaired } = tallyChecks(before, claims);
  const { pinsThatRan, unpinned } = tallyAssertions(after, tallies, claims);
  const isComplete = unpaired.length === 0;

  // Where a check's own expression throws, its subtest fails before the assertion is called.
  let throwsLeft = Math.max(0, reportedFailures(after) - after.failedAssertions.length);
  let owed = 0;
  for (const tally of tallies) {
    if (tally.pairs.some((pair) => pair.assertions.length === 0)) continue;
    const failed = failures(tally.checks).length;
    const missing = tally.checks.length - tally.assertions.length;
    const thrown = Math.max(0, missing, failed - failures(tally.assertions).length);
    if (thrown > Math.min(failed, throwsLeft)) return { isComplete, fault: describeLoss(tally) };
    throwsLeft -= thrown;
    owed += tally.checks.length - Math.max(0, missing);
  }

  const ran = Math.max(0, unpinned - owed) + Math.min(failures(unpaired).length, throwsLeft);
  if (ran < unpaired.length) return { isComplete, fault: `Only ${ran} of ${unpaired.length} checks still run.` };
  const idle = verdictOf(after) === 'pass' && claims.ledger.pins.find((pin) => !pinsThatRan.has(pin));
  return idle
    ? { isComplete, fault: `The assertion at ${placeOf(idle)} of the new page, which holds the baseline, never runs.` }
    : { isComplete };
}

function tallyChecks(before: Observation, claims: Claims): { tallies: Tally[]; unpaired: Call[] } {
  const sites = new PlaceIndex(
    claims.ledger.pairs.map((pair) => [pair.site, pair]),
    claims.oldText,
  );
  const tallies = new Map<CheckPair, Tally>();
  const unpaired: Call[] = [];
  for (const check of before.checks) {
    const [pair, ...others] = check.stack[0] ? innermost(sites.at(check.stack[0])) : [];
    if (pair && !tallies.has(pair)) tallies.set(pair, { pairs: [pair, ...others], checks: [], assertions: [] });
    if (pair) tallies.get(pair)?.checks.push(check);
    // A worker's own `function shouldBeRejected` exists before it imports the harness, and so is reported too.
    else if (needsAssertion(check) && (claims.ledger.pairs.length === 0 || checkNamed(check.name)))
      unpaired.push(check);
  }
  return { tallies: [...tallies.values()], unpaired };
}

/** A check may have another among its arguments. */
function innermost(pairs: CheckPair[]): CheckPair[] {
  const order = ({ site: a }: CheckPair, { site: b }: CheckPair): number => b.line - a.line || b.column - a.column;
  return pairs.sort(order).filter((pair) => order(pair, pairs[0] ?? pair) === 0);
}

function tallyAssertions(
  after: Observation,
  tallies: Tally[],
  { ledger, newText }: Claims,
): { pinsThatRan: Set<Span>; unpinned: number } {
  const counterparts = new PlaceIndex(
    tallies.flatMap((tally) => tally.pairs.map((pair): [Span, Counterpart] => [pair.counterpart, { pair, tally }])),
    newText,
  );
  const pins = new PlaceIndex(
    ledger.pins.map((pin) => [pin, pin]),
    newText,
  );
  const pinsThatRan = new Set<Span>();
  let unpinned = 0;
  for (const assertion of after.assertions) {
    const heldPins = assertion.stack.flatMap((frame) => pins.at(frame));
    heldPins.forEach((pin) => pinsThatRan.add(pin));
    const pairs = assertion.stack
      .map((frame) => counterparts.at(frame).filter(({ pair }) => pair.assertions.includes(assertion.name)))
      .find((found) => found.length > 0);
    for (const tally of new Set(pairs?.map((found) => found.tally))) tally.assertions.push(assertion);
    if (pairs || heldPins.length === 0) unpinned++;
  }
  return { pinsThatRan, unpinned };
}

function failures(calls: Call[]): Call[] {
  return calls.filter(({ outcome }) => outcome !== 'pass');
}

function describeLoss({ pairs, checks, assertions }: Tally): string {
  const [{ site, counterpart }] = pairs;
  const names = pairs.flatMap((pair) => pair.assertions);
  const isMissing = assertions.length < checks.length;
  const { name, code } = (isMissing ? checks[assertions.length] : failures(checks).at(-1)) as Call;
  const check = `${name}(${code ? JSON.stringify(code) : '…'}) at ${placeOf(site)}`;
  const assertion = `${names.join(' or ')} at ${placeOf(counterpart)} of the new page`;
  const times = ({ length }: Call[]): string => (length === 1 ? 'once' : `${length} times`);
  if (!isMissing) return `${check} fails ${times(failures(checks))}, but ${assertion} does not fail as often.`;
  return `${check} runs ${times(checks)}, but ${assertion} ${assertions.length ? `runs ${times(assertions)}` : 'never runs'}.`;
}

function placeOf({ file, line, column }: Span): string {
  return `${path.basename(file)}:${line}:${column}`;
}
