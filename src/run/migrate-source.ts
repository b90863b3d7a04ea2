import path from 'node:path';
import { migratePage } from '../migrate-page.js';
import type { Caution, PageMigration } from '../model/migration.js';

export interface SourceOptions {
  /** Where the page lies, which decides its kind and its URLs. It need not exist. Default: `test.html` in the root. */
  path?: string;
  /** The folder that holds `resources/`, and that the other paths are relative to. Default: the current folder. */
  root?: string;
  /** The page's scripts, frames and `-expected.txt`, by path. */
  files?: Readonly<Record<string, string | Uint8Array>>;
  caution?: Caution;
}

/** Migrates one page in memory. It reads no file, writes none and verifies nothing. A string is taken as UTF-8. */
export function migrateSource(source: string | Uint8Array, options: SourceOptions = {}): PageMigration {
  const root = path.resolve(options.root ?? '.');
  const page = path.resolve(root, options.path ?? 'test.html');
  const contents = [...Object.entries(options.files ?? {}), [page, source] as const];
  const files = new Map(
    contents.map(([file, content]) => [
      path.resolve(root, file),
      typeof content === 'string' ? Buffer.from(content) : content,
    ]),
  );
  const migration = migratePage({
    path: page,
    root,
    caution: options.caution,
    inlinesSupport: true,
    read: (file) => files.get(file),
  });
  // Only a run can write the baseline that such a page needs.
  return migration.status === 'migrated' && migration.needsBaseline
    ? { status: 'declined', refusal: migration.needsBaseline }
    : migration;
}
