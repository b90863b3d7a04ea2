import { supportClash } from '../../write/errors.js';
import type { PlannedChange } from '../../write/destination.js';
import { sameText } from '../../write/same-text.js';
import { type Plan, willBeWritten } from '../plan.js';
import type { HelperTree } from './tree.js';

/** Fails the plans that need the support file, where another file has its name. */
export function refuseSupportClashes(plans: Plan[], tree: HelperTree): void {
  for (const plan of plans.filter(willBeWritten)) {
    const { support } = plan.migration;
    const present = support && tree.original(support.path);
    if (present && !sameText(present, support.bytes))
      Object.assign(plan, { refusal: supportClash(support.path).toRefusal(), isKept: false });
  }
}

/** Every page that needs the file lists it, so that none depends on another's unit. Whichever comes first writes it. */
export function supportChanges({ migration: { support } }: Plan, tree: HelperTree): PlannedChange[] {
  if (!support || tree.original(support.path)) return [];
  return [{ action: 'create', path: support.path, after: support.bytes, isSupport: true }];
}
