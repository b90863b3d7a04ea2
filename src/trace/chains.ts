import type * as t from '@babel/types';
import type { Thread, Value } from './model.js';

const MAX_CHAIN = 300;

/** The functions that were passed to the calls which made this callback. */
export function sequelsOf(callback: Value | undefined): t.Node[] {
  const sequels: t.Node[] = [];
  let environment = callback?.kind === 'thing' ? callback.closure?.environment : undefined;
  for (; environment; environment = environment.parent) {
    if (!environment.owner) continue;
    for (const { value } of environment.cells.values())
      if (value?.kind === 'thing' && value.closure && value.createdAt < environment.createdAt)
        sequels.push(value.closure.node);
  }
  return sequels;
}

/**
 * Ends a chain of callbacks that asks for itself again. Where the source tells when it stops, it is followed link by
 * link. Otherwise one more link stands for all the rest.
 */
export function admit(thread: Thread): boolean {
  let links = 0;
  let isOpenEnded = !thread.isOneShot;
  for (let earlier = thread.parent; earlier; earlier = earlier.parent) {
    if (isSameLink(earlier, thread)) {
      if (!earlier.isOneShot) return false;
      if (links++ === 0 && (isOpenEnded || earlier.guard !== thread.guard)) links = MAX_CHAIN;
    }
    isOpenEnded ||= !earlier.isOneShot;
  }
  if (links >= MAX_CHAIN) Object.assign(thread, { isOneShot: false, repeats: true });
  return true;
}

function isSameLink(earlier: Thread, { fn, node, sequels = [] }: Thread): boolean {
  return earlier.fn === fn && earlier.node === node && sequels.every((next) => earlier.sequels?.includes(next));
}
