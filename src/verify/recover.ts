import type { Warning } from '../model/migration.js';
import { readJournal, restoreFromJournal } from './chromium/journal.js';

/** Puts back the files that a killed run of the Chromium runner had replaced. Does nothing to any other tree. */
export function recoverTree(root: string): Warning[] {
  const journal = readJournal(root);
  if (journal && journal.pid !== process.pid && isRunning(journal.pid)) {
    throw new Error(
      `${root}: another run (process ${journal.pid}) is verifying pages in this tree. Wait for it to end.`,
    );
  }
  const warnings = restoreFromJournal(root);
  if (!journal) return warnings;
  return [
    { code: 'tree-restored', message: 'Restored the files that an interrupted verification had replaced.', file: root },
    ...warnings,
  ];
}

function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'EPERM';
  }
}
