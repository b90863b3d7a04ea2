import fs from 'node:fs';
import path from 'node:path';
import { digestOf } from '../disk/digest.js';
import { namesIn } from '../disk/listing.js';
import { nameBelow } from '../disk/paths.js';

export const JOURNAL_VERSION = 1;
const JOURNAL_NAME = /^\.web-test-transformer-(\d+)\.(journal|overlay)$/;

/** The units of a `journal` are meant to stay. The one unit of an `overlay` is always undone. */
export type JournalKind = 'journal' | 'overlay';

export interface JournalEntry {
  /** Absolute in memory. On disk it is relative to the journal, with `/`. */
  path: string;
  existed: boolean;
  /** The digest of the new bytes, or null for a deletion. */
  after: string | null;
}

/** Where the new and the old bytes of a file wait during a write. */
export interface SideFiles {
  staged: string;
  saved: string;
}

export type PlacedEntry = JournalEntry & SideFiles;

/** They lie beside `file`, so that a rename is atomic. */
export function sideFiles(file: string, pid: number): SideFiles {
  // Built from the name itself, it could be longer than the file system allows.
  const stem = path.join(path.dirname(file), `.wtt-${pid}-${digestOf(Buffer.from(path.basename(file))).slice(0, 16)}`);
  return { staged: `${stem}.new`, saved: `${stem}.old` };
}

export interface FoundJournal {
  file: string;
  pid: number;
  kind: JournalKind;
}

export function journalsIn(folder: string): FoundJournal[] {
  return namesIn(folder).flatMap((name) => {
    const [, pid, kind] = JOURNAL_NAME.exec(name) ?? [];
    return pid ? [{ file: path.join(folder, name), pid: Number(pid), kind: kind as JournalKind }] : [];
  });
}

/** A library can start a second run in this process, which must not take these for what a dead one left. */
const openJournals = new Set<string>();

export function isOpenHere(journal: string): boolean {
  return openJournals.has(journal);
}

/** Records each unit before it is touched, so that the next run can undo one that a kill cut short. */
export class Journal {
  readonly file: string;
  private descriptor: number | undefined;

  constructor(
    private readonly folder: string,
    private readonly kind: JournalKind = 'journal',
  ) {
    this.file = path.join(folder, `.web-test-transformer-${process.pid}.${kind}`);
  }

  /** Creates the file, unless this object has already. Throws where it exists. */
  open(): number {
    this.descriptor ??= fs.openSync(this.file, 'wx');
    openJournals.add(this.file);
    return this.descriptor;
  }

  begin(entries: JournalEntry[]): void {
    const files = entries.map(({ path: file, existed, after }) => ({
      path: nameBelow(this.folder, file),
      existed,
      after,
    }));
    this.append({ version: JOURNAL_VERSION, files });
    // An overlay stays for minutes, which is long enough to meet a power cut.
    if (this.kind === 'overlay') fs.fsyncSync(this.open());
  }

  commit(): void {
    this.append({ version: JOURNAL_VERSION, committed: true });
  }

  /** Call when no unit is half written. The journal can be used again afterwards. */
  discard(): void {
    if (this.descriptor === undefined) return;
    this.abandon();
    fs.rmSync(this.file, { force: true });
  }

  /** Leaves the file for the next run to act on. Later units fail, rather than bury the record. */
  abandon(): void {
    if (this.descriptor === undefined) return;
    fs.closeSync(this.descriptor);
    this.descriptor = undefined;
    openJournals.delete(this.file);
  }

  private append(record: object): void {
    fs.writeFileSync(this.open(), `${JSON.stringify(record)}\n`);
  }
}
