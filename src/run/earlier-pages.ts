import { setImmediate } from 'node:timers/promises';
import { baselineOf } from '../find/paths.js';
import { CAUTIONS, type MigratedPage, type PageRequest } from '../model/migration.js';
import type { Candidate } from '../model/verification.js';
import { decode } from '../read/encoding.js';
import { History } from '../verify/git.js';
import { isHarness } from '../verify/probes/instrument.js';
import { loadedFiles } from '../verify/site/loaded-files.js';
import { readFrom, type Version } from '../verify/site/version.js';
import { sameText } from '../write/same-text.js';
import { copyNameOf } from './helpers/copy-names.js';
import { ledgerOf, type Page } from './plan.js';
import type { MigratePage } from './task.js';

/** How many of a page's commits may lie between now and its js-test version. */
const MOST_COMMITS = 10;

/** A page that is already migrated, as a candidate against its js-test version. */
export type EarlierPage = Candidate & Pick<Page, 'base'>;

/** Those of the pages, all of one root, whose js-test version git has. */
export async function findInGit(pages: Page[], signal?: AbortSignal): Promise<EarlierPage[]> {
  if (!pages[0]) return [];
  const history = new History(pages[0].root);
  const { migratePage } = await import('../migrate-page.js');
  const found: EarlierPage[] = [];
  for (const { path: page, root, base } of pages) {
    // Gives a Ctrl-C its turn.
    await setImmediate();
    signal?.throwIfAborted();
    const now: Version = { root, page, files: new Map() };
    const readOld = readerOfOldVersion(now, history);
    if (!readOld) continue;
    const oldFiles = withoutHarnesses(loadedFiles(now, readOld));
    const files = withoutHarnesses(loadedFiles(now));
    const ledger = recoverLedger({ path: page, root, read: readOld }, files, migratePage);
    found.push({ page, root, base, files, oldFiles, ledger });
  }
  return found;
}

function readerOfOldVersion(now: Version, history: History): PageRequest['read'] | undefined {
  let revision: string | undefined = 'HEAD';
  for (let left = MOST_COMMITS; revision && left > 0; left--) {
    const at: string = revision;
    if (!history.read(at, now.page)) return undefined;
    // Both versions are held to the baseline on disk, and run on the harnesses there.
    const read = (file: string): Uint8Array | undefined =>
      (isHarness(file) || file === baselineOf(now.page) ? undefined : history.read(at, file)) ?? readFrom(now, file);
    if (/\bsrc\s*=\s*["']?[^"'\s>]*js-test(-pre)?\.js/i.test(decode(read(now.page) as Uint8Array).text)) return read;
    revision = history.before(at, now.page);
  }
  return undefined;
}

function withoutHarnesses(files: Map<string, Buffer>): Map<string, Buffer> {
  return new Map([...files].filter(([file]) => !isHarness(file)));
}

/** Migrates the old version again. Its ledger holds only if that gives the very files that are on disk. */
function recoverLedger(
  request: PageRequest,
  files: Map<string, Buffer>,
  migratePage: MigratePage,
): Candidate['ledger'] {
  const attempt = (more: Partial<PageRequest>): MigratedPage | undefined => {
    try {
      const migration = migratePage({ ...request, ...more });
      return migration.status === 'migrated' ? migration : undefined;
    } catch {
      return undefined; // The checks are then counted.
    }
  };
  for (const caution of CAUTIONS) {
    const plain = attempt({ caution });
    const helpers = plain?.edits.map((edit) => [edit.path, copyNameOf(edit.path)] as const) ?? [];
    const copies = new Map(helpers.filter(([, copy]) => files.has(copy)));
    const migration = copies.size > 0 ? attempt({ caution, copies }) : plain;
    const isOnDisk = migration?.edits.every(({ path, after }) =>
      sameText(after, files.get(copies.get(path) ?? path) ?? new Uint8Array()),
    );
    if (migration && isOnDisk) return ledgerOf({ copies, migration });
  }
  return undefined;
}
