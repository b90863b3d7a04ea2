import { setImmediate } from 'node:timers/promises';
import { JS_TEST_NAME } from '../../model/file-names.js';
import { type Caution, CAUTIONS } from '../../model/migration.js';
import type { Candidate } from '../../model/verification.js';
import { decode } from '../../read/encoding.js';
import { History } from '../../verify/git.js';
import { isHarness } from '../../verify/probes/instrument.js';
import { loadedFiles } from '../../verify/site/loaded-files.js';
import { readFrom, type Version } from '../../verify/site/version.js';
import { originalOf } from '../helpers/copy-names.js';
import { sameApartFromNote } from '../helpers/copy-note.js';
import { ledgerOf, type Page } from '../proposal.js';
import type { Dispatcher } from '../threads/dispatcher.js';

/** How many of a page's commits may lie between now and its js-test version. */
const MOST_COMMITS = 10;
const LOADS_JS_TEST = new RegExp(String.raw`\bsrc\s*=\s*["']?[^"'\s>]*${JS_TEST_NAME.source}`, 'i');

/** A page that is already migrated, as a candidate against its js-test version. */
export type EarlierPage = Candidate & Pick<Page, 'base'>;

/** Those of the pages, all of one root, whose js-test version git has. */
export async function findInGit(pages: Page[], dispatcher: Dispatcher, signal?: AbortSignal): Promise<EarlierPage[]> {
  if (!pages[0]) return [];
  const history = new History(pages[0].root);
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
    found.push({ page, root, base, files, oldFiles });
  }
  for (const caution of CAUTIONS)
    await recoverLedgers(
      found.filter(({ ledger }) => !ledger),
      caution,
      dispatcher,
    );
  return found;
}

function readerOfOldVersion(now: Version, history: History): ((file: string) => Uint8Array | undefined) | undefined {
  let revision: string | undefined = 'HEAD';
  for (let left = MOST_COMMITS; revision && left > 0; left--) {
    const at: string = revision;
    if (!history.read(at, now.page)) return undefined;
    // Both versions run on the harnesses that are on disk.
    const read = (file: string): Uint8Array | undefined =>
      (isHarness(file) ? undefined : history.read(at, file)) ?? readFrom(now, file);
    if (LOADS_JS_TEST.test(decode(read(now.page) as Uint8Array).text)) return read;
    revision = history.before(at, now.page);
  }
  return undefined;
}

function withoutHarnesses(files: Map<string, Buffer>): Map<string, Buffer> {
  return new Map([...files].filter(([file]) => !isHarness(file)));
}

/** Migrates the old versions again. A ledger holds only if that gives the very files that are on disk. */
async function recoverLedgers(pages: EarlierPage[], caution: Caution, dispatcher: Dispatcher): Promise<void> {
  const tasks = pages.map((earlier) => ({
    earlier,
    path: earlier.page,
    root: earlier.root,
    overlay: earlier.oldFiles,
    caution,
  }));
  for (const [task, plain] of await dispatcher.all(tasks)) {
    if (plain.status !== 'migrated') continue;
    const { files } = task.earlier;
    const edited = new Set(plain.edits.map(({ path }) => path));
    const loadedCopies = [...files.keys()].filter((file) => !edited.has(file) && edited.has(originalOf(file)));
    const copies = new Map(loadedCopies.map((copy) => [originalOf(copy), copy]));
    const migration = copies.size > 0 ? (await dispatcher.all([{ ...task, copies }]))[0]?.[1] : plain;
    if (migration?.status !== 'migrated') continue;
    const onDisk = (path: string): Uint8Array => files.get(copies.get(path) ?? path) ?? new Uint8Array();
    if (migration.edits.every(({ path, after }) => sameApartFromNote(after, onDisk(path))))
      task.earlier.ledger = ledgerOf({ copies, migration });
  }
}
