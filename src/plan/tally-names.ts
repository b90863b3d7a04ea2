import type { Tally } from '../ledger/pins.js';
import type { Facts } from './facts.js';
import { unusedName } from './renames.js';

/** The list that shared helpers and the support file add to. */
export const SHARED_LIST = 'logged_lines';

/** Names each counter by what it counts, as in `clickCount`, and the list by what is in it. */
export function planTallyNames({ account, analysis }: Facts): Map<Tally, string> {
  const names = new Map<Tally, string>();
  for (const tally of account.tallies) {
    const [mark] = tally.marks;
    const stem =
      mark!.kind === 'label' && /^[A-Za-z]\w{1,24}$/.test(mark!.label)
        ? mark!.label.replace(/^[A-Z](?=[a-z])/, (first) => first.toLowerCase())
        : 'check';
    const candidates =
      tally.kind === 'counter'
        ? [`${stem}Count`, `${stem}Runs`, `${stem}Total`]
        : holdsEvents(tally)
          ? ['events', 'eventLog']
          : ['values', 'loggedValues'];
    const taken = new Set(names.values());
    names.set(
      tally,
      tally.isShared ? SHARED_LIST : unusedName(analysis, ...candidates.filter((name) => !taken.has(name))),
    );
  }
  return names;
}

/** Whether a list is about callbacks and their order, and not about values. */
export function holdsEvents({ marks, entries }: Tally): boolean {
  return (
    marks.every(({ kind }) => kind === 'label') ||
    entries.some(({ claim: { print } }) => print.task.trigger === 'event' && !print.task.isOneShot)
  );
}

/** The flag by which a page lets its helpers print an exception. */
export const EXPECTS_ERRORS = 'expects_errors';
