import { connectedGroups } from '../../model/collections.js';
import type { Warning } from '../../model/migration.js';
import type { PlannedChange } from '../../write/destination.js';
import type { Proposal } from '../proposal.js';
import { filesBehind, HandBack } from './hand-back.js';
import type { Placement } from './placement.js';
import type { HelperTree } from './tree.js';
import { wishesOf } from './wishes.js';

/** What ties one proposal to rewritten helpers, and what it writes for the sake of pages that earlier runs migrated. */
export interface Aftercare {
  /** The rewritten helpers that it depends on. */
  helpers: string[];
  changes: PlannedChange[];
  warnings: Warning[];
}

/** @param handedBack The files that earlier batches pointed back or deleted. Those of this one are added. */
export function aftercareOf(
  proposals: Proposal[],
  placement: Placement,
  tree: HelperTree,
  handedBack: Set<string>,
): Map<Proposal, Aftercare> {
  const aftercare = new Map<Proposal, Aftercare>();
  const rewritten = [...wishesOf(proposals).values()].flatMap(
    (wishes) =>
      wishes.find(({ proposal, helper }) => !proposal.copies.has(helper) || placement.swappedCopyOf(helper)) ?? [],
  );
  // A page that takes a copy while others take the helper is written with them, or it could be left without either.
  for (const proposal of proposals) {
    const helpers = [...proposal.copies.keys()].filter((helper) => !placement.stays(helper));
    if (helpers.length > 0) aftercare.set(proposal, { helpers, changes: [], warnings: [] });
  }
  const withCopies = rewritten.filter(({ helper }) => tree.copies.of(helper).length > 0);
  if (withCopies.length === 0) return aftercare;
  const inUse = new Set(
    proposals.flatMap(({ migration, copies }) => [...migration.edits.map((edit) => edit.path), ...copies.values()]),
  );
  const isBusy = (file: string): boolean => inUse.has(file) || handedBack.has(file);
  const groups = connectedGroups(withCopies, ({ helper, proposal }) => [proposal, ...filesBehind(helper, tree)]);
  for (const group of groups) {
    const { proposal } = group[0]!;
    const helpers = new Map(group.map(({ helper, bytes }) => [helper, bytes]));
    const { changes, warnings } = new HandBack(helpers, (helper) => placement.swappedCopyOf(helper), tree, isBusy);
    changes.forEach((change) => handedBack.add(change.path));
    const shared = aftercare.get(proposal)?.helpers ?? [];
    aftercare.set(proposal, { helpers: [...shared, ...helpers.keys()], changes, warnings });
  }
  return aftercare;
}
