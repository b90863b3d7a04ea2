import path from 'node:path';
import { migratePage } from '../../src/migrate-page.js';
import type { MigratedPage, PageMigration, PageRequest } from '../../src/model/migration.js';
import type { Files } from '../oracle/sandbox.js';

export const pageOf = (script: string, ...helpers: string[]) =>
  ['<!DOCTYPE html>', ...['resources/js-test.js', ...helpers].map((url) => `<script src="${url}"></script>`)]
    .concat('<script>', script, '</script>', '')
    .join('\n');

export const baselineOf = (...lines: string[]) =>
  [...lines, 'PASS successfullyParsed is true', '', 'TEST COMPLETE', ''].join('\n');

/** Migrates `test.html` as a run does, so with the support file. */
export function migrate(files: Files, request: Partial<PageRequest> = {}) {
  const bytes = new Map(Object.entries(files).map(([name, text]) => [path.resolve(name), Buffer.from(text)]));
  const read = (file: string) => bytes.get(file);
  return migratePage({ path: path.resolve('test.html'), root: path.resolve('.'), read, ...request });
}

export function migrated(migration: PageMigration): MigratedPage {
  if (migration.status !== 'migrated') throw new Error(`Not migrated: ${JSON.stringify(migration)}`);
  return migration;
}
