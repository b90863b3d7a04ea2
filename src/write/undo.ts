import fs from 'node:fs';
import { digestOf } from './digest.js';
import { type JournalEntry, sideFiles } from './journal.js';

/**
 * Puts back the files of a half-written unit. It needs no free space, and can be cut short and repeated.
 * Returns the files that someone else has changed since. Those stay, with their old bytes beside them.
 */
export function undoUnit(entries: JournalEntry[], pid: number): string[] {
  const conflicts: string[] = [];
  for (const entry of entries.toReversed()) {
    const { staged, saved } = sideFiles(entry.path, pid);
    const wasReplaced = !fs.existsSync(staged);
    const current = fs.existsSync(entry.path) ? digestOf(fs.readFileSync(entry.path)) : null;
    if (!entry.existed) {
      if (wasReplaced && current === entry.after) fs.rmSync(entry.path);
    } else if (wasReplaced && fs.existsSync(saved)) {
      if (current === entry.after) fs.renameSync(saved, entry.path);
      else if (current !== digestOf(fs.readFileSync(saved))) conflicts.push(entry.path);
    }
  }
  removeSideFiles(entries.filter((entry) => !conflicts.includes(entry.path)), pid);
  return conflicts;
}

export function removeSideFiles(entries: JournalEntry[], pid: number): void {
  for (const entry of entries) {
    const { staged, saved } = sideFiles(entry.path, pid);
    fs.rmSync(saved, { force: true });
    fs.rmSync(staged, { force: true });
  }
}
