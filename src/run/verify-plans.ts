import { fileRefusal, messageOf } from '../model/errors.js';
import { CAUTIONS } from '../model/migration.js';
import type { Candidate, Verification, Verifier } from '../model/verification.js';
import type { Migrator } from './migrator.js';
import { type Attempt, filesOf, type Plan, sameBytes, sameMaps, unitsOf } from './plan.js';

export interface Verifying {
  verifier: Verifier;
  migrator: Migrator;
  keepFailed?: boolean;
  signal?: AbortSignal;
  onPageDone: (page: string) => void;
}

/** Verifies plans in rounds, until each has passed with the bytes that it will write or has no caution left. */
export class PlanVerifier {
  private readonly verifiedFiles = new WeakMap<Plan, Candidate['files']>();
  private readonly firstMismatches = new WeakMap<Plan, { attempt: Attempt; verification: Verification }>();

  constructor(private readonly verifying: Verifying) {}

  /**
   * Verifies reconciled plans, and returns those that need another round: the ones that mismatched, and their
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
    const mismatched = new Set(live.filter((plan) => plan.verification?.status === 'mismatch'));
    const unsettled = unitsOf(plans).filter((unit) => unit.some((plan) => mismatched.has(plan)));
    for (const plan of mismatched) await this.retryOrFail(plan);
    return new Set(unsettled.flat());
  }

  private hasChanged(plan: Plan): boolean {
    return !sameMaps(this.verifiedFiles.get(plan) ?? new Map(), filesOf(plan), sameBytes);
  }

  private async verify(plans: Plan[]): Promise<void> {
    if (plans.length === 0) return;
    const { verifier, onPageDone } = this.verifying;
    const candidates = plans.map((plan) => ({ page: plan.path, root: plan.root, files: filesOf(plan) }));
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
    const attempt = await nextAttempt(plan, this.verifying.migrator);
    if (attempt) {
      plan.attempt = attempt;
      return;
    }
    // The first attempt reads best, so it is the one to report and to mend by hand.
    const reason = first.verification.reason ?? 'The old and the new page disagree.';
    const refusal = fileRefusal('verification-mismatch', plan.path, reason);
    Object.assign(plan, first, { refusal, isKept: this.verifying.keepFailed });
  }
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
