import type { SearchOptions } from '../../find/baseline-search.js';
import type { MigratedPage, PageRequest, Refusal } from '../../model/migration.js';
import type { PageResult } from '../../model/result.js';

/** A request that can cross to another thread. */
export interface Job extends Pick<PageRequest, 'path' | 'root' | 'caution' | 'copies'> {
  /** Set for a page that a search found. It is skipped if it is generated, or has one of these origins. */
  origin?: 'own' | 'imported' | 'git-ignored';
  /** Bytes to read in place of the files on disk, by absolute path. */
  overlay?: ReadonlyMap<string, Uint8Array>;
}

/** What a thread gets at a time. */
export interface JobBatch extends SearchOptions {
  tasks: Job[];
  /** The files of the user's transforms, which are the same for every batch of a run. */
  transforms: string[];
  keepLedgers: boolean;
}

/** The old bytes are dropped, which halves what a large run holds. */
export interface Edit {
  path: string;
  beforeDigest: string;
  after: Uint8Array;
}

export type Migration = Omit<MigratedPage, 'edits'> & { edits: Edit[] };
export type JobOutcome =
  | Migration
  | { status: 'skipped'; reason: NonNullable<PageResult['skipReason']> }
  | { status: 'declined'; refusal: Refusal };
