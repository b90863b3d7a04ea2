import fs from 'node:fs';
import path from 'node:path';
import { occupantOf } from '../disk/occupant.js';
import { isInside, realPathOf } from '../disk/paths.js';
import { FileError } from '../model/errors.js';
import { asWriteError } from '../write/errors.js';
import { Journal } from '../write/journal.js';
import { writeUnit } from '../write/write-unit.js';
import type { ExportedFile } from './model.js';

/** The folder of `--wpt`. Files are only ever added to it. */
export class TargetFolder {
  /** What the pages of this run will write. By lower case, since WPT is checked out where case does not count. */
  private readonly promised = new Map<string, ExportedFile>();
  private readonly journal: Journal;

  constructor(
    readonly folder: string,
    readonly checkout: string,
  ) {
    this.journal = new Journal(folder);
  }

  /** What is at `target`, or will be, compared with these bytes. */
  stateOf(target: string, bytes: Uint8Array): 'free' | 'same' | 'differs' {
    const promised = this.promised.get(target.toLowerCase());
    if (promised && promised.target !== target) return 'differs';
    const present = promised?.bytes ?? occupantOf(target);
    return !present ? 'free' : Buffer.compare(present, bytes) === 0 ? 'same' : 'differs';
  }

  promise(files: ExportedFile[]): void {
    for (const file of files) this.promised.set(file.target.toLowerCase(), file);
  }

  withdraw({ target }: ExportedFile): void {
    this.promised.delete(target.toLowerCase());
  }

  /** Frees the names of the pages that were not written after all. */
  keepPromises(kept: ExportedFile[]): void {
    this.promised.clear();
    this.promise(kept);
  }

  /** Writes all the files of a page, or none and throws a `FileError`. */
  write(files: ExportedFile[]): void {
    const missing = files.filter(({ target, bytes }) => {
      const present = occupantOf(target);
      if (present && !present.equals(bytes))
        throw new FileError('output-clash', target, 'This file has appeared during the run, with another text.');
      return !present;
    });
    for (const { target } of missing) this.makeFolder(path.dirname(target));
    try {
      writeUnit(
        missing.map(({ target, bytes }) => ({ path: target, existed: false, bytes })),
        this.journal,
      );
    } finally {
      this.journal.discard();
    }
  }

  private makeFolder(folder: string): void {
    if (!isInside(this.folder, realPathOf(folder)))
      throw new FileError('write-failed', folder, 'A symbolic link leads from here out of the folder of --wpt.');
    try {
      fs.mkdirSync(folder, { recursive: true });
    } catch (error) {
      throw asWriteError(error, folder);
    }
  }
}
