import path from 'node:path';
import { groupBy } from '../../model/collections.js';
import type { Warning } from '../../model/migration.js';
import { helperEdits, type Proposal, replaceEdit, sameMaps, willBeWritten } from '../proposal.js';
import type { Dispatcher } from '../threads/dispatcher.js';
import type { JobOutcome, Job } from '../threads/messages.js';
import { type Aftercare, aftercareOf } from './aftercare.js';
import { conflictRefusal, unsettledRefusal } from './conflict-refusal.js';
import { CopyChoice } from './copy-choice.js';
import { originalOf } from './copy-names.js';
import { sameApartFromNote, withNote } from './copy-note.js';
import { filesBehind } from './hand-back.js';
import { OtherUsers } from './other-users.js';
import { Placement } from './placement.js';
import { repointed } from './repoint.js';
import { shareLinks } from './shared-links.js';
import { refuseSupportClashes } from './support-file.js';
import { HelperTree, type TreeAccess } from './tree.js';
import { claimsOf, findLosers, type HelperVersion } from './versions.js';
import { wishesOf } from './wishes.js';

/** Each round settles one level of helpers that load helpers. */
const MAX_ROUNDS = 12;

export type { Aftercare };

type Repointing = Job & Pick<Proposal, 'copies'> & { proposal: Proposal };

export interface Surroundings extends TreeAccess {
  dispatcher: Dispatcher;
}

/** Decides for each helper that must change whether it is rewritten, or stays and gets its one migrated copy. */
export class SharedHelpers {
  readonly tree: HelperTree;
  /** The copies of earlier batches, which a dry run or an output folder leaves no trace of in the tree. */
  private readonly promised = new Map<string, HelperVersion>();
  /** The files that earlier batches pointed back or deleted. */
  private readonly handedBack = new Set<string>();
  private readonly choice: CopyChoice;
  private readonly otherUsers: OtherUsers;
  /** That of the proposals that were reconciled last. */
  private placement: Placement;
  /** How each proposal stood before it lost a conflict, which it may win once the winner drops out. */
  private readonly losers = new WeakMap<Proposal, Pick<Proposal, 'refusal' | 'isKept'>>();

  constructor(private readonly surroundings: Surroundings) {
    this.tree = new HelperTree(surroundings);
    this.choice = new CopyChoice(this.tree);
    this.otherUsers = new OtherUsers(this.tree, surroundings.dispatcher);
    this.placement = new Placement(this.tree, this.choice);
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
    this.choice.reset(proposals);
    this.placement = new Placement(this.tree, this.choice);
    // A loser keeps loading the originals, so more helpers may need a copy.
    do await this.pointAtCopies(proposals);
    while (this.dropMisfits(proposals) || this.refuseLosers(proposals));
    await this.noteRivals(proposals);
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
    return aftercareOf(proposals, this.placement, this.tree, this.handedBack);
  }

  warningsFor(proposal: Proposal): Warning[] {
    return [...proposal.copies].map(([helper, copy]) => {
      const reason = this.placement.reasonFor(proposal, helper)?.text;
      const message = `${reason}, so the page now loads a migrated copy, ${path.basename(copy)}.`;
      return { code: 'helper-copied', file: helper, message };
    });
  }

  private async findUsersFor(proposals: Proposal[]): Promise<void> {
    if (proposals.some((proposal) => helperEdits(proposal).length > 0)) await this.tree.findUsers();
  }

