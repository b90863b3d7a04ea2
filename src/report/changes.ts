import type { FileChange, PageResult } from '../model/result.js';

/** What the run changes, each file once: every page of a unit lists the helper they share. */
export function uniqueChanges(pages: readonly PageResult[]): FileChange[] {
  const byPath = new Map<string, FileChange>();
  for (const page of pages) {
    if (page.status === 'failed') continue;
    for (const change of page.changes) {
      if (!byPath.has(change.path)) byPath.set(change.path, change);
    }
  }
  return [...byPath.values()];
}

export function isBaseline(change: FileChange): boolean {
  return change.path.endsWith('-expected.txt');
}
