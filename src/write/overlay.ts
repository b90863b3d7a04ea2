import { occupantOf } from '../disk/occupant.js';
import { isInside, realPathOf } from '../disk/paths.js';
import { systemCodeOf } from '../model/errors.js';
import type { Warning } from '../model/migration.js';
import { anotherRunError, asWriteError } from './errors.js';
import { Journal, journalsIn, type PlacedEntry } from './journal.js';
import { sameBytes } from './same-text.js';
import { undoOverlay } from './undo.js';
import { type FileWrite, writeUndoably } from './write-unit.js';

/**
 * Runs `action` with `files` in the tree, and restores the tree afterwards. After a kill, `recoverWrites` does.
 * A file without bytes is hidden.
 */
export async function withOverlay<T>(
  root: string,
  files: ReadonlyMap<string, Uint8Array | undefined>,
  action: () => Promise<T>,
): Promise<T> {
  const realRoot = realPathOf(root);
  const writes = writesFor(realRoot, files);
  const journal = takeTree(realRoot);
  const entries = writeUndoably(writes, journal);
  let result: T;
  try {
    result = await action();
  } catch (error) {
    throwIfEdited(restore(entries, journal), error);
    throw error;
  }
  throwIfEdited(restore(entries, journal));
  return result;
}

function writesFor(root: string, files: ReadonlyMap<string, Uint8Array | undefined>): FileWrite[] {
  // A link stays a link: its target is what gets replaced.
  const targets = new Map([...files].map(([file, bytes]) => [realPathOf(file), bytes]));
  return [...targets].flatMap(([path, bytes]) => {
    const current = occupantOf(path);
    if (current && bytes ? sameBytes(current, bytes) : current === bytes) return [];
    if (!isInside(root, path))
      throw new Error(`${path} is outside ${root}, so it cannot be replaced for the runner. Pass --runner browser.`);
    return [{ path, bytes, existed: current !== undefined, modeFrom: current && path }];
  });
}

/** Each run shows itself before it looks for others, so two can never both go on. */
function takeTree(root: string): Journal {
  const journal = new Journal(root, 'overlay');
  try {
    journal.open();
  } catch (error) {
    throw systemCodeOf(error) === 'EEXIST' ? anotherRunError(root, process.pid) : asWriteError(error, journal.file);
  }
  const other = journalsIn(root).find(({ file, kind }) => kind === 'overlay' && file !== journal.file);
  if (!other) return journal;
  journal.discard();
  throw anotherRunError(root, other.pid);
}

function restore(entries: PlacedEntry[], journal: Journal): Warning[] {
  try {
    const warnings = undoOverlay(entries);
    journal.discard();
    return warnings;
  } finally {
    journal.abandon();
  }
}

function throwIfEdited(warnings: Warning[], cause?: unknown): void {
  if (warnings.length > 0)
    throw new Error(warnings.map(({ file, message }) => `${file}: ${message}`).join(' '), { cause });
}
