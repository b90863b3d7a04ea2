import path from 'node:path';
import { nameBelow } from '../../disk/paths.js';
import { connectedGroups, groupBy } from '../../model/collections.js';
import { fileRefusal } from '../../model/errors.js';
import type { Refusal, Warning } from '../../model/migration.js';
import type { PlannedChange } from '../../write/destination.js';
import { plainTextOf } from '../../write/same-text.js';
import { helperEdits, type Proposal, sameMaps, willBeWritten } from '../proposal.js';
import type { Dispatcher } from '../threads/dispatcher.js';
import type { Edit } from '../threads/messages.js';
import { copyNameOf, withoutCopyNames } from './copy-names.js';
import { filesBehind, HandBack } from './hand-back.js';
import { reasonToCopy } from './reason-to-copy.js';
import { refuseSupportClashes } from './support-file.js';
import { HelperTree, type TreeAccess } from './tree.js';
import { claimsOf, findLosers, type Loss, type Version } from './versions.js';

/** Each round settles one level of helpers that load helpers. */
const MAX_ROUNDS = 12;

export interface Surroundings extends TreeAccess {
  dispatcher: Dispatcher;
}

/** What one proposal writes for the sake of pages that earlier runs migrated. */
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
  /** How each proposal stood before it lost a conflict, which it may win once the winner drops out. */
  private readonly losers = new WeakMap<Proposal, Pick<Proposal, 'refusal' | 'isKept'>>();

  constructor(private readonly surroundings: Surroundings) {
    this.tree = new HelperTree(surroundings);
  }

  /** Sets `ties`, so that `unitsOf` keeps together the proposals that may point the same file back at its helpers. */
  async tie(proposals: Proposal[]): Promise<void> {
    await this.findUsersFor(proposals);
    for (const [helper, [first]] of wishesOf(proposals)) first?.proposal.ties.push(...filesBehind(helper, this.tree));
  }

  /** Sets `copies` and `migration` of each proposal, so that the proposals agree with each other and with the tree. */
  async reconcile(proposals: Proposal[]): Promise<void> {
    for (const proposal of proposals) {
      Object.assign(proposal, { copies: new Map(), migration: proposal.attempt.migration }, this.losers.get(proposal));
      this.losers.delete(proposal);
    }
    refuseSupportClashes(proposals, this.tree);
    await this.findUsersFor(proposals);
    const copied = new Set<string>();
    // A loser keeps loading the originals, so more helpers may need a copy.
    do await this.pointAtCopies(proposals, copied);
    while (this.refuseLosers(proposals));
  }

  /** Reserves the copies that these proposals are about to write. */
  promise(proposals: Proposal[]): void {
    for (const proposal of proposals.filter(willBeWritten)) {
      for (const { copy, bytes } of claimsOf(proposal))
        if (!this.versionOf(copy)) this.promised.set(copy, { bytes, page: proposal.path });
    }
  }

  /** Gives copies their helpers' names back. Call once, with the proposals that are about to be written. */
  handBack(proposals: Proposal[]): Map<Proposal, Aftercare> {
    const aftercare = new Map<Proposal, Aftercare>();
    const rewritten = [...wishesOf(proposals).values()]
      .flatMap((wishes) => wishes.slice(0, 1))
      .filter(({ proposal, helper }) => !proposal.copies.has(helper) && this.tree.copies.of(helper).length > 0);
    if (rewritten.length === 0) return aftercare;
    const edited = new Set(proposals.flatMap((proposal) => proposal.migration.edits.map((edit) => edit.path)));
    const isBusy = (file: string): boolean => edited.has(file) || this.handedBack.has(file);
    for (const group of connectedGroups(rewritten, ({ helper, page }) => [page, ...filesBehind(helper, this.tree)])) {
      const helpers = new Map(group.map(({ helper, bytes }) => [helper, bytes]));
      const { changes, warnings } = new HandBack(helpers, this.tree, isBusy);
      changes.forEach((change) => this.handedBack.add(change.path));
      aftercare.set(group[0]?.proposal as Proposal, { helpers: [...helpers.keys()], changes, warnings });
    }
    return aftercare;
  }

  warningsFor(proposal: Proposal): Warning[] {
    return [...proposal.copies].map(([helper, copy]) => ({
      code: 'helper-copied',
      file: helper,
      message: `${this.reasons.get(helper)}, so the page now loads a migrated copy, ${path.basename(copy)}.`,
    }));
  }

  private async findUsersFor(proposals: Proposal[]): Promise<void> {
    if (proposals.some((proposal) => helperEdits(proposal).length > 0)) await this.tree.findUsers();
  }

  private async pointAtCopies(proposals: Proposal[], copied: Set<string>): Promise<void> {
    for (let round = 1; ; round++) {
      const live = proposals.filter(willBeWritten);
      this.addHelpersToCopy(live, copied);
      const stale = live.flatMap((proposal) => {
        const edits = helperEdits(proposal).filter((edit) => copied.has(edit.path));
        const copies = new Map(edits.map((edit) => [edit.path, this.copyFor(edit)]));
        const task = { proposal, path: proposal.path, root: proposal.root, caution: proposal.attempt.caution, copies };
        return sameMaps(proposal.copies, copies) ? [] : [task];
      });
      if (stale.length === 0) return;
      for (const [{ proposal, copies }, outcome] of await this.surroundings.dispatcher.all(stale)) {
        if (outcome.status === 'migrated' && round < MAX_ROUNDS) {
          Object.assign(proposal, { copies, migration: outcome });
        } else {
          const unsettled = fileRefusal(
            'helper-conflict',
            proposal.path,
            'The page and the migrated copies of its helpers could not be made to agree.',
          );
          Object.assign(proposal, {
            refusal: outcome.status === 'declined' ? outcome.refusal : unsettled,
            isKept: false,
          });
        }
      }
    }
  }

  private addHelpersToCopy(proposals: Proposal[], copied: Set<string>): void {
    const wishesByHelper = wishesOf(proposals);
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

  private refuseLosers(proposals: Proposal[]): boolean {
    const losses = findLosers(proposals.filter(willBeWritten), (copy) => this.versionOf(copy));
    for (const loss of losses) {
      const { proposal } = loss;
      this.losers.set(proposal, { refusal: proposal.refusal, isKept: proposal.isKept });
      Object.assign(proposal, { refusal: this.refusalFor(loss), isKept: false });
    }
    return losses.length > 0;
  }

  private refusalFor({ proposal, helper, copy, winner }: Loss): Refusal {
    const name = (file: string): string => nameBelow(proposal.root, file);
    const needs = `The page needs another version of ${name(helper)} than`;
    if (winner.page)
      return fileRefusal('helper-conflict', helper, `${needs} ${name(winner.page)}, and a helper gets only one copy.`);
    const [user] = this.tree.users.of(copy) ?? [];
    const use = user ? `${name(user)} loads` : 'nothing seems to load, so that you could move it away';
    const message = `${needs} ${name(copy)}, which ${use}. ${this.reasons.get(helper)}, so it cannot be rewritten.`;
    return fileRefusal('helper-conflict', helper, message);
  }
}

function wishesOf(
  proposals: Proposal[],
): Map<string, { proposal: Proposal; page: string; helper: string; bytes: Uint8Array }[]> {
  const wishes = proposals.flatMap((proposal) =>
    helperEdits(proposal).map((edit) => ({ proposal, page: proposal.path, helper: edit.path, bytes: edit.after })),
  );
  return groupBy(wishes, (wish) => wish.helper);
}
