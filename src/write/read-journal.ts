import fs from 'node:fs';
import path from 'node:path';
import { isInside, realPathOf } from '../disk/paths.js';
import { type FoundJournal, JOURNAL_VERSION, type JournalEntry, type PlacedEntry, sideFiles } from './journal.js';

/** The last unit that a journal records. Units are written one at a time, so no other can be unfinished. */
export interface LastUnit {
  entries: PlacedEntry[];
  isCommitted: boolean;
}

interface JournalRecord {
  version?: number;
  files?: JournalEntry[];
  committed?: boolean;
}

/** Throws where the journal cannot be trusted. */
export function readJournal({ file, pid }: FoundJournal): LastUnit {
  // What follows the last line end is a record that was never finished, so never acted on.
  const records = fs
    .readFileSync(file, 'utf8')
    .split('\n')
    .slice(0, -1)
    .map((line) => JSON.parse(line) as JournalRecord);
  const foreign = records.find((record) => record.version !== JOURNAL_VERSION);
  if (foreign) throw new Error(`it has version ${foreign.version}, and this tool reads version ${JOURNAL_VERSION}`);
  const entries = (records.findLast((record) => record.files)?.files ?? []).map((entry) => {
    const located = locate(entry.path, path.dirname(file));
    return { ...entry, path: located, ...sideFiles(located, pid) };
  });
  return { entries, isCommitted: records.at(-1)?.committed === true };
}

/** Earlier releases kept an overlay's journal and originals in a folder of their own. Nothing writes it now. */
export const OVERLAY_FOLDER = '.web-test-transformer-verifying';

export function readOverlayFolder(journal: string): { pid: number; entries: PlacedEntry[] } {
  const folder = path.dirname(journal);
  const { pid, files } = JSON.parse(fs.readFileSync(journal, 'utf8')) as {
    pid: number;
    files: { name: string; hash: string }[];
  };
  if (!Number.isInteger(pid) || pid <= 0) throw new Error('it names no process');
  const entries = files.map(({ name, hash }, index) => {
    const saved = path.join(folder, `${index}.original`);
    const file = locate(name, path.dirname(folder));
    // Its files were staged one by one under a single name, so no file of this name tells of this entry.
    return { path: file, existed: fs.existsSync(saved), after: hash, saved, staged: `${saved}.none` };
  });
  return { pid, entries };
}

function locate(name: string, folder: string): string {
  const file = path.resolve(folder, name);
  if (!isInside(realPathOf(folder), realPathOf(path.dirname(file))))
    throw new Error(`it names ${file}, outside its folder`);
  return file;
}
