import { digestOf } from '../find/digest.js';
import { TreeReader } from '../find/read-file.js';
import { FileError, fileRefusal, messageOf } from '../model/errors.js';
import type { MigratedPage, PageMigration, PageRequest } from '../model/migration.js';

export type MigratePage = (request: PageRequest) => PageMigration;

/** A request that can cross to another thread. */
export type Task = Omit<PageRequest, 'read'>;

/** The old bytes are dropped, which halves what a large run holds. */
export interface Edit {
  path: string;
  beforeDigest: string;
  after: Uint8Array;
}

export type Migration = Omit<MigratedPage, 'edits'> & { edits: Edit[] };
export type Outcome = Migration | Exclude<PageMigration, MigratedPage>;

/** Migrates pages from the disk. Whatever goes wrong costs one page. */
export function runTasks(tasks: Task[], migratePage: MigratePage): Outcome[] {
  const readers = new Map<string, TreeReader>();
  return tasks.map((task) => {
    const reader = readers.get(task.root) ?? new TreeReader(task.root);
    readers.set(task.root, reader);
    try {
      return runTask(task, reader, migratePage);
    } catch (error) {
      const refusal =
        error instanceof FileError ? error.toRefusal() : fileRefusal('internal-error', task.path, messageOf(error));
      return { status: 'declined', refusal };
    }
  });
}

function runTask(task: Task, reader: TreeReader, migratePage: MigratePage): Outcome {
  if (!reader.read(task.path)) throw new FileError('unreadable', task.path, 'This is not a regular file.');

  // To the migration an unreadable helper looks missing. The real cause is reported afterwards.
  let readError: unknown;
  const read = (file: string): Uint8Array | undefined => {
    try {
      return reader.read(file);
    } catch (error) {
      readError ??= error;
      return undefined;
    }
  };
  const migration = migratePage({ ...task, read });
  if (migration.status === 'skipped') return migration;
  if (readError && migration.status === 'migrated') throw readError;
  if (migration.status === 'declined') return migration;
  return {
    ...migration,
    edits: migration.edits.map(({ path, before, after }) => ({ path, beforeDigest: digestOf(before), after })),
  };
}
