import type { Candidate } from '../../model/verification.js';

export interface Batch {
  candidates: Candidate[];
  files: Map<string, Uint8Array>;
}

/** As few batches as possible: candidates share one unless they want different bytes at one path. */
export function splitIntoBatches(candidates: Candidate[]): Batch[] {
  const batches: Batch[] = [];
  for (const candidate of candidates) {
    const fits = ({ files }: Batch): boolean =>
      [...candidate.files].every(([file, bytes]) => Buffer.compare(files.get(file) ?? bytes, bytes) === 0);
    let batch = batches.find(fits);
    if (!batch) batches.push((batch = { candidates: [], files: new Map() }));
    batch.candidates.push(candidate);
    for (const [file, bytes] of candidate.files) batch.files.set(file, bytes);
  }
  return batches;
}
