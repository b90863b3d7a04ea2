import path from 'node:path';
import { nameBelow, withoutExtension } from '../disk/paths.js';
import { PageNeeds } from '../find/page-needs.js';
import { migratePage } from '../migrate-page.js';
import type { Caution, PageMigration, Refusal } from '../model/migration.js';
import { findPixelCheck, IMAGE_SUFFIX, REFERENCE_SUFFIXES } from '../project/pixel-test.js';
import { PROJECTS } from '../project/projects.js';

export interface SourceOptions {
  /** Where the page lies, which decides its kind and its URLs. It need not exist. Default: `test.html` in the root. */
  path?: string;
  /** The folder that holds `resources/`, and that the other paths are relative to. Default: the current folder. */
  root?: string;
  /** The page's scripts, frames and baselines, by path. */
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
  if (migration.status === 'skipped') return migration;
  // Only a run can write the baseline that a page may need.
  const refusal = pixelTestRefusal(page, root, files) ?? (migration.status === 'migrated' && migration.needsBaseline);
  return refusal ? { status: 'declined', refusal } : migration;
}

function pixelTestRefusal(page: string, root: string, files: ReadonlyMap<string, Uint8Array>): Refusal | undefined {
  // Only the disk could tell whose tree this is.
  const helperFolders = Object.values(PROJECTS).flatMap((project) => project.helperFolders);
  const nameOf = (...suffixes: string[]): string | undefined => {
    const file = suffixes.map((suffix) => withoutExtension(page) + suffix).find((each) => files.has(each));
    return file && nameBelow(root, file);
  };
  return findPixelCheck({
    ...new PageNeeds(root, helperFolders, () => false).of(page, files),
    reference: nameOf(...REFERENCE_SUFFIXES),
    image: nameOf(IMAGE_SUFFIX),
    hasTextBaseline: nameOf('-expected.txt') !== undefined,
  })?.refusal;
}
