import type { Ledger } from '../../model/ledger.js';
import { type Caution, CAUTIONS } from '../../model/migration.js';
import { plainTextOf } from '../../write/same-text.js';
import { originalOf } from '../helpers/copy-names.js';
import { ledgerOf } from '../proposal.js';
import type { Dispatcher } from '../threads/dispatcher.js';
import type { Migration } from '../threads/messages.js';
import type { OldVersion } from './old-versions.js';

/** What the tool makes of a page's js-test version today. The page on disk is this, with any edits by hand. */
export interface Remigration {
  caution: Caution;
  migration: Migration;
  /** The new bytes, under the paths that the page on disk loads them by. */
  files: Map<string, Uint8Array>;
  /** Its spans in migrated files are spans of `files`. */
  ledger?: Ledger;
}

/** Migrates old versions again, each under the plan that comes closest to the files on disk. */
export async function remigrate(olds: OldVersion[], dispatcher: Dispatcher): Promise<Map<OldVersion, Remigration>> {
  const closest = new Map<OldVersion, Remigration>();
  const distances = new Map<OldVersion, number>();
  for (const caution of CAUTIONS) {
    const tasks = olds
      .filter((old) => distances.get(old) !== 0)
      .map((old) => {
        const { path, root } = old.page;
        return { old, path, root, caution, overlay: old.oldFiles, copies: copiesLoadedBy(old) };
      });
    for (const [{ old, copies }, migration] of await dispatcher.all(tasks)) {
      if (migration.status !== 'migrated') continue;
      const files = new Map(migration.edits.map(({ path, after }) => [copies.get(path) ?? path, after]));
      const distance = [...files].reduce((sum, [file, bytes]) => sum + linesMissing(bytes, old.files.get(file)), 0);
      if (distance >= (distances.get(old) ?? Infinity)) continue;
      distances.set(old, distance);
      closest.set(old, { caution, migration, files, ledger: ledgerOf({ copies, migration }) });
    }
  }
  return closest;
}

function copiesLoadedBy({ files, oldFiles }: OldVersion): Map<string, string> {
  const added = [...files.keys()].filter((file) => !oldFiles.has(file) && oldFiles.has(originalOf(file)));
  return new Map(added.map((copy) => [originalOf(copy), copy]));
}

/** How many lines of `wanted` are not in `present`. */
function linesMissing(wanted: Uint8Array, present: Uint8Array = new Uint8Array()): number {
  const lines = new Set(plainTextOf(present).split('\n'));
  return plainTextOf(wanted)
    .split('\n')
    .filter((line) => !lines.has(line)).length;
}
