import type { Claim } from '../ledger/match.js';
import { partitionPoint } from '../model/collections.js';
import { precedes } from '../trace/memory.js';
import type { Print } from '../trace/model.js';
import type { Facts } from './facts.js';
import { mayLoadSlowly, type Lifecycle } from './lifecycle.js';

/** An entry of the list for the moment at which the old page printed TEST COMPLETE. */
export interface EndingEntry {
  /** `finish`: where the test is ended. Otherwise on DOMContentLoaded, when that gets to this object. */
  at: 'finish' | 'document' | 'window';
  /** How many entries come before it. */
  index: number;
}

/** The list is checked a while after the ending, so a callback beside that could move past it unseen. */
export function planEndingEntry(facts: Facts, { form, linger }: Lifecycle): EndingEntry | undefined {
  const { account, analysis, baseline } = facts;
  const { list, control, evidence } = account;
  const ending = baseline?.ending;
  if (!list || !ending || !analysis.document || form === 'sync') return undefined;
  if (form === 'promise' && linger !== 'load') return undefined;
  const { claims } = evidence;
  const split = partitionPoint(claims, ({ lines }) => lines[0]!.number < ending);
  const finishes = form === 'load' ? [] : account.finishes;
  const isTied = ({ task, at }: Print): boolean =>
    finishes.length > 0 && finishes.every((finish) => precedes(task, at, finish.task));
  const isMovable = ({ task }: Print): boolean =>
    control.openTask(task) !== undefined || (task.isAsync && control.isOpen({ guard: task.guard, task }));
  const canMove = (claim: Claim | undefined): boolean =>
    claim !== undefined && isMovable(claim.print) && !isTied(claim.print);
  if (!canMove(claims[split - 1]) && !canMove(claims[split])) return undefined;

  const index = list.offsets[split] ?? list.entries.length;
  const { document, dialect } = analysis;
  if (form === 'load' && (document.epilogues.length > 0 || !dialect.endsAfterLoad)) {
    const hasGap = linger !== 'none' || mayLoadSlowly(analysis);
    const scriptsGoOn = claims.slice(split).some(({ print }) => !print.task.parent);
    return hasGap && !scriptsGoOn ? { at: document.epilogues.length > 0 ? 'document' : 'window', index } : undefined;
  }
  // A finish that comes while the page loads is put off, and so is not where its line is.
  const wasPutOff = claims.slice(0, split).some(({ print }) => finishes.some((finish) => comesAfter(print, finish)));
  return linger === 'none' || wasPutOff ? undefined : { at: 'finish', index };
}

function comesAfter({ task, at }: Print, finish: Print): boolean {
  if (task === finish.task) return at > finish.at && !task.repeats;
  return precedes(finish.task, finish.at, task) && task.isAsync;
}
