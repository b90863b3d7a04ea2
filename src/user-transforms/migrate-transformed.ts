import path from 'node:path';
import { baselineOf, isDocument } from '../disk/paths.js';
import { Declined } from '../model/declined.js';
import type { MigratedPage, PageMigration, PageRequest } from '../model/migration.js';
import { readSourceFile } from '../read/source-file.js';
import type { UserTransform } from './load.js';
import { PlacesOnDisk } from './places-on-disk.js';
import { type TransformedFile, transformFile } from './transform-file.js';

/** The migration reads these to learn about the tree. They are not the page's. */
const HARNESS_FILE = /^(js-test|testharness|gc\.js$)/;

/**
 * Migrates a page as the user's transforms leave it. Only the migration knows which files a page loads, and a
 * transform may be asynchronous, so it is repeated until every file that it reads has been transformed.
 */
export async function migrateTransformed(
  request: PageRequest,
  transforms: UserTransform[],
  migratePage: (request: PageRequest) => PageMigration,
): Promise<PageMigration> {
  const known = new Map<string, TransformedFile>();
  for (;;) {
    const seen = new Set<string>();
    const read = (file: string): Uint8Array | undefined => {
      const bytes = known.get(file)?.bytes ?? request.read(file);
      if (bytes && holdsPageCode(file, request)) seen.add(file);
      return bytes;
    };
    const migration = migratePage({ ...request, read });
    if (migration.status === 'skipped') return migration;
    if (migration.status === 'migrated' && migration.support) seen.delete(migration.support.path);

    let isStale = false;
    for (const file of [...seen].filter((each) => !known.has(each))) {
      const original = readSourceFile(file, request.read(file)!, known.get(request.path)?.original.charset);
      try {
        const transformed = await transformFile(original, transforms);
        known.set(file, transformed);
        isStale ||= isChanged(transformed);
      } catch (error) {
        if (!(error instanceof Declined)) throw error;
        return { status: 'declined', refusal: error.refusal };
      }
    }
    if (isStale) continue;
    const files = [...seen].map((file) => known.get(file)!);
    if (migration.status === 'migrated') return againstDisk(migration, files);
    return { status: 'declined', refusal: new PlacesOnDisk(files.filter(isChanged)).refusal(migration.refusal) };
  }
}

function holdsPageCode(file: string, request: PageRequest): boolean {
  if (/\.m?js$/i.test(file)) return !HARNESS_FILE.test(path.basename(file));
  if (file === request.path) return isDocument(file) || /\.xml$/i.test(file);
  // A document with a baseline is another test, which the page only mentions.
  return isDocument(file) && !request.read(baselineOf(file));
}

function isChanged({ original, text }: TransformedFile): boolean {
  return text !== original.text;
}

/** The same migration, told as a change to the files on disk. */
function againstDisk(migration: MigratedPage, files: TransformedFile[]): MigratedPage {
  const warnings = [...migration.warnings, ...files.flatMap((file) => file.warnings)];
  const changed = files.filter(isChanged);
  if (changed.length === 0) return { ...migration, warnings };

  const edits = new Map(migration.edits.map((edit) => [edit.path, edit]));
  for (const { original, bytes } of changed) {
    const { path: file, bytes: before } = original;
    edits.set(file, { path: file, before, after: edits.get(file)?.after ?? bytes });
  }
  const { ledger, needsBaseline } = migration;
  const places = new PlacesOnDisk(changed);
  return {
    ...migration,
    warnings,
    edits: [...edits.values()],
    needsBaseline: needsBaseline && places.refusal(needsBaseline),
    ledger: ledger && {
      ...ledger,
      rows: ledger.rows.map((row) => (row.site ? { ...row, site: places.span(row.site) } : row)),
      // On disk, a check may run in a wrapper that the transform has bypassed. So even a pair in untouched code can be
      // wrong, and verification counts the checks instead.
      pairs: [],
    },
  };
}
