import type { FileError } from '../model/errors.js';
import type { Warning } from '../model/migration.js';
import type { FileChange } from '../model/result.js';

export interface PlannedChange {
  action: FileChange['action'];
  /** Absolute path in the input tree. */
  path: string;
  /** The file that the new bytes were made from: `path`, or the original of a copy. */
  source?: string;
  /** The digest of `source` when it was read. */
  sourceDigest?: string;
  after?: Uint8Array;
  /** Set for the support file, which replaces no other file even in an output folder. */
  isSupport?: boolean;
}

export interface PageChanges {
  /** The folder that an output folder mirrors for this page. */
  base: string;
  changes: PlannedChange[];
}

/** What became of one change. */
export interface Applied {
  appliedTo?: string;
  warning?: Warning;
}

/** Where the results of one tree go. */
export interface Destination {
  /** Why `file` could not be rewritten, where that is known before trying. */
  obstacle(file: string): FileError | undefined;
  /** Announces the changes of the units that follow. */
  prepare(changes: PlannedChange[]): Warning[];
  /** Applies all the changes of these pages, or throws a `FileError` and applies none. */
  write(unit: PageChanges[]): Map<PlannedChange, Applied>;
  /** Removes the bookkeeping of the units so far. */
  settle(): void;
}
