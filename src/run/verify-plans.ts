import { fileRefusal, messageOf } from '../model/errors.js';
import { CAUTIONS, type Refusal } from '../model/migration.js';
import type { Candidate, Verification, Verifier } from '../model/verification.js';
import { sameBytes } from '../write/same-text.js';
import type { Baselines } from './baselines.js';
import type { Migrator } from './migrator.js';
import { type Attempt, filesOf, ledgerOf, type Plan, sameMaps, unitsOf } from './plan.js';

export interface Verifying {
  verifier: Verifier;
  migrator: Migrator;
  baselines: Baselines;
  keepFailed?: boolean;
  signal?: AbortSignal;
  onPageDone: (page: string) => void;
}

/** Verifies plans in rounds, until each has passed with the bytes that it will write or has no caution left. */
export class PlanVerifier {
  private readonly verifiedFiles = new WeakMap<Plan, Candidate['files']>();
  private readonly firstMismatches = new WeakMap<Plan, { attempt: Attempt; verification: Verification }>();
  /** The plans whose more cautious attempts want other helpers than their neighbours do. */
  private readonly heldBack = new WeakSet<Plan>();

  constructor(private readonly verifying: Verifying) {}

  /**
   * Verifies reconciled plans, and returns those that need another round: the ones that fell short, and their
   * neighbours, because a page that changes or drops out can change what they write.
   */
  async round(plans: Plan[]): Promise<Set<Plan>> {
    const live = plans.filter((plan) => !plan.refusal);
    try {
      await this.verify(live.filter((plan) => this.hasChanged(plan)));
    } catch (error) {
      this.verifying.signal?.throwIfAborted();
      for (const plan of plans) abandon(plan, error);
      return new Set();
    }
    const mismatched = live.filter((plan) => plan.verification?.status === 'mismatch');
    const withoutBaseline = live.filter((plan) => plan.verification?.status !== 'mismatch' && this.lacksBaseline(plan));
    const inConflict = this.verifying.keepFailed ? plans.filter((plan) => this.hasRetriedIntoConflict(plan)) : [];
    const changed = new Set([...mismatched, ...withoutBaseline, ...inConflict]);
    const unsettled = unitsOf(plans).filter((unit) => unit.some((plan) => changed.has(plan)));
    for (const plan of mismatched) await this.retryOrFail(plan);
    for (const plan of withoutBaseline) plan.refusal = baselineRefusal(plan);
    for (const plan of inConflict) {
      this.heldBack.add(plan);
      Object.assign(plan, this.firstMismatches.get(plan));
    }
    return new Set(unsettled.flat());
  }

  private lacksBaseline(plan: Plan): boolean {
    return (
      plan.migration.needsBaseline !== undefined && this.verifying.baselines.planFor(plan).rebaseline !== undefined
    );
  }

  /** Such a plan has nothing to keep, unless it goes back to its first attempt. */
  private hasRetriedIntoConflict(plan: Plan): boolean {
    const first = this.firstMismatches.get(plan);
    return plan.refusal?.code === 'helper-conflict' && first !== undefined && first.attempt !== plan.attempt;
  }

  private hasChanged(plan: Plan): boolean {
    return !sameMaps(this.verifiedFiles.get(plan) ?? new Map(), filesOf(plan), sameBytes);
  }

  private async verify(plans: Plan[]): Promise<void> {
    if (plans.length === 0) return;
    const { verifier, onPageDone } = this.verifying;
    const candidates = plans.map((plan) => ({
      page: plan.path,
      root: plan.root,
      files: filesOf(plan),
      ledger: ledgerOf(plan),
    }));
    const verifications = await verifier.verify(candidates, onPageDone);
    plans.forEach((plan, index) => {
      plan.verification = verifications[index];
      this.verifiedFiles.set(plan, filesOf(plan));
    });
  }

  private async retryOrFail(plan: Plan): Promise<void> {
    const verification = plan.verification as Verification;
    const first = this.firstMismatches.get(plan) ?? { attempt: plan.attempt, verification };
    this.firstMismatches.set(plan, first);
    // Each plan would only be another throw of the dice.
    const isFlaky = verification.doubt === 'flaky';
    const attempt = isFlaky || this.heldBack.has(plan) ? undefined : await nextAttempt(plan, this.verifying.migrator);
    if (attempt) {
      plan.attempt = attempt;
      return;
    }
    // The first attempt reads best, so it is the one to report and to mend by hand.
    Object.assign(plan, first, isFlaky && { verification });
    const needsBaseline = baselineRefusal(plan);
    const reason = plan.verification?.reason ?? 'The old and the new page disagree.';
    plan.refusal = needsBaseline ?? fileRefusal('verification-mismatch', plan.path, reason);
    plan.isKept = this.verifying.keepFailed && !needsBaseline;
  }
}

/** Why a page whose checks include the runner's own lines stays as it is, now that it gets no baseline to keep them. */
export function baselineRefusal({ migration: { needsBaseline }, verification }: Plan): Refusal | undefined {
  if (!needsBaseline || !verification) return needsBaseline;
  const cause = verification.reason ?? 'The runs agree, but no baseline can be written for this page.';
  return { ...needsBaseline, message: `${needsBaseline.message} ${cause}` };
}

async function nextAttempt({ path, root, attempt }: Plan, migrator: Migrator): Promise<Attempt | undefined> {
  for (const caution of CAUTIONS.slice(CAUTIONS.indexOf(attempt.caution) + 1)) {
    const migration = (await migrator.all([{ path, root, caution }]))[0]?.[1];
    if (migration?.status === 'migrated') return { caution, migration };
  }
  return undefined;
}

function abandon(plan: Plan, error: unknown): void {
  plan.refusal ??= fileRefusal('verification-error', plan.path, `The page could not be verified: ${messageOf(error)}`);
  plan.isKept = false;
}
