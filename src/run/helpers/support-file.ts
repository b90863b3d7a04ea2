import type { PlannedChange } from '../../write/destination.js';
import { supportClash } from '../../write/errors.js';
import { sameText } from '../../write/same-text.js';
import { type Proposal, willBeWritten } from '../proposal.js';
import type { HelperTree } from './tree.js';

/** Fails the proposals that need the support file, where another file has its name. */
export function refuseSupportClashes(proposals: Proposal[], tree: HelperTree): void {
  for (const proposal of proposals.filter(willBeWritten)) {
    const { support } = proposal.migration;
    const present = support && tree.original(support.path);
    if (present && !sameText(present, support.bytes))
      Object.assign(proposal, { refusal: supportClash(support.path).toRefusal(), isKept: false });
  }
}

/** Every page that needs the file lists it, so that none depends on another's unit. Whichever comes first writes it. */
export function supportChanges({ migration: { support } }: Proposal, tree: HelperTree): PlannedChange[] {
  if (!support || tree.original(support.path)) return [];
  return [{ action: 'create', path: support.path, after: support.bytes, isSupport: true }];
}
