import type { RunRequest } from '../judge.js';

export interface Batch<T> {
  requests: T[];
  files: Map<string, Uint8Array>;
}

/** As few batches as possible: the runs of one side share one, unless they want different bytes at one path. */
export function splitIntoBatches<T extends Pick<RunRequest, 'side' | 'files'>>(requests: T[]): Batch<T>[] {
  const batches: Batch<T>[] = [];
  for (const request of requests) {
    const fits = ({ requests: [first], files }: Batch<T>): boolean =>
      first?.side === request.side &&
      [...request.files].every(([file, bytes]) => Buffer.compare(files.get(file) ?? bytes, bytes) === 0);
    let batch = batches.find(fits);
    if (!batch) batches.push((batch = { requests: [], files: new Map() }));
    batch.requests.push(request);
    for (const [file, bytes] of request.files) batch.files.set(file, bytes);
  }
  return batches;
}
