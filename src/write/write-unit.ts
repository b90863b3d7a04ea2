import fs from 'node:fs';
import { digestOf } from '../find/digest.js';
import { asWriteError } from './errors.js';
import { type Journal, type JournalEntry, sideFiles } from './journal.js';
import { removeSideFiles, undoUnit } from './undo.js';

export interface FileWrite {
  path: string;
  existed: boolean;
  /** Left out to delete the file. */
  bytes?: Uint8Array;
  /** The file whose permissions the new one takes. */
  modeFrom?: string;
}

/** Writes all of the files, in order, or none of them. Throws a `FileError` in that case. */
export function writeUnit(writes: FileWrite[], journal: Journal): void {
  const entries = writes.map(({ path, existed, bytes }): JournalEntry => ({
    path,
    existed,
    after: bytes ? digestOf(bytes) : null,
  }));
  let current = writes[0]?.path;
  if (current === undefined) return;
  // One rename is atomic by itself.
  const needsUndo = writes.length > 1;
  const forEach = (step: (write: FileWrite) => void): void =>
    writes.forEach((write) => {
      current = write.path;
      step(write);
    });
  try {
    journal.begin(entries);
    forEach(stage);
    if (needsUndo) forEach(saveOld);
    forEach(replace);
    if (needsUndo) journal.commit();
  } catch (error) {
    rollBack(entries, journal);
    throw asWriteError(error, current);
  }
  if (needsUndo) removeSideFiles(entries, process.pid);
}

function stage({ path, bytes, modeFrom }: FileWrite): void {
  if (!bytes) return;
  const { staged } = sideFiles(path, process.pid);
  fs.writeFileSync(staged, bytes, { flag: 'wx' });
  if (modeFrom) fs.chmodSync(staged, fs.statSync(modeFrom).mode);
}

function saveOld({ path, existed }: FileWrite): void {
  if (!existed) return;
  const { saved } = sideFiles(path, process.pid);
  try {
    fs.linkSync(path, saved);
  } catch {
    // Not every file system has hard links.
    fs.copyFileSync(path, saved, fs.constants.COPYFILE_EXCL);
  }
}

function replace({ path, bytes }: FileWrite): void {
  if (bytes) fs.renameSync(sideFiles(path, process.pid).staged, path);
  else fs.unlinkSync(path);
}

function rollBack(entries: JournalEntry[], journal: Journal): void {
  try {
    undoUnit(entries, process.pid);
    // The journal may end in a torn line, so the next unit starts a new one.
    journal.discard();
  } catch {
    journal.abandon();
  }
}
