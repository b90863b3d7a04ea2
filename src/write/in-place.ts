import fs from 'node:fs';
import path from 'node:path';
import { digestOf } from '../disk/digest.js';
import { occupantOf } from '../disk/occupant.js';
import { isInside, realPathOf } from '../disk/paths.js';
import { FileError } from '../model/errors.js';
import type { Warning } from '../model/migration.js';
import { Backups } from './backups.js';
import type { Applied, Destination, PageChanges, PlannedChange } from './destination.js';
import { asWriteError, supportClash } from './errors.js';
import { Journal } from './journal.js';
import { sameText } from './same-text.js';
import { type FileWrite, writeUnit } from './write-unit.js';

/** Rewrites the tree itself. */
export class InPlace implements Destination {
  private readonly journal: Journal;
  private readonly backups: Backups;

  constructor(private readonly root: string) {
    this.journal = new Journal(root);
    this.backups = new Backups(root);
  }

  obstacle(file: string): FileError | undefined {
    return obstacleInPlace(file);
  }

  prepare(changes: PlannedChange[]): Warning[] {
    return this.backups.inspect(
      changes.filter(({ action }) => action === 'modify' || action === 'delete').map((change) => change.path),
    );
  }

  write(unit: PageChanges[]): Map<PlannedChange, Applied> {
    const changes = unit.flatMap((page) => page.changes).filter(({ action }) => action !== 'keep');
    const distinct = [...new Map(changes.map((change) => [change.path, change])).values()];
    const warnings = new Map<string, Warning | undefined>();
    const writes: FileWrite[] = [];
    for (const change of distinct) {
      try {
        if (!this.isStillNeeded(change)) continue;
        if (change.action === 'create') fs.mkdirSync(path.dirname(change.path), { recursive: true });
        else warnings.set(change.path, this.backups.protect(change.path));
        writes.push({
          path: change.path,
          existed: change.action !== 'create',
          bytes: change.after,
          modeFrom: change.source,
        });
      } catch (error) {
        throw asWriteError(error, change.path);
      }
    }
    // No file is named before it is there, or deleted while it is named.
    const turnOf = ({ existed, bytes }: FileWrite): number => Number(existed) + Number(!bytes);
    writeUnit(
      writes.sort((a, b) => turnOf(a) - turnOf(b)),
      this.journal,
    );
    return new Map(changes.map((change) => [change, { appliedTo: change.path, warning: warnings.get(change.path) }]));
  }

  settle(): void {
    this.journal.discard();
  }

  /** False for a copy or support file that an earlier unit made. Throws where the disk no longer is as the plan assumed. */
  private isStillNeeded({ action, path: file, source, sourceDigest, after, isSupport }: PlannedChange): boolean {
    if (source && (!fs.existsSync(source) || digestOf(fs.readFileSync(source)) !== sourceDigest)) {
      throw new FileError(
        'changed-since-read',
        source,
        'The file changed after it was read, so nothing of this page was written.',
      );
    }
    if (action !== 'create') {
      const obstacle = obstacleInPlace(file);
      if (obstacle) throw obstacle;
      return true;
    }
    if (!isInside(this.root, realPathOf(path.dirname(file))))
      throw new FileError('link-outside-root', file, 'The folder leads outside the root.');
    const occupant = occupantOf(file);
    if (!occupant) return true;
    if (after && sameText(occupant, after)) return false;
    if (isSupport) throw supportClash(file);
    throw new FileError(
      'changed-since-read',
      file,
      'The file appeared during the run, so nothing of this page was written.',
    );
  }
}

/** Judged by the mode, because a rename would replace a read-only file without complaint. */
export function obstacleInPlace(file: string): FileError | undefined {
  const stats = fs.lstatSync(file, { throwIfNoEntry: false });
  if (stats?.isSymbolicLink())
    return new FileError('symbolic-link', file, `The file is a symbolic link to ${realPathOf(file)}.`);
  if (stats && (stats.mode & 0o222) === 0) return new FileError('read-only', file, 'The file is read-only.');
  return undefined;
}
