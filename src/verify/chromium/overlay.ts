import fs from 'node:fs';
import path from 'node:path';
import { digestOf } from '../../find/digest.js';
import { realPathOf } from '../../find/paths.js';
import { backupFile, journalFile, journalFolder, restoreFromJournal, staysInRoot, type Journal } from './journal.js';

/** Runs `action` with `files` in the tree, and restores the tree afterwards. After a kill, `recoverTree` does. */
export async function withOverlay<T>(
  root: string,
  files: ReadonlyMap<string, Uint8Array>,
  action: () => Promise<T>,
): Promise<T> {
  // Fails where the folder exists, which keeps two runs out of one tree.
  fs.mkdirSync(journalFolder(root));
  let result: T;
  try {
    place(root, files);
    result = await action();
  } catch (error) {
    restoreFromJournal(root);
    throw error;
  }
  const [edited] = restoreFromJournal(root);
  if (edited) throw new Error(`${edited.file}: ${edited.message}`);
  return result;
}

function place(root: string, files: ReadonlyMap<string, Uint8Array>): void {
  const realRoot = realPathOf(root);
  // A link stays a link: its target is what gets replaced.
  const targets = new Map([...files].map(([file, bytes]) => [realPathOf(file), bytes]));
  // Restoring tells a placed file from a restored one by its bytes, so the two must differ.
  const changes = [...targets].filter(([file, bytes]) => !fs.existsSync(file) || !fs.readFileSync(file).equals(bytes));
  const staged = path.join(journalFolder(root), 'staged');

  for (const [index, [file]] of changes.entries()) {
    if (!staysInRoot(root, file))
      throw new Error(`${file} is outside ${root}, so the Chromium runner cannot replace it. Pass --runner browser.`);
    if (fs.existsSync(file)) fs.cpSync(file, backupFile(root, index), { preserveTimestamps: true });
  }
  const journal: Journal = {
    pid: process.pid,
    files: changes.map(([file, bytes]) => ({ name: path.relative(realRoot, file), hash: digestOf(bytes) })),
  };
  fs.writeFileSync(staged, JSON.stringify(journal), { flush: true });
  fs.renameSync(staged, journalFile(root));

  for (const [file, bytes] of changes) {
    fs.writeFileSync(staged, bytes, { mode: fs.statSync(file, { throwIfNoEntry: false })?.mode });
    fs.renameSync(staged, file);
  }
}
