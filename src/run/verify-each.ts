import { availableParallelism } from 'node:os';
import type { Candidate, Verification, Verifier } from '../model/verification.js';

/** Each takes a tab or a shell. Pages spend much of their time waiting, so there are more than cores. */
const PAGES_AT_ONCE = Math.min(2 * availableParallelism(), 12);

/** What a project's own runner gets at a time, and so the most that an interrupt costs there. */
export const RUNNER_BATCH_SIZE = 300;

/** A project's own runner is slow to start, and edits the tree while it runs. So it takes pages in large batches. */
export function takesBatches({ runner }: Verifier): boolean {
  return runner === 'chromium' || runner === 'webkit';
}

export interface Listener<Item> {
  /** For the progress bar. Under a project's own runner it comes long before `onVerified`. */
  onPageDone?: (page: string) => void;
  /** Called as early as the tree may be written to. */
  onVerified: (item: Item, verification: Verification) => void;
}

/** Hands over each verification as it comes, so that an interrupt loses only the pages that are under way. */
export async function verifyEach<Item>(
  verifier: Verifier,
  items: Item[],
  candidateOf: (item: Item) => Candidate,
  { onPageDone, onVerified }: Listener<Item>,
): Promise<void> {
  if (items.length === 0) return;
  const batches = takesBatches(verifier) ? [items] : items.map((item) => [item]);
  const queue = batches.values();
  const errors: unknown[] = [];
  const work = async (): Promise<void> => {
    for (const batch of queue) {
      if (errors.length > 0) return;
      const verifications = await verifier.verify(batch.map(candidateOf), onPageDone);
      batch.forEach((item, index) => onVerified(item, verifications[index] as Verification));
    }
  };
  await Promise.all(Array.from({ length: PAGES_AT_ONCE }, () => work().catch((error) => errors.push(error))));
  if (errors.length > 0) throw errors[0];
}
