import fs from 'node:fs';
import { digestOf } from '../find/digest.js';
import { type JournalEntry, sideFiles } from './journal.js';

/**
 * Puts back the files of a half-written unit. It needs no free space, and can be cut short and repeated.
 * Returns the files that someone else has changed since. Those stay, with their old bytes beside them.
 */
export function undoUnit(entries: JournalEntry[], pid: number): string[] {
  const conflicts: string[] = [];
  for (const entry of entries.toReversed()) {
    const { staged, saved } = sideFiles(entry.path, pid);
    // A file whose new bytes are still waiting, or whose old ones were never saved, was not touched.
    if (fs.existsSync(staged) || (entry.existed && !fs.existsSync(saved))) continue;
    const current = fs.existsSync(entry.path) ? digestOf(fs.readFileSync(entry.path)) : null;
    if (!entry.existed) {
      if (current === entry.after) fs.rmSync(entry.path);
    } else if (current === entry.after) {
      fs.renameSync(saved, entry.path);
    } else if (current !== digestOf(fs.readFileSync(saved))) {
      conflicts.push(entry.path);
    }
  }
  removeSideFiles(
    entries.filter((entry) => !conflicts.includes(entry.path)),
    pid,
  );
  return conflicts;
}

export function removeSideFiles(entries: JournalEntry[], pid: number): void {
  for (const entry of entries) {
    const { staged, saved } = sideFiles(entry.path, pid);
    fs.rmSync(saved, { force: true });
    fs.rmSync(staged, { force: true });
  }
}
