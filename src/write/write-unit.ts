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

type PlacedWrite = FileWrite & ReturnType<typeof sideFiles>;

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
  const placed = writes.map((write) => ({ ...write, ...sideFiles(write.path, process.pid) }));
  const forEach = (step: (write: PlacedWrite) => void): void =>
    placed.forEach((write) => {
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

function stage({ staged, bytes, modeFrom }: PlacedWrite): void {
  if (!bytes) return;
  fs.writeFileSync(staged, bytes, { flag: 'wx' });
  if (modeFrom) fs.chmodSync(staged, fs.statSync(modeFrom).mode);
}

function saveOld({ path, existed, saved }: PlacedWrite): void {
  if (!existed) return;
  try {
    fs.linkSync(path, saved);
  } catch {
    // Not every file system has hard links.
    fs.copyFileSync(path, saved, fs.constants.COPYFILE_EXCL);
  }
}

function replace({ path, bytes, staged }: PlacedWrite): void {
  if (bytes) fs.renameSync(staged, path);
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
