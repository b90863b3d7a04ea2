import type * as t from '@babel/types';
import type { Task, Value, Writable } from './model.js';

const MAX_CHAIN = 300;

/** The functions that were passed to the calls which made this callback. */
export function sequelsOf(callback: Value | undefined): t.Node[] {
  const sequels: t.Node[] = [];
  let environment = callback?.kind === 'object' ? callback.closure?.environment : undefined;
  for (; environment; environment = environment.parent) {
    if (!environment.owner) continue;
    for (const { value } of environment.cells.values())
      if (value?.kind === 'object' && value.closure && value.createdAt < environment.createdAt)
        sequels.push(value.closure.node);
  }
  return sequels;
}

/**
 * Ends a chain of callbacks that asks for itself again. Where the source tells when it stops, it is followed link by
 * link. Otherwise one more link stands for all the rest.
 */
export function admit(task: Writable<Task>): boolean {
  let links = 0;
  let isOpenEnded = !task.isOneShot;
  for (let earlier = task.parent; earlier; earlier = earlier.parent) {
    if (isSameLink(earlier, task)) {
      if (!earlier.isOneShot) return false;
      if (links++ === 0 && (isOpenEnded || earlier.guard !== task.guard)) links = MAX_CHAIN;
    }
    isOpenEnded ||= !earlier.isOneShot;
  }
  if (links >= MAX_CHAIN) Object.assign(task, { isOneShot: false, repeats: true, standsForRest: task.isOneShot });
  return true;
}

function isSameLink(earlier: Task, { fn, node, sequels = [] }: Task): boolean {
  return earlier.fn === fn && earlier.node === node && sequels.every((next) => earlier.sequels?.includes(next));
}
