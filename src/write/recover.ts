import fs from 'node:fs';
import path from 'node:path';
import { isInside, realPathOf } from '../find/paths.js';
import { isAnotherProcess } from '../find/process.js';
import { messageOf, UsageError } from '../model/errors.js';
import type { Warning } from '../model/migration.js';
import { JOURNAL_NAME, JOURNAL_VERSION, type JournalEntry, sideFiles } from './journal.js';
import { removeSideFiles, undoUnit } from './undo.js';

interface JournalRecord {
  version?: number;
  files?: JournalEntry[];
  committed?: boolean;
}

/** Undoes what killed runs left half written under `folder`, and removes their temporary files. */
export function recoverWrites(folder: string): Warning[] {
  const names = fs.existsSync(folder) ? fs.readdirSync(folder) : [];
  return names.flatMap((name) => {
    const pid = Number(JOURNAL_NAME.exec(name)?.[1]);
    if (Number.isNaN(pid)) return [];
    const journal = path.join(folder, name);
    if (isAnotherProcess(pid)) {
      return [
        {
          code: 'journal-in-use',
          file: journal,
          message: `Process ${pid} seems to be writing to this tree, so its journal was left alone.`,
        },
      ];
    }
    try {
      return recoverJournal(journal, pid);
    } catch (error) {
      throw new UsageError(
        `Cannot recover an earlier run from ${journal}: ${messageOf(error)}. ` +
          'Check the files that it lists, then delete it.',
      );
    }
  });
}

function recoverJournal(journal: string, pid: number): Warning[] {
  // What follows the last line end is a record that was never finished, so never acted on.
  const records = fs
    .readFileSync(journal, 'utf8')
    .split('\n')
    .slice(0, -1)
    .map((line) => JSON.parse(line) as JournalRecord);
  const foreign = records.find((record) => record.version !== JOURNAL_VERSION);
  if (foreign) throw new Error(`it has version ${foreign.version}, and this tool reads version ${JOURNAL_VERSION}`);

  // Units are written one at a time, so only the last can be unfinished.
  const entries = (records.findLast((record) => record.files)?.files ?? []).map((entry) =>
    locate(entry, path.dirname(journal)),
  );
  const warnings: Warning[] = [];
  // A unit of one file is never half written.
  if (records.at(-1)?.committed || entries.length === 1) {
    removeSideFiles(entries, pid);
  } else if (entries.length > 0) {
    for (const file of undoUnit(entries, pid)) {
      const message =
        'The file changed after a run was killed while writing it. ' +
        `Its bytes from before that run are in ${sideFiles(file, pid).saved}.`;
      warnings.push({ code: 'recovery-conflict', file, message });
    }
    warnings.push({
      code: 'recovered',
      file: entries[0]?.path,
      message: 'An earlier run was killed while writing this file. What it left half written was undone.',
    });
  }
  fs.rmSync(journal);
  return warnings;
}

function locate(entry: JournalEntry, folder: string): JournalEntry {
  const file = path.resolve(folder, entry.path);
  if (!isInside(folder, realPathOf(path.dirname(file)))) throw new Error(`it names ${file}, outside its folder`);
  return { ...entry, path: file };
}
