import { groupBy } from '../../model/collections.js';
import { helperEdits, type Proposal } from '../proposal.js';

/** A page that changes a helper, and the bytes that it wants the helper to have. */
export interface Wish {
  proposal: Proposal;
  helper: string;
  bytes: Uint8Array;
}

/** By helper. */
export function wishesOf(proposals: Proposal[]): Map<string, Wish[]> {
  const wishes = proposals.flatMap((proposal) =>
    helperEdits(proposal).map((edit) => ({ proposal, helper: edit.path, bytes: edit.after })),
  );
  return groupBy(wishes, (wish) => wish.helper);
}
