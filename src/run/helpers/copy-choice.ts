import { append } from '../../model/collections.js';
import { helperEdits, type Proposal } from '../proposal.js';
import { freeCopyName } from './copy-names.js';
import { rivalsNotedIn, versionIdOf } from './copy-note.js';
import type { HelperTree } from './tree.js';
import type { Wish } from './wishes.js';

/** Which copy a page is to load: one of the tree's that has its text, or else a new one. */
export class CopyChoice {
  private readonly ids = new WeakMap<Uint8Array, string>();
  private readonly firstVersions = new WeakMap<Proposal, Map<string, Uint8Array>>();
  private readonly misfits = new Map<Proposal, string[]>();

  constructor(private readonly tree: HelperTree) {}

  /** Call whenever the proposals start afresh from their attempts. */
  reset(proposals: Proposal[]): void {
    this.misfits.clear();
    for (const proposal of proposals.filter((each) => !this.firstVersions.has(each)))
      this.firstVersions.set(proposal, new Map(helperEdits(proposal).map(({ path, after }) => [path, after])));
  }

  /** It may be a copy with another text. The page then loses it, and fails. */
  copyFor(wish: Wish): string {
    const isTaken = (file: string): boolean => this.tree.original(file) !== undefined;
    return this.fittingCopy(wish) ?? this.rivalCopy(wish) ?? freeCopyName(wish.helper, isTaken);
  }

  /** Judged without the names of the copies that it loads, which are not all chosen yet. */
  fittingCopy({ proposal, helper, bytes }: Wish): string | undefined {
    return this.copiesOf(helper).find(
      ({ copy, text }) => this.idOf(text) === this.idOf(bytes) && !this.misfits.get(proposal)?.includes(copy),
    )?.copy;
  }

  /** Takes a fitting copy back, which turned out to load other copies than the page does. */
  reject(proposal: Proposal, copy: string): void {
    append(this.misfits, proposal, copy);
  }

  /** The copy that this release gave another text: its note says so, or it has that of the page's first plan. */
  rivalCopy({ proposal, helper, bytes }: Wish): string | undefined {
    const first = this.firstVersionOf(proposal, helper);
    return this.copiesOf(helper).find(
      ({ text }) =>
        this.idOf(text) !== this.idOf(bytes) &&
        (this.idOf(text) === first || rivalsNotedIn(text).includes(this.idOf(bytes))),
    )?.copy;
  }

  /** The id of the version that a later run would start from. */
  firstVersionOf(proposal: Proposal, helper: string): string | undefined {
    const bytes = this.firstVersions.get(proposal)?.get(helper);
    return bytes && this.idOf(bytes);
  }

  idOf(bytes: Uint8Array): string {
    let id = this.ids.get(bytes);
    if (!id) this.ids.set(bytes, (id = versionIdOf(bytes)));
    return id;
  }

  private copiesOf(helper: string): { copy: string; text: Uint8Array }[] {
    return this.tree.copies.of(helper).map((copy) => ({ copy, text: this.tree.original(copy) ?? new Uint8Array() }));
  }
}
