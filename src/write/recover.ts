import fs from 'node:fs';
import path from 'node:path';
import { isAnotherProcess } from '../disk/other-runs.js';
import { realPathOf } from '../disk/paths.js';
import { messageOf, UsageError } from '../model/errors.js';
import type { Warning } from '../model/migration.js';
import { anotherRunError } from './errors.js';
import { type FoundJournal, isOpenHere, journalsIn, type PlacedEntry } from './journal.js';
import { type LastUnit, OVERLAY_FOLDER, readJournal, readOverlayFolder } from './read-journal.js';
import { removeSideFiles, undoOverlay, undoUnit } from './undo.js';

/** Undoes what killed runs left half written or overlaid under `folder`, and removes their temporary files. */
export function recoverWrites(folder: string): Warning[] {
  return [...recoverOverlayFolder(folder), ...journalsIn(folder).flatMap((journal) => recoverJournal(journal, folder))];
}

function recoverJournal(journal: FoundJournal, folder: string): Warning[] {
  const { file, pid, kind } = journal;
  if (isAnotherProcess(pid) || isOpenHere(realPathOf(file))) {
    // The files in the tree are not the user's, so none may be read.
    if (kind === 'overlay') throw anotherRunError(folder, pid);
    const message = `Process ${pid} seems to be writing to this tree, so its journal was left alone.`;
    return [{ code: 'journal-in-use', file, message }];
  }
  return orStop(file, () => {
    const unit = readJournal(journal);
    const warnings = kind === 'overlay' ? recoverOverlay(unit.entries, folder) : recoverUnit(unit);
    fs.rmSync(file);
    return warnings;
  });
}

function recoverOverlayFolder(root: string): Warning[] {
  const folder = path.join(root, OVERLAY_FOLDER);
  if (!fs.existsSync(folder)) return [];
  const file = path.join(folder, 'journal.json');
  // Without a journal, the tree was not touched yet or is restored already.
  const overlay = fs.existsSync(file) ? orStop(file, () => readOverlayFolder(file)) : undefined;
  if (overlay && isAnotherProcess(overlay.pid)) throw anotherRunError(root, overlay.pid);
  return orStop(file, () => {
    const warnings = recoverOverlay(overlay?.entries ?? [], root);
    fs.rmSync(folder, { recursive: true });
    return warnings;
  });
}

function recoverOverlay(entries: PlacedEntry[], root: string): Warning[] {
  if (entries.length === 0) return [];
  const message = 'Restored the files that an interrupted verification had replaced.';
  return [{ code: 'tree-restored', file: root, message }, ...undoOverlay(entries)];
}

function recoverUnit({ entries, isCommitted }: LastUnit): Warning[] {
  // A unit of one file is never half written.
  if (isCommitted || entries.length <= 1) {
    removeSideFiles(entries);
    return [];
  }
  const conflicts = undoUnit(entries).map(({ file, kept }) => ({
    code: 'recovery-conflict',
    file,
    message: `The file changed after a run was killed while writing it. Its bytes from before that run are in ${kept}.`,
  }));
  const message = 'An earlier run was killed while writing this file. What it left half written was undone.';
  return [...conflicts, { code: 'recovered', file: entries[0]?.path, message }];
}

function orStop<T>(journal: string, step: () => T): T {
  try {
    return step();
  } catch (error) {
    throw new UsageError(
      `Cannot recover an earlier run from ${journal}: ${messageOf(error)}. ` +
        'Check the files that it lists, then delete it.',
    );
  }
}
