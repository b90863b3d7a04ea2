import { digestOf } from '../../disk/digest.js';
import { baselineOf } from '../../disk/paths.js';
import { readForSearch } from '../../disk/read-file.js';
import type { BaselineFile, BaselineSearch } from '../../find/baseline-search.js';
import { lastingLinesOf } from '../../project/baseline-text.js';
import type { Project } from '../../project/projects.js';
import type { PlannedChange } from '../../write/destination.js';

/** A baseline's new bytes. `pass` stands for none, and `unknown` for what only a run elsewhere could tell. */
type Outcome = Uint8Array | 'pass' | 'unknown';

export interface Replacement {
  page: string;
  /** The migrated page's baseline on this machine. Left out where it passes and needs none. */
  after: Uint8Array | undefined;
  passes: boolean;
}

/** What becomes of each baseline of a verified page. A copy that records the same results goes the same way. */
export function replaceBaselines(
  { page, after, passes }: Replacement,
  search: BaselineSearch,
  project: Project,
): PlannedChange[] {
  const { tests, files } = search.of(page);
  const verified = tests[0].baseline;
  const linesOf = (file: BaselineFile): string =>
    lastingLinesOf(readForSearch(file.path).toString('latin1'), project.name);
  const outcomeOf = (file: BaselineFile): Outcome => {
    if (file === verified) return after ?? 'pass';
    const lines = linesOf(file);
    if (verified ? lines === linesOf(verified) : passes && lines === '') return after ?? 'pass';
    return lines === '' && !project.passNeedsBaseline ? 'pass' : 'unknown';
  };
  const outcomes = new Map(files.map((file) => [file, outcomeOf(file)]));
  const created = after && !verified ? { path: baselineOf(page) } : undefined;
  const remaining = [...files.filter((file) => outcomes.get(file) !== 'pass'), ...(created ? [created] : [])];

  const changes = [...outcomes].map(([file, outcome]): PlannedChange => {
    if (outcome === 'unknown') return { action: 'keep', path: file.path };
    // Without platform/mac's copy, a Mac would be held to the general one. An empty file stands for a pass.
    const hidesAnother = remaining.some((other) => search.mayFallBack(file, other));
    const bytes = outcome !== 'pass' ? outcome : hidesAnother ? new Uint8Array() : undefined;
    const source = { source: file.path, sourceDigest: digestOf(readForSearch(file.path)) };
    return { action: bytes ? 'modify' : 'delete', path: file.path, ...source, after: bytes };
  });
  return created ? [{ action: 'create', path: created.path, after }, ...changes] : changes;
}
