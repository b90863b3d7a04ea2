import { comparePaths } from '../../disk/paths.js';
import { CAUTIONS } from '../../model/migration.js';
import { sameBytes } from '../../write/same-text.js';
import type { Proposal } from '../proposal.js';
import type { CopyChoice } from './copy-choice.js';
import { canHandBackAlone } from './hand-back.js';
import { type CopyReason, reasonToCopy, TOO_MANY_VERSIONS } from './reason-to-copy.js';
import type { HelperTree } from './tree.js';
import { type Wish, wishesOf } from './wishes.js';

const TWO_VERSIONS: CopyReason = { text: 'Other pages need another version of this helper' };

/**
 * Which pages load a copy of which helper. A helper that nothing needs as it is can serve two versions, one under
 * its own name and one as the copy: `a.js` may be the script of `a.html` and the worker of `a-workers.html`.
 */
export class Placement {
  /** The helpers that stay as they are. */
  private readonly staying = new Map<string, CopyReason>();
  /** The pages that get the copy of a helper that is rewritten for other pages. */
  private readonly moved = new Map<string, Set<Proposal>>();
  /** By helper, the copy whose pages get the helper's name, and leave theirs to the pages of this run. */
  private readonly swapped = new Map<string, string>();

  constructor(
    private readonly tree: HelperTree,
    private readonly choice: CopyChoice,
  ) {}

  /** It only ever adds copies, so that calling it again and again comes to an end. */
  update(proposals: Proposal[]): void {
    for (const [helper, wishes] of wishesOf(proposals)) {
      if (this.staying.has(helper)) continue;
      const pages = wishes.map((wish) => wish.proposal.path);
      const reason = reasonToCopy(helper, pages, this.tree) ?? this.divide(helper, wishes);
      if (reason) this.staying.set(helper, reason);
    }
  }

  /** Undefined where the page loads the helper itself. */
  reasonFor(proposal: Proposal, helper: string): CopyReason | undefined {
    return this.staying.get(helper) ?? (this.moved.get(helper)?.has(proposal) ? TWO_VERSIONS : undefined);
  }

  stays(helper: string): boolean {
    return this.staying.has(helper);
  }

  swappedCopyOf(helper: string): string | undefined {
    return this.stays(helper) ? undefined : this.swapped.get(helper);
  }

  private divide(helper: string, wishes: Wish[]): CopyReason | undefined {
    const moved = this.moved.get(helper);
    const versions = versionsAmong(wishes.filter((wish) => !moved?.has(wish.proposal)));
    if (versions.length === 1 && !moved) this.considerSwap(helper, wishes);
    if (versions.length < 2) return undefined;
    if (moved || versions.length > 2) return TOO_MANY_VERSIONS;
    const [leaving = []] = versions.sort((a, b) => this.compareForCopy(a, b));
    this.moved.set(helper, new Set(leaving.map((wish) => wish.proposal)));
    return undefined;
  }

  /** An earlier run had to give the copy to its own pages. One run for all might have given it to these. */
  private considerSwap(helper: string, wishes: Wish[]): void {
    const copy = this.choice.rivalCopy(wishes[0]!);
    if (!copy || !canHandBackAlone(copy, this.tree)) return;
    const [theirFirst, ...theirs] = this.tree.users.of(copy)!.toSorted(comparePaths);
    const [ourFirst, ...ours] = wishes.map((wish) => wish.proposal.path).sort(comparePaths);
    if (!theirFirst || (ours.length - theirs.length || comparePaths(ourFirst!, theirFirst)) > 0) return;
    this.swapped.set(helper, copy);
    this.moved.set(helper, new Set(wishes.map((wish) => wish.proposal)));
  }

  /** The copy goes to the version that has one already, or can get one, then to the rarer and the more cautious. */
  private compareForCopy(a: Wish[], b: Wish[]): number {
    const costOf = ([wish]: Wish[]): number =>
      this.choice.fittingCopy(wish!) ? 0 : this.choice.rivalCopy(wish!) ? 2 : 1;
    const cautionOf = ([wish]: Wish[]): number => CAUTIONS.indexOf(wish!.proposal.attempt.caution);
    return costOf(a) - costOf(b) || a.length - b.length || cautionOf(b) - cautionOf(a);
  }
}

function versionsAmong(wishes: Wish[]): Wish[][] {
  const versions: Wish[][] = [];
  for (const wish of wishes) {
    const version = versions.find(([first]) => sameBytes(first!.bytes, wish.bytes));
    if (version) version.push(wish);
    else versions.push([wish]);
  }
  return versions;
}
