import { comparePaths } from '../../disk/paths.js';
import { CAUTIONS } from '../../model/migration.js';
import { sameBytes } from '../../write/same-text.js';
import { helperEdits, type Proposal } from '../proposal.js';
import { sameApartFromNote } from './copy-note.js';

/** What a copy holds. `page` is left out for one that was in the tree before the run. */
export interface HelperVersion {
  bytes: Uint8Array;
  page?: string;
}

/** A proposal that needs other bytes in a copy than `winner`. */
export interface Loss extends Claim {
  proposal: Proposal;
  winner: HelperVersion;
}

interface Claim {
  helper: string;
  copy: string;
  bytes: Uint8Array;
}

/**
 * Gives each copy one version: the one that it has already, or else the one that most proposals want.
 * A proposal gets all its copies or none, so every loser has lost to a page that stays in.
 */
export function findLosers(proposals: Proposal[], fixedVersion: (copy: string) => HelperVersion | undefined): Loss[] {
  const losses: Loss[] = [];
  const admits = (proposal: Proposal, versionOf: typeof fixedVersion): boolean => {
    for (const { helper, copy, bytes } of claimsOf(proposal)) {
      const winner = versionOf(copy);
      if (!winner || sameApartFromNote(winner.bytes, bytes)) continue;
      losses.push({ proposal, helper, copy, bytes, winner });
      return false;
    }
    return true;
  };
  const chosen = new Map<string, HelperVersion>();
  for (const proposal of byPrecedence(
    proposals.filter((proposal) => proposal.copies.size > 0 && admits(proposal, fixedVersion)),
  )) {
    if (!admits(proposal, (copy) => chosen.get(copy))) continue;
    for (const { copy, bytes } of claimsOf(proposal))
      if (!chosen.has(copy)) chosen.set(copy, { bytes, page: proposal.path });
  }
  return losses;
}

export function claimsOf(proposal: Proposal): Claim[] {
  return helperEdits(proposal).flatMap(({ path: helper, after: bytes }) => {
    const copy = proposal.copies.get(helper);
    return copy ? [{ helper, copy, bytes }] : [];
  });
}

/** Plans that side with the majority come first, and those that failed their verification last. */
function byPrecedence(proposals: Proposal[]): Proposal[] {
  const polls = new Map<string, { bytes: Uint8Array; votes: number }[]>();
  const ballots = proposals.map((proposal) => ({
    proposal,
    choices: claimsOf(proposal).map(({ copy, bytes }) => {
      const poll = polls.get(copy) ?? [];
      polls.set(copy, poll);
      let choice = poll.find((version) => sameBytes(version.bytes, bytes));
      if (!choice) poll.push((choice = { bytes, votes: 0 }));
      if (!proposal.refusal) choice.votes++;
      return { poll, choice };
    }),
  }));
  return ballots
    .map(({ proposal, choices }) => ({
      proposal,
      hasFailed: Number(Boolean(proposal.refusal)),
      votesShort: Math.max(0, ...choices.flatMap(({ poll, choice }) => poll.map(({ votes }) => votes - choice.votes))),
      caution: CAUTIONS.indexOf(proposal.attempt.caution),
    }))
    .sort(
      (a, b) =>
        a.hasFailed - b.hasFailed ||
        a.votesShort - b.votesShort ||
        a.caution - b.caution ||
        comparePaths(a.proposal.path, b.proposal.path),
    )
    .map(({ proposal }) => proposal);
}
