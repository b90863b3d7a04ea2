import { isAnotherProcess } from '../find/process.js';
import type { Warning } from '../model/migration.js';
import { readJournal, restoreFromJournal } from './chromium/journal.js';

/** Puts back the files that a killed run of the Chromium runner had replaced. Does nothing to any other tree. */
export function recoverTree(root: string): Warning[] {
  const journal = readJournal(root);
  if (journal && isAnotherProcess(journal.pid)) {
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
