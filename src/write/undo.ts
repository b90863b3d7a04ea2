import fs from 'node:fs';
import { digestOf } from '../disk/digest.js';
import { occupantOf } from '../disk/occupant.js';
import type { Warning } from '../model/migration.js';
import type { PlacedEntry } from './journal.js';

/** A file that someone else changed after the tool did. It stays, and `kept` has its bytes from before both. */
interface Conflict {
  file: string;
  kept: string;
}

/**
 * Puts back the files of a unit, however far it got. It needs no free space, and can be cut short and repeated.
 * `suffix` names the files that keep old bytes.
 */
export function undoUnit(entries: PlacedEntry[], suffix = 'before-migration'): Conflict[] {
  const conflicts: Conflict[] = [];
  for (const entry of entries.toReversed()) {
    const { staged, saved } = entry;
    // A file whose new bytes are still waiting, or whose old ones were never saved, was not touched.
    if (fs.existsSync(staged) || (entry.existed && !fs.existsSync(saved))) continue;
    const current = fs.existsSync(entry.path) ? digestOf(fs.readFileSync(entry.path)) : null;
    if (!entry.existed) {
      if (current === entry.after) fs.rmSync(entry.path);
    } else if (current === entry.after) {
      fs.renameSync(saved, entry.path);
    } else if (current !== digestOf(fs.readFileSync(saved))) {
      conflicts.push(keepBeside(entry, suffix));
    }
  }
  removeSideFiles(entries);
  return conflicts;
}

export function undoOverlay(entries: PlacedEntry[]): Warning[] {
  return undoUnit(entries, 'before-verification').map(({ file, kept }) => ({
    code: 'edited-while-verifying',
    file,
    message: `This file was edited during a verification and is left as it is. Its earlier content is in ${kept}.`,
  }));
}

function keepBeside({ path: file, saved }: PlacedEntry, suffix: string): Conflict {
  let kept = `${file}.${suffix}`;
  for (let number = 2; occupantOf(kept); number++) kept = `${file}.${suffix}-${number}`;
  fs.renameSync(saved, kept);
  return { file, kept };
}

export function removeSideFiles(entries: PlacedEntry[]): void {
  for (const { staged, saved } of entries) {
    fs.rmSync(saved, { force: true });
    fs.rmSync(staged, { force: true });
  }
}
