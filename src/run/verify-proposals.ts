import { fileRefusal, messageOf } from '../model/errors.js';
import { CAUTIONS, type Refusal } from '../model/migration.js';
import type { Candidate, Verification, Verifier } from '../model/verification.js';
import { sameBytes } from '../write/same-text.js';
import type { Baselines } from './baselines/changes.js';
import { type Attempt, filesOf, ledgerOf, type Proposal, sameMaps, unitsOf } from './proposal.js';
import type { Dispatcher } from './threads/dispatcher.js';

export interface Verifying {
  verifier: Verifier;
  dispatcher: Dispatcher;
  baselines: Baselines;
  keepFailed?: boolean;
  signal?: AbortSignal;
  onPageDone: (page: string) => void;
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
   * neighbours, because a page that changes or drops out can change what they write.
   */
  async round(proposals: Proposal[]): Promise<Set<Proposal>> {
    const live = proposals.filter((proposal) => !proposal.refusal);
    try {
      await this.verify(live.filter((proposal) => this.hasChanged(proposal)));
    } catch (error) {
      this.verifying.signal?.throwIfAborted();
      for (const proposal of proposals) abandon(proposal, error);
      return new Set();
    }
    const mismatched = live.filter((proposal) => proposal.verification?.status === 'mismatch');
    const withoutBaseline = live.filter(
      (proposal) => proposal.verification?.status !== 'mismatch' && this.lacksBaseline(proposal),
    );
    const inConflict = this.verifying.keepFailed
      ? proposals.filter((proposal) => this.hasRetriedIntoConflict(proposal))
      : [];
    const changed = new Set([...mismatched, ...withoutBaseline, ...inConflict]);
    const unsettled = unitsOf(proposals).filter((unit) => unit.some((proposal) => changed.has(proposal)));
    for (const proposal of mismatched) await this.retryOrFail(proposal);
    for (const proposal of withoutBaseline) proposal.refusal = baselineRefusal(proposal);
    for (const proposal of inConflict) {
      this.heldBack.add(proposal);
      Object.assign(proposal, this.firstMismatches.get(proposal));
    }
    return new Set(unsettled.flat());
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

  private async verify(proposals: Proposal[]): Promise<void> {
    if (proposals.length === 0) return;
    const { verifier, onPageDone } = this.verifying;
    const candidates = proposals.map((proposal) => ({
      page: proposal.path,
      root: proposal.root,
      files: filesOf(proposal),
      ledger: ledgerOf(proposal),
    }));
    const verifications = await verifier.verify(candidates, onPageDone);
    proposals.forEach((proposal, index) => {
      proposal.verification = verifications[index];
      this.verifiedFiles.set(proposal, filesOf(proposal));
    });
  }

  private async retryOrFail(proposal: Proposal): Promise<void> {
    const verification = proposal.verification as Verification;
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
    const needsBaseline = baselineRefusal(proposal);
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