  private async pointAtCopies(proposals: Proposal[]): Promise<void> {
    for (let round = 1; ; round++) {
      const live = proposals.filter(willBeWritten);
      this.placement.update(live);
      const stale = live.flatMap((proposal) => {
        const copies = this.copiesFor(proposal);
        const task = { proposal, path: proposal.path, root: proposal.root, caution: proposal.attempt.caution, copies };
        return sameMaps(proposal.copies, copies) ? [] : [task];
      });
      if (stale.length === 0) return shareLinks(live);
      for (const [{ proposal, copies }, outcome] of await this.applyCopies(stale)) {
        if (outcome.status === 'migrated' && round < MAX_ROUNDS) {
          Object.assign(proposal, { copies, migration: { ...outcome, support: proposal.migration.support } });
        } else {
          const refusal = outcome.status === 'declined' ? outcome.refusal : unsettledRefusal(proposal.path);
          Object.assign(proposal, { refusal, isKept: false });
        }
      }
    }
  }

  private async applyCopies(tasks: Repointing[]): Promise<[Repointing, JobOutcome][]> {
    const [done, left]: [[Repointing, JobOutcome][], Repointing[]] = [[], []];
    for (const task of tasks) {
      const migration = repointed(task.proposal, task.copies, this.tree);
      if (migration) done.push([task, migration]);
      else left.push(task);
    }
    return [...done, ...(await this.surroundings.dispatcher.all(left))];
  }

  private copiesFor(proposal: Proposal): Map<string, string> {
    const copied = helperEdits(proposal).filter((edit) => this.placement.reasonFor(proposal, edit.path));
    return new Map(
      copied.map(({ path: helper, after: bytes }) => [helper, this.choice.copyFor({ proposal, helper, bytes })]),
    );
  }

  private versionOf(copy: string): HelperVersion | undefined {
    if (this.placement.swappedCopyOf(originalOf(copy)) === copy) return undefined;
    const bytes = this.tree.original(copy);
    return bytes ? { bytes } : this.promised.get(copy);
  }

  /** An old copy may have the page's text, but load the old copy of another helper. The page then needs a new one. */
  private dropMisfits(proposals: Proposal[]): boolean {
    const misfits = proposals.filter(willBeWritten).flatMap((proposal) =>
      claimsOf(proposal)
        .filter((claim) => this.choice.fittingCopy({ proposal, ...claim }) === claim.copy)
        .filter(({ copy, bytes }) => !sameApartFromNote(this.tree.original(copy)!, bytes))
        .map(({ copy }) => ({ proposal, copy })),
    );
    for (const { proposal, copy } of misfits) this.choice.reject(proposal, copy);
    return misfits.length > 0;
  }

  private refuseLosers(proposals: Proposal[]): boolean {
    const losses = findLosers(proposals.filter(willBeWritten), (copy) => this.versionOf(copy));
    for (const loss of losses) {
      const { proposal, helper } = loss;
      const refusal = conflictRefusal(loss, this.placement.reasonFor(proposal, helper)!, this.tree);
      this.losers.set(proposal, { refusal: proposal.refusal, isKept: proposal.isKept });
      Object.assign(proposal, { refusal, isKept: false });
    }
    return losses.length > 0;
  }

  /** Ends each new copy with a note of the other versions that its helper's pages need, if there are any. */
  private async noteRivals(proposals: Proposal[]): Promise<void> {
    const claims = proposals
      .filter(willBeWritten)
      .flatMap((proposal) => claimsOf(proposal).map((claim) => ({ proposal, ...claim })))
      .filter(({ helper, copy }) => this.placement.stays(helper) && !this.tree.original(copy));
    const known = new Set(proposals.map((proposal) => proposal.path));
    for (const [copy, sharing] of groupBy(claims, (claim) => claim.copy)) {
      const { proposal: first, helper, bytes } = sharing[0]!;
      const versions = new Set([
        ...proposals.flatMap((proposal) => this.choice.firstVersionOf(proposal, helper) ?? []),
        ...(await this.otherUsers.versionsOf(helper, first.root, known)),
      ]);
      versions.delete(this.choice.idOf(bytes));
      const after = this.promised.get(copy)?.bytes ?? withNote(copy, bytes, [...versions].sort());
      if (after === bytes) continue;
      for (const { proposal } of sharing) replaceEdit(proposal, helper, after);
    }
  }
}
