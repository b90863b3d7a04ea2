import path from 'node:path';
import { nameBelow } from '../find/paths.js';
import { fileRefusal } from '../model/errors.js';
import type { Refusal, Warning } from '../model/migration.js';
import type { PlannedChange } from '../write/destination.js';
import { plainTextOf } from '../write/same-text.js';
import { connectedGroups, groupBy } from './groups.js';
import { copyNameOf, withoutCopyNames } from './helpers/copy-names.js';
import { filesBehind, HandBack } from './helpers/hand-back.js';
import { reasonToCopy } from './helpers/reason-to-copy.js';
import { refuseSupportClashes } from './helpers/support-file.js';
import { HelperTree, type TreeAccess } from './helpers/tree.js';
import { claimsOf, findLosers, type Loss, type Version } from './helpers/versions.js';
import type { Migrator } from './migrator.js';
import { helperEdits, type Plan, sameMaps, willBeWritten } from './plan.js';
import type { Edit } from './task.js';

/** Each round settles one level of helpers that load helpers. */
const MAX_ROUNDS = 12;

export interface Surroundings extends TreeAccess {
  migrator: Migrator;
}

/** What one plan writes for the sake of pages that earlier runs migrated. */
export interface Aftercare {
  /** The rewritten helpers that it depends on. */
  helpers: string[];
  changes: PlannedChange[];
  warnings: Warning[];
}

/** Decides for each helper that must change whether it is rewritten, or stays and gets its one migrated copy. */
export class SharedHelpers {
  readonly tree: HelperTree;
  /** The copies of earlier batches, which a dry run or an output folder leaves no trace of in the tree. */
  private readonly promised = new Map<string, Version>();
  /** The files that earlier batches pointed back or deleted. */
  private readonly handedBack = new Set<string>();
  /** Why each copied helper has to stay. */
  private readonly reasons = new Map<string, string>();
  /** How each plan stood before it lost a conflict, which it may win once the winner drops out. */
  private readonly losers = new WeakMap<Plan, Pick<Plan, 'refusal' | 'isKept'>>();

  constructor(private readonly surroundings: Surroundings) {
    this.tree = new HelperTree(surroundings);
  }

  /** Sets `ties`, so that `unitsOf` keeps together the plans that may point the same file back at its helpers. */
  async tie(plans: Plan[]): Promise<void> {
    await this.findUsersFor(plans);
    for (const [helper, [first]] of wishesOf(plans)) first?.plan.ties.push(...filesBehind(helper, this.tree));
  }

  /** Sets `copies` and `migration` of each plan, so that the plans agree with each other and with the tree. */
  async reconcile(plans: Plan[]): Promise<void> {
    for (const plan of plans) {
      Object.assign(plan, { copies: new Map(), migration: plan.attempt.migration }, this.losers.get(plan));
      this.losers.delete(plan);
    }
    refuseSupportClashes(plans, this.tree);
    await this.findUsersFor(plans);
    const copied = new Set<string>();
    // A loser keeps loading the originals, so more helpers may need a copy.
    do await this.pointAtCopies(plans, copied);
    while (this.refuseLosers(plans));
  }

  /** Reserves the copies that these plans are about to write. */
  promise(plans: Plan[]): void {
    for (const plan of plans.filter(willBeWritten)) {
      for (const { copy, bytes } of claimsOf(plan))
        if (!this.versionOf(copy)) this.promised.set(copy, { bytes, page: plan.path });
    }
  }

  /** Gives copies their helpers' names back. Call once, with the plans that are about to be written. */
  handBack(plans: Plan[]): Map<Plan, Aftercare> {
    const aftercare = new Map<Plan, Aftercare>();
    const rewritten = [...wishesOf(plans).values()]
      .flatMap((wishes) => wishes.slice(0, 1))
      .filter(({ plan, helper }) => !plan.copies.has(helper) && this.tree.copies.of(helper).length > 0);
    if (rewritten.length === 0) return aftercare;
    const edited = new Set(plans.flatMap((plan) => plan.migration.edits.map((edit) => edit.path)));
    const isBusy = (file: string): boolean => edited.has(file) || this.handedBack.has(file);
    for (const group of connectedGroups(rewritten, ({ helper, page }) => [page, ...filesBehind(helper, this.tree)])) {
      const helpers = new Map(group.map(({ helper, bytes }) => [helper, bytes]));
      const { changes, warnings } = new HandBack(helpers, this.tree, isBusy);
      changes.forEach((change) => this.handedBack.add(change.path));
      aftercare.set(group[0]?.plan as Plan, { helpers: [...helpers.keys()], changes, warnings });
    }
    return aftercare;
  }

