import fs from 'node:fs';
import path from 'node:path';
import { digestOf } from '../find/digest.js';
import { nameBelow } from '../find/paths.js';

export const JOURNAL_VERSION = 1;
export const JOURNAL_NAME = /^\.web-test-transformer-(\d+)\.journal$/;

export interface JournalEntry {
  /** Absolute in memory. On disk it is relative to the journal, with `/`. */
  path: string;
  existed: boolean;
  /** The digest of the new bytes, or null for a deletion. */
  after: string | null;
}

/** Where the new and the old bytes of `file` wait during a write. Beside it, so that a rename is atomic. */
export function sideFiles(file: string, pid: number): { staged: string; saved: string } {
  // Built from the name itself, it could be longer than the file system allows.
  const stem = path.join(path.dirname(file), `.wtt-${pid}-${digestOf(Buffer.from(path.basename(file))).slice(0, 16)}`);
  return { staged: `${stem}.new`, saved: `${stem}.old` };
}

/** Records each unit before it is touched, so that the next run can undo one that a kill cut short. */
export class Journal {
  private readonly file: string;
  private descriptor: number | undefined;

  constructor(private readonly folder: string) {
    this.file = path.join(folder, `.web-test-transformer-${process.pid}.journal`);
  }

  begin(entries: JournalEntry[]): void {
    const files = entries.map((entry) => ({ ...entry, path: nameBelow(this.folder, entry.path) }));
    this.append({ version: JOURNAL_VERSION, files });
  }

  commit(): void {
    this.append({ version: JOURNAL_VERSION, committed: true });
  }

  /** Call when no unit is half written. The journal can be used again afterwards. */
  discard(): void {
    if (this.descriptor === undefined) return;
    fs.closeSync(this.descriptor);
    this.descriptor = undefined;
    fs.rmSync(this.file, { force: true });
  }

  /** Leaves the file for the next run to act on. Later units fail, rather than bury the record. */
  abandon(): void {
    if (this.descriptor !== undefined) fs.closeSync(this.descriptor);
    this.descriptor = undefined;
  }

  private append(record: object): void {
    this.descriptor ??= fs.openSync(this.file, 'wx');
    fs.writeFileSync(this.descriptor, `${JSON.stringify(record)}\n`);
  }
}
