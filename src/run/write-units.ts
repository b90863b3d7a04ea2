import { connectedGroups } from '../model/collections.js';
import { sameApartFromNote } from './helpers/copy-note.js';
import type { HelperTree } from './helpers/tree.js';
import { type Proposal, willBeWritten } from './proposal.js';
import type { Edit } from './threads/messages.js';

/**
 * The groups of reconciled proposals that must be written together: those that edit a file which one of them rewrites.
 * Pages that only load the copy of a helper are independent, since whichever comes first creates it.
 */
export function writeUnitsOf(proposals: Proposal[], tree: HelperTree): Proposal[][] {
  const live = proposals.filter(willBeWritten);
  const rewrites = ({ copies }: Proposal, { path, after }: Edit): boolean => {
    const copy = copies.get(path);
    if (!copy) return true;
    // The copy of an earlier run may be about to trade its text with the helper.
    const present = tree.original(copy);
    return present !== undefined && !sameApartFromNote(present, after);
  };
  const rewritten = new Set(
    live.flatMap((each) => each.migration.edits.filter((edit) => rewrites(each, edit)).map((edit) => edit.path)),
  );
  return connectedGroups(live, ({ migration, ties }) => [
    ...migration.edits.map((edit) => edit.path).filter((file) => rewritten.has(file)),
    ...ties,
  ]);
}
