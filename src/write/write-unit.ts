import fs from 'node:fs';
import { digestOf } from '../disk/digest.js';
import { asWriteError } from './errors.js';
import { type Journal, type PlacedEntry, sideFiles } from './journal.js';
import { removeSideFiles, undoUnit } from './undo.js';

export interface FileWrite {
  path: string;
  existed: boolean;
  /** Left out to delete the file. */
  bytes?: Uint8Array;
  /** The file whose permissions the new one takes. */
  modeFrom?: string;
}

type PlacedWrite = FileWrite & PlacedEntry;

/** Writes all of the files, in order, or none of them. Throws a `FileError` in that case. */
export function writeUnit(writes: FileWrite[], journal: Journal): void {
  // One rename is atomic by itself.
  if (writes.length > 1) removeSideFiles(apply(writes, journal, [stage, saveOld, replace], () => journal.commit()));
  else apply(writes, journal, [stage, replace]);
}

/** Like `writeUnit`, but the unit is never committed. Returns what undoes it. */
export function writeUndoably(writes: FileWrite[], journal: Journal): PlacedEntry[] {
  return apply(writes, journal, [stage, saveOld, replace]);
}

function apply(
  writes: FileWrite[],
  journal: Journal,
  steps: ((write: PlacedWrite) => void)[],
  finish?: () => void,
): PlacedEntry[] {
  const placed = writes.map((write) => ({
    ...write,
    ...sideFiles(write.path, process.pid),
    after: write.bytes ? digestOf(write.bytes) : null,
  }));
  let current = placed[0];
  if (!current) return [];
  try {
    journal.begin(placed);
    for (const step of steps) for (current of placed) step(current);
    finish?.();
    return placed;
  } catch (error) {
    rollBack(placed, journal);
    throw asWriteError(error, current.path);
  }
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

function rollBack(entries: PlacedEntry[], journal: Journal): void {
  try {
    undoUnit(entries);
    // The journal may end in a torn line, so the next unit starts a new one.
    journal.discard();
  } catch {
    journal.abandon();
  }
}
