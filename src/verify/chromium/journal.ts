import fs from 'node:fs';
import path from 'node:path';
import { digestOf } from '../../find/digest.js';
import { isInside, realPathOf } from '../../find/paths.js';
import { messageOf } from '../../model/errors.js';
import type { Warning } from '../../model/migration.js';

/** Written before the tree is touched, so that any later run can undo the changes. */
export interface Journal {
  pid: number;
  /** `name` is relative to the root, and `hash` is that of the bytes put there. */
  files: { name: string; hash: string }[];
}

/** Inside the root, so that files move in and out of it by an atomic rename. */
export const journalFolder = (root: string): string => path.join(root, '.web-test-transformer-verifying');
export const journalFile = (root: string): string => path.join(journalFolder(root), 'journal.json');
/** Absent for a file that did not exist. */
export const backupFile = (root: string, index: number): string => path.join(journalFolder(root), `${index}.original`);

export function readJournal(root: string): Journal | undefined {
  const file = journalFile(root);
  if (!fs.existsSync(file)) return undefined;
  try {
    const journal = JSON.parse(fs.readFileSync(file, 'utf8')) as Journal;
    if (!Number.isInteger(journal.pid) || journal.pid <= 0) throw new Error('it names no process');
    const stray = journal.files.find(({ name }) => !staysInRoot(root, path.resolve(root, name)));
    if (stray) throw new Error(`${stray.name} is outside the tree`);
    return journal;
  } catch (cause) {
    throw new Error(
      `${file} cannot be used to restore the tree: ${messageOf(cause)}. Check the tree, then delete that folder.`,
      { cause },
    );
  }
}

/** False also where a link leads out. */
export function staysInRoot(root: string, file: string): boolean {
  return isInside(realPathOf(root), realPathOf(file));
}

/** Undoes what the journal lists, however far it got, and removes it. Safe to interrupt and repeat. */
export function restoreFromJournal(root: string): Warning[] {
  const warnings = (readJournal(root)?.files ?? []).flatMap(({ name, hash }, index) =>
    restoreFile(path.resolve(root, name), hash, backupFile(root, index)),
  );
  if (!fs.existsSync(journalFolder(root))) return warnings;
  // The journal goes first: without their backups, its entries would read as files that did not exist.
  fs.rmSync(journalFile(root), { force: true });
  fs.rmSync(journalFolder(root), { recursive: true });
  return warnings;
}

function restoreFile(file: string, placedHash: string, backup: string): Warning[] {
  if (!fs.existsSync(file)) return [];
  const current = fs.readFileSync(file);
  const hasBackup = fs.existsSync(backup);
  if (digestOf(current) === placedHash) {
    if (hasBackup) fs.renameSync(backup, file);
    else fs.rmSync(file);
    return [];
  }
  if (!hasBackup || current.equals(fs.readFileSync(backup))) return [];
  const kept = `${file}.before-verification`;
  fs.renameSync(backup, kept);
  return [
    {
      code: 'edited-while-verifying',
      file,
      message: `This file was edited during a verification and is left as it is. Its earlier content is in ${kept}.`,
    },
  ];
}
