import { fileRefusal } from '../model/errors.js';
import { CAUTIONS } from '../model/migration.js';
import type { Candidate, Verification } from '../model/verification.js';
import type { Migrator } from './migrator.js';
import { type Attempt, filesOf, type Plan, sameBytes, sameMaps } from './plan.js';
import type { SharedHelpers } from './shared-helpers.js';

export interface Verifying {
  verify: (candidates: Candidate[], isRetry: boolean) => Promise<Verification[]>;
  helpers: SharedHelpers;
  migrator: Migrator;
  keepFailed: boolean;
}

/**
 * Verifies plans until each has passed with exactly the bytes that it will write, or has run out of cautions.
 * A page that changes or drops out can change what its neighbours write, so those are verified again.
 */
export async function verifyPlans(plans: Plan[], { verify, helpers, migrator, keepFailed }: Verifying): Promise<void> {
  const verifiedFiles = new Map<Plan, Candidate['files']>();
  const firstMismatches = new Map<Plan, { attempt: Attempt; verification: Verification }>();
  for (let isRetry = false; ; isRetry = true) {
    await helpers.reconcile(plans);
    const live = plans.filter((plan) => !plan.refusal);
    const changed = live.filter((plan) => !sameMaps(verifiedFiles.get(plan) ?? new Map(), filesOf(plan), sameBytes));
    const candidates = changed.map((plan) => ({ page: plan.path, root: plan.root, files: filesOf(plan) }));
    const verifications = candidates.length > 0 ? await verify(candidates, isRetry) : [];
    changed.forEach((plan, index) => {
      plan.verification = verifications[index];
      verifiedFiles.set(plan, filesOf(plan));
    });

    const mismatched = live.filter((plan) => plan.verification?.status === 'mismatch');
    if (mismatched.length === 0) return;
    for (const plan of mismatched) {
      const first = firstMismatches.get(plan) ?? {
        attempt: plan.attempt,
        verification: plan.verification as Verification,
      };
      firstMismatches.set(plan, first);
      const attempt = await nextAttempt(plan, migrator);
      if (attempt) {
        plan.attempt = attempt;
      } else {
        // The first attempt reads best, so it is the one to report and to mend by hand.
        const refusal = fileRefusal(
          'verification-mismatch',
          plan.path,
          first.verification.reason ?? 'The old and the new page disagree.',
        );
        Object.assign(plan, first, { refusal, isKept: keepFailed });
      }
    }
  }
}

async function nextAttempt({ path, root, attempt }: Plan, migrator: Migrator): Promise<Attempt | undefined> {
  for (const caution of CAUTIONS.slice(CAUTIONS.indexOf(attempt.caution) + 1)) {
    const migration = (await migrator.all([{ path, root, caution }]))[0]?.[1];
    if (migration?.status === 'migrated') return { caution, migration };
  }
  return undefined;
}
