import path from 'node:path';
import { nameBelow } from '../../disk/paths.js';
import { looksLikeJsTest } from '../../find/test-files.js';
import { fileRefusal } from '../../model/errors.js';
import { SUPPORT_FILE } from '../../model/file-names.js';
import type { Refusal } from '../../model/migration.js';
import type { History } from '../../verify/git.js';
import { isHarness } from '../../verify/probes/instrument.js';
import { loadedFiles } from '../../verify/site/loaded-files.js';
import { readFrom, type Version } from '../../verify/site/version.js';
import { sameText } from '../../write/same-text.js';
import { originalOf } from '../helpers/copy-names.js';
import type { OldVersion } from './old-versions.js';
import type { Remigration } from './remigrate.js';

/**
 * Fails a page whose change lacks a file. `git commit -a` leaves out a helper's copy and the support file, which are
 * new, and the page then passes on this machine only.
 */
export function missingFileRefusal(old: OldVersion, history: History, made?: Remigration): Refusal | undefined {
  const { root, path: page } = old.page;
  const now: Version = { root, page, files: new Map() };
  const refusal = (file: string, fact: string, remedy?: string): Refusal => ({
    ...fileRefusal('incomplete-change', page, `The page loads ${nameBelow(root, file)}, ${fact}.`),
    remedy,
  });

  const absent = firstMissing(now, (file) => readFrom(now, file), isMadeByMigration);
  if (absent) {
    const remedy = 'Restore that file, or restore the page from git and migrate it again.';
    return refusal(absent, 'which does not exist', remedy);
  }
  const changed = history.changedSince('HEAD');
  const committed = changed.has(page) ? history.read('HEAD', page) : old.files.get(page);
  if (!committed || looksLikeJsTest(committed)) return undefined;

  const readCommitted = (file: string): Uint8Array | undefined =>
    file === page ? committed : isHarness(file) ? readFrom(now, file) : history.read('HEAD', file);
  const uncommitted = firstMissing(now, readCommitted, (file) => old.files.has(file) && !old.oldFiles.has(file));
  if (uncommitted) return refusal(uncommitted, 'which is not committed with it');
  const stillOld = [...(made?.files.keys() ?? [])].find((file) => {
    const [before, atHead] = [old.oldFiles.get(file), changed.has(file) ? history.read('HEAD', file) : undefined];
    return before && atHead && sameText(before, atHead);
  });
  return stillOld === undefined ? undefined : refusal(stillOld, 'whose migrated text is not committed with it');
}

function isMadeByMigration(file: string): boolean {
  return path.basename(file) === SUPPORT_FILE || originalOf(file) !== file;
}

function firstMissing(
  version: Version,
  read: (file: string) => Uint8Array | undefined,
  matters: (file: string) => boolean,
): string | undefined {
  const missing: string[] = [];
  const found = loadedFiles(version, (file) => {
    const bytes = read(file);
    if (!bytes && matters(file)) missing.push(file);
    return bytes;
  });
  // A URL is tried from several folders, and only one of them need have the file.
  const names = new Set([...found.keys()].map((file) => path.basename(file)));
  return missing.find((file) => !names.has(path.basename(file)));
}
