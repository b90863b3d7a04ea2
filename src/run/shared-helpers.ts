import fs from 'node:fs';
import path from 'node:path';
import type { HelperUsers } from '../find/helper-users.js';
import { baselineOf, isDocument, nameBelow, realPathOf } from '../find/paths.js';
import { fileRefusal } from '../model/errors.js';
import type { Warning } from '../model/migration.js';
import type { Destination } from '../write/destination.js';
import { CopyNames } from './copy-names.js';
import { groupBy } from './groups.js';
import type { Migrator } from './migrator.js';
import { filesOf, helperEdits, type Plan, sameBytes, sameMaps, willBeWritten } from './plan.js';

/** Each round settles one level of helpers that load helpers. */
const MAX_ROUNDS = 12;

export interface Surroundings {
  migrator: Migrator;
  destination: Destination;
  /** Scans the whole root, so it is called only once a helper has to change. */
  findUsers: () => HelperUsers;
  /** The pages of this run that are js-test tests in their own right. */
  tests: ReadonlySet<string>;
}

/** The pages that change one helper, and the bytes that each wants it to have. */
type Wishes = { page: string; bytes: Uint8Array }[];

/** Decides for each helper that must change whether it is rewritten, or stays and gets a migrated copy. */
export class SharedHelpers {
  private users: HelperUsers | undefined;
  /** The copies of earlier batches, which a dry run or an output folder leaves no trace of in the tree. */
  private readonly promised = new Map<string, Uint8Array>();
  /** Why each copied helper has to stay. */
  private readonly reasons = new Map<string, string>();

  constructor(private readonly surroundings: Surroundings) {}

  /** Sets `copies` and `migration` of each plan, so that the plans agree with each other and with the tree. */
  async reconcile(plans: Plan[]): Promise<void> {
    for (const plan of plans) Object.assign(plan, { copies: new Map(), migration: plan.attempt.migration });
    const copied = new Set<string>();
    for (let round = 1; ; round++) {
      const live = plans.filter(willBeWritten);
      this.addHelpersToCopy(live, copied);
      const names = new CopyNames(this.promised);
      const stale = live
        .map((plan) => ({
          plan,
          path: plan.path,
          root: plan.root,
          caution: plan.attempt.caution,
          copies: copiesFor(plan, copied, names),
        }))
        .filter(({ plan, copies }) => !sameMaps(plan.copies, copies));
      if (stale.length === 0) return;
      for (const [{ plan, copies }, outcome] of await this.surroundings.migrator.all(stale)) {
        if (outcome.status === 'migrated' && round < MAX_ROUNDS) {
          Object.assign(plan, { copies, migration: outcome });
        } else {
          const unsettled = fileRefusal(
            'helper-conflict',
            plan.path,
            'The page and the migrated copies of its helpers could not be made to agree.',
          );
          Object.assign(plan, { refusal: outcome.status === 'declined' ? outcome.refusal : unsettled, isKept: false });
        }
      }
    }
  }

  /** Reserves the names of the copies that these plans are about to write. */
  promise(plans: Plan[]): void {
    for (const plan of plans.filter(willBeWritten)) {
      const files = filesOf(plan);
      for (const copy of plan.copies.values()) this.promised.set(copy, files.get(copy) as Uint8Array);
    }
  }

  warningsFor(plan: Plan): Warning[] {
    return [...plan.copies].map(([helper, copy]) => ({
      code: 'helper-copied',
      file: helper,
      message: `${this.reasons.get(helper)}, so the page now loads a migrated copy, ${path.basename(copy)}.`,
    }));
  }

  private addHelpersToCopy(plans: Plan[], copied: Set<string>): void {
    const edits = plans.flatMap((plan) =>
      helperEdits(plan).map((edit) => ({ helper: edit.path, page: plan.path, bytes: edit.after })),
    );
    const wishesByHelper = groupBy(edits, (edit) => edit.helper);
    // The original of a copied helper stays behind, and what it loads must then stay too.
    for (let known = -1; known !== copied.size;) {
      known = copied.size;
      for (const [helper, wishes] of wishesByHelper) {
        const reason = copied.has(helper) ? undefined : this.reasonToCopy(helper, wishes, copied);
        if (!reason) continue;
        copied.add(helper);
        this.reasons.set(helper, reason);
      }
    }
  }

  private reasonToCopy(helper: string, wishes: Wishes, copied: ReadonlySet<string>): string | undefined {
    const isAgreed = wishes.every((wish) => sameBytes(wish.bytes, wishes[0]?.bytes ?? wish.bytes));
    if (!isAgreed) return 'Its pages need different versions of this helper';
    if (this.isTest(helper)) return 'This helper is a test in its own right';
    if (this.surroundings.destination.obstacle(helper) || realPathOf(helper) !== helper) {
      return 'This helper is read-only, or reached by a link';
    }

    // Every chain of files that leads to the helper must start at one of the pages that want it changed.
    const pages = new Set(wishes.map((wish) => wish.page));
    const users = (this.users ??= this.surroundings.findUsers());
    const reached = new Set([helper]);
    for (const file of reached) {
      if (pages.has(file)) continue;
      const loaders = users.of(file);
      if (!loaders && file === helper) return 'Other pages may load this helper';
      if (!loaders || (file !== helper && (loaders.length === 0 || copied.has(file) || this.isTest(file)))) {
        return `${nameBelow(path.dirname(helper), file)} may still need this helper as it is`;
      }
      loaders.forEach((loader) => reached.add(loader));
    }
    return undefined;
  }

  private isTest(file: string): boolean {
    return this.surroundings.tests.has(file) || (isDocument(file) && fs.existsSync(baselineOf(file)));
  }
}

function copiesFor(plan: Plan, copied: ReadonlySet<string>, names: CopyNames): Map<string, string> {
  const edits = helperEdits(plan).filter((edit) => copied.has(edit.path));
  return new Map(edits.map((edit) => [edit.path, names.nameFor(edit.path, edit.after)]));
}
