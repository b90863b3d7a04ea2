import { comparePaths } from '../../find/paths.js';
import { CAUTIONS } from '../../model/migration.js';
import { sameBytes, sameText } from '../../write/same-text.js';
import { helperEdits, type Plan } from '../plan.js';

/** What a copy holds. `page` is left out for one that was in the tree before the run. */
export interface Version {
  bytes: Uint8Array;
  page?: string;
}

/** A plan that needs other bytes in a copy than `winner`. */
export interface Loss {
  plan: Plan;
  helper: string;
  copy: string;
  winner: Version;
}

interface Claim {
  helper: string;
  copy: string;
  bytes: Uint8Array;
}

/**
 * Gives each copy one version: the one that it has already, or else the one that most plans want.
 * A plan gets all its copies or none, so every loser has lost to a page that stays in.
 */
export function findLosers(plans: Plan[], fixedVersion: (copy: string) => Version | undefined): Loss[] {
  const losses: Loss[] = [];
  const admits = (plan: Plan, versionOf: typeof fixedVersion): boolean => {
    for (const { helper, copy, bytes } of claimsOf(plan)) {
      const winner = versionOf(copy);
      if (!winner || sameText(winner.bytes, bytes)) continue;
      losses.push({ plan, helper, copy, winner });
      return false;
    }
    return true;
  };
  const chosen = new Map<string, Version>();
  for (const plan of byPrecedence(plans.filter((plan) => plan.copies.size > 0 && admits(plan, fixedVersion)))) {
    if (!admits(plan, (copy) => chosen.get(copy))) continue;
    for (const { copy, bytes } of claimsOf(plan)) if (!chosen.has(copy)) chosen.set(copy, { bytes, page: plan.path });
  }
  return losses;
}

export function claimsOf(plan: Plan): Claim[] {
  return helperEdits(plan).flatMap(({ path: helper, after: bytes }) => {
    const copy = plan.copies.get(helper);
    return copy ? [{ helper, copy, bytes }] : [];
  });
}

/** Plans that side with the majority come first, and those that failed their verification last. */
function byPrecedence(plans: Plan[]): Plan[] {
  const polls = new Map<string, { bytes: Uint8Array; votes: number }[]>();
  const ballots = plans.map((plan) => ({
    plan,
    choices: claimsOf(plan).map(({ copy, bytes }) => {
      const poll = polls.get(copy) ?? [];
      polls.set(copy, poll);
      let choice = poll.find((version) => sameBytes(version.bytes, bytes));
      if (!choice) poll.push((choice = { bytes, votes: 0 }));
      if (!plan.refusal) choice.votes++;
      return { poll, choice };
    }),
  }));
  return ballots
    .map(({ plan, choices }) => ({
      plan,
      hasFailed: Number(Boolean(plan.refusal)),
      votesShort: Math.max(0, ...choices.flatMap(({ poll, choice }) => poll.map(({ votes }) => votes - choice.votes))),
      caution: CAUTIONS.indexOf(plan.attempt.caution),
    }))
    .sort(
      (a, b) =>
        a.hasFailed - b.hasFailed ||
        a.votesShort - b.votesShort ||
        a.caution - b.caution ||
        comparePaths(a.plan.path, b.plan.path),
    )
    .map(({ plan }) => plan);
}
