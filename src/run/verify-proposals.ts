import { fileRefusal, messageOf } from '../model/errors.js';
import { CAUTIONS, type Refusal } from '../model/migration.js';
import type { Candidate, Verification, Verifier } from '../model/verification.js';
import { sameBytes } from '../write/same-text.js';
import type { Baselines } from './baselines/changes.js';
import type { HelperTree } from './helpers/tree.js';
import { type Attempt, filesOf, ledgerOf, type Proposal, sameMaps, unitsOf } from './proposal.js';
import { type ExplainedVerification, findListDifferences, isAboutList, listReason } from './review/record-lists.js';
import type { Dispatcher } from './threads/dispatcher.js';
import { verifyEach } from './verify-each.js';
import { writeUnitsOf } from './write-units.js';

export interface Verifying {
  verifier: Verifier;
  dispatcher: Dispatcher;
  baselines: Baselines;
  tree: HelperTree;
  keepFailed?: boolean;
  signal?: AbortSignal;
  onPageDone: (page: string) => void;
  /** Takes each unit as soon as all its pages have passed. */
  onUnitVerified: (unit: Proposal[]) => void;
}

/** Verifies proposals in rounds, until each has passed with the bytes that it will write or has no caution left. */
export class ProposalVerifier {
  private readonly verifiedFiles = new WeakMap<Proposal, Candidate['files']>();
  private readonly firstMismatches = new WeakMap<Proposal, { attempt: Attempt; verification: Verification }>();
  /** The proposals whose more cautious attempts want other helpers than their neighbours do. */
  private readonly heldBack = new WeakSet<Proposal>();

  constructor(private readonly verifying: Verifying) {}

  /**
   * Verifies reconciled proposals, and returns those that need another round: the ones that fell short, and their
   * neighbours that are not written yet, because a page that changes or drops out can change what they write.
   */
  async round(proposals: Proposal[]): Promise<Set<Proposal>> {
    const live = proposals.filter((proposal) => !proposal.refusal);
    const inConflict = this.verifying.keepFailed
      ? proposals.filter((proposal) => this.hasRetriedIntoConflict(proposal))
      : [];
    // Once such a page is back at its first attempt, its neighbours may need no copy after all.
    const calm = unitsOf(proposals).filter((unit) => !unit.some((proposal) => inConflict.includes(proposal)));
    const written = new Set<Proposal>();
    try {
      await this.verify(live, writeUnitsOf(calm.flat(), this.verifying.tree), written);
    } catch (error) {
      this.verifying.signal?.throwIfAborted();
      for (const proposal of proposals) if (!written.has(proposal)) abandon(proposal, error);
      return new Set();
    }
    const open = live.filter((proposal) => !written.has(proposal));
    const mismatched = open.filter((proposal) => proposal.verification?.status === 'mismatch');
    const withoutBaseline = open.filter(
      (proposal) => proposal.verification?.status !== 'mismatch' && this.lacksBaseline(proposal),
    );
    const changed = new Set([...mismatched, ...withoutBaseline, ...inConflict]);
    const unsettled = unitsOf(proposals).filter((unit) => unit.some((proposal) => changed.has(proposal)));
    for (const proposal of mismatched) await this.retryOrFail(proposal);
    await this.showLists(mismatched.filter((proposal) => proposal.refusal?.code === 'verification-mismatch'));
    for (const proposal of withoutBaseline) proposal.refusal = baselineRefusal(proposal);
    for (const proposal of inConflict) {
      this.heldBack.add(proposal);
      Object.assign(proposal, this.firstMismatches.get(proposal));
    }
    return new Set(unsettled.flat().filter((proposal) => !written.has(proposal)));
  }

  /** Whether its last run agreed, and left no new baseline that could quote the name of a helper. */
  hasPassed(proposal: Proposal): boolean {
    const { refusal, verification } = proposal;
    return !refusal && verification?.status === 'verified' && !verification.baseline && !this.lacksBaseline(proposal);
  }

  private lacksBaseline(proposal: Proposal): boolean {
    return (
      proposal.migration.needsBaseline !== undefined &&
      this.verifying.baselines.planFor(proposal).rebaseline !== undefined
    );
  }

  /** Such a proposal has nothing to keep, unless it goes back to its first attempt. */
  private hasRetriedIntoConflict(proposal: Proposal): boolean {
    const first = this.firstMismatches.get(proposal);
    return proposal.refusal?.code === 'helper-conflict' && first !== undefined && first.attempt !== proposal.attempt;
  }

  private hasChanged(proposal: Proposal): boolean {
    return !sameMaps(this.verifiedFiles.get(proposal) ?? new Map(), filesOf(proposal), sameBytes);
  }