  warningsFor(plan: Plan): Warning[] {
    return [...plan.copies].map(([helper, copy]) => ({
      code: 'helper-copied',
      file: helper,
      message: `${this.reasons.get(helper)}, so the page now loads a migrated copy, ${path.basename(copy)}.`,
    }));
  }

  private async findUsersFor(plans: Plan[]): Promise<void> {
    if (plans.some((plan) => helperEdits(plan).length > 0)) await this.tree.findUsers();
  }

  private async pointAtCopies(plans: Plan[], copied: Set<string>): Promise<void> {
    for (let round = 1; ; round++) {
      const live = plans.filter(willBeWritten);
      this.addHelpersToCopy(live, copied);
      const stale = live.flatMap((plan) => {
        const edits = helperEdits(plan).filter((edit) => copied.has(edit.path));
        const copies = new Map(edits.map((edit) => [edit.path, this.copyFor(edit)]));
        const task = { plan, path: plan.path, root: plan.root, caution: plan.attempt.caution, copies };
        return sameMaps(plan.copies, copies) ? [] : [task];
      });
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

  private addHelpersToCopy(plans: Plan[], copied: Set<string>): void {
    const wishesByHelper = wishesOf(plans);
    // The original of a copied helper stays behind, and what it loads must then stay too.
    for (let known = -1; known !== copied.size;) {
      known = copied.size;
      for (const [helper, wishes] of wishesByHelper) {
        const reason = copied.has(helper) ? undefined : reasonToCopy(helper, wishes, copied, this.tree);
        if (!reason) continue;
        copied.add(helper);
        this.reasons.set(helper, reason);
      }
    }
  }

  /** A numbered copy that an earlier release left will do, where it has the text. */
  private copyFor({ path: helper, after }: Edit): string {
    const name = copyNameOf(helper);
    const earlier = this.tree.copies.of(helper);
    if (earlier.every((copy) => copy === name)) return name;
    const textOf = (bytes: Uint8Array = new Uint8Array()): string => withoutCopyNames(plainTextOf(bytes));
    const wanted = textOf(after);
    return earlier.find((copy) => textOf(this.tree.original(copy)) === wanted) ?? name;
  }

  private versionOf(copy: string): Version | undefined {
    const bytes = this.tree.original(copy);
    return bytes ? { bytes } : this.promised.get(copy);
  }

  private refuseLosers(plans: Plan[]): boolean {
    const losses = findLosers(plans.filter(willBeWritten), (copy) => this.versionOf(copy));
    for (const loss of losses) {
      const { plan } = loss;
      this.losers.set(plan, { refusal: plan.refusal, isKept: plan.isKept });
      Object.assign(plan, { refusal: this.refusalFor(loss), isKept: false });
    }
    return losses.length > 0;
  }

  private refusalFor({ plan, helper, copy, winner }: Loss): Refusal {
    const name = (file: string): string => nameBelow(plan.root, file);
    const needs = `The page needs another version of ${name(helper)} than`;
    if (winner.page)
      return fileRefusal('helper-conflict', helper, `${needs} ${name(winner.page)}, and a helper gets only one copy.`);
    const [user] = this.tree.users.of(copy) ?? [];
    const use = user ? `${name(user)} loads` : 'nothing seems to load, so that you could move it away';
    const message = `${needs} ${name(copy)}, which ${use}. ${this.reasons.get(helper)}, so it cannot be rewritten.`;
    return fileRefusal('helper-conflict', helper, message);
  }
}

function wishesOf(plans: Plan[]): Map<string, { plan: Plan; page: string; helper: string; bytes: Uint8Array }[]> {
  const wishes = plans.flatMap((plan) =>
    helperEdits(plan).map((edit) => ({ plan, page: plan.path, helper: edit.path, bytes: edit.after })),
  );
  return groupBy(wishes, (wish) => wish.helper);
}