  /** Hands over each of `units` whose pages all pass, and adds those pages to `written`. */
  private async verify(live: Proposal[], units: Proposal[][], written: Set<Proposal>): Promise<void> {
    const { verifier, onPageDone, onUnitVerified } = this.verifying;
    const due = live.filter((proposal) => this.hasChanged(proposal));
    const waiting = new Set(due);
    const unitOf = new Map(units.flatMap((unit) => unit.map((proposal) => [proposal, unit])));
    const fallsShort = (proposal: Proposal): boolean =>
      !proposal.isKept && (proposal.verification?.status === 'mismatch' || this.lacksBaseline(proposal));
    await verifyEach(verifier, due, candidateOf, {
      onPageDone,
      onVerified: (proposal, verification) => {
        proposal.verification = verification;
        this.verifiedFiles.set(proposal, filesOf(proposal));
        waiting.delete(proposal);
        const unit = unitOf.get(proposal);
        if (!unit || unit.some((each) => waiting.has(each)) || unit.some(fallsShort)) return;
        unit.forEach((each) => written.add(each));
        onUnitVerified(unit);
      },
    });
  }

  /** For pages that have failed for good: says how their lists differ, where a list is the cause. */
  private async showLists(failed: Proposal[]): Promise<void> {
    const proposals = failed.filter(({ verification }) => verification && isAboutList(verification));
    const versions = proposals.map((proposal) => {
      // The first attempt, which is the one that is reported, has not been pointed at any copy yet.
      const files = filesOf({ ...proposal, copies: new Map(), migration: proposal.attempt.migration });
      return { root: proposal.root, page: proposal.path, files };
    });
    // Without the diff, the message of testharness.js still says which list it is.
    const found = await findListDifferences(this.verifying.verifier, versions).catch(() => []);
    found.forEach((listDifferences, index) => {
      const proposal = proposals[index] as Proposal;
      const reason = listReason(listDifferences);
      if (!reason) return;
      const verification: ExplainedVerification = { ...proposal.verification!, reason, listDifferences };
      Object.assign(proposal, { verification, refusal: fileRefusal('verification-mismatch', proposal.path, reason) });
    });
  }

  private async retryOrFail(proposal: Proposal): Promise<void> {
    const verification = proposal.verification as Verification;
    if (verification.checksPixels) {
      const found = fileRefusal('pixel-test', proposal.path, verification.reason ?? '');
      const suspected = proposal.migration.needsBaseline;
      proposal.refusal = suspected?.code === 'pixel-test' ? suspected : found;
      return;
    }
    const first = this.firstMismatches.get(proposal) ?? { attempt: proposal.attempt, verification };
    this.firstMismatches.set(proposal, first);
    // Each plan would only be another throw of the dice.
    const isFlaky = verification.doubt === 'flaky';
    const attempt =
      isFlaky || this.heldBack.has(proposal) ? undefined : await nextAttempt(proposal, this.verifying.dispatcher);
    if (attempt) {
      proposal.attempt = attempt;
      return;
    }
    // The first attempt reads best, so it is the one to report and to mend by hand.
    Object.assign(proposal, first, isFlaky && { verification });
    const isCleared = proposal.migration.needsBaseline?.code === 'pixel-test' && verification.checksPixels === false;
    const needsBaseline = isCleared ? undefined : baselineRefusal(proposal);
    const reason = proposal.verification?.reason ?? 'The old and the new page disagree.';
    proposal.refusal = needsBaseline ?? fileRefusal('verification-mismatch', proposal.path, reason);
    proposal.isKept = this.verifying.keepFailed && !needsBaseline;
  }
}

/** Why a page whose checks include the runner's own lines stays as it is, now that it gets no baseline to keep them. */
export function baselineRefusal({ migration: { needsBaseline }, verification }: Proposal): Refusal | undefined {
  if (!needsBaseline || !verification) return needsBaseline;
  const cause = verification.reason ?? 'The runs agree, but no baseline can be written for this page.';
  return { ...needsBaseline, message: `${needsBaseline.message} ${cause}` };
}

function candidateOf(proposal: Proposal): Candidate {
  return { page: proposal.path, root: proposal.root, files: filesOf(proposal), ledger: ledgerOf(proposal) };
}

async function nextAttempt({ path, root, attempt }: Proposal, dispatcher: Dispatcher): Promise<Attempt | undefined> {
  for (const caution of CAUTIONS.slice(CAUTIONS.indexOf(attempt.caution) + 1)) {
    const migration = (await dispatcher.all([{ path, root, caution }]))[0]?.[1];
    if (migration?.status === 'migrated') return { caution, migration };
  }
  return undefined;
}

function abandon(proposal: Proposal, error: unknown): void {
  proposal.refusal ??= fileRefusal(
    'verification-error',
    proposal.path,
    `The page could not be verified: ${messageOf(error)}`,
  );
  proposal.isKept = false;
}
