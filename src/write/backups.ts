import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { ancestorsOf } from '../disk/paths.js';
import { messageOf } from '../model/errors.js';
import type { Warning } from '../model/migration.js';

const BACKUP_FOLDER = '.web-test-transformer-backups';
/** Up to this many files in a run git is asked about by name, which spares it a walk of the tree. */
const MAX_NAMED_FILES = 32;

/** Keeps a copy of each file that git could not give back. */
export class Backups {
  private readonly repository: string | undefined;
  private readonly runName = `${new Date().toISOString().replaceAll(':', '-')}-${process.pid}`;
  private readonly uncommitted = new Set<string>();
  private filesAsked = 0;
  private knowsWholeTree = false;
  private hasGitFailed = false;

  constructor(private readonly root: string) {
    this.repository = ancestorsOf(root).find((folder) => fs.existsSync(path.join(folder, '.git')));
  }

  /** Asks git about files that are about to be overwritten. */
  inspect(files: string[]): Warning[] {
    if (!this.repository || this.knowsWholeTree || this.hasGitFailed || files.length === 0) return [];
    this.filesAsked += files.length;
    this.knowsWholeTree = this.filesAsked > MAX_NAMED_FILES;
    const status = [
      '--no-optional-locks',
      '--literal-pathspecs',
      'status',
      '--porcelain',
      '-z',
      '--no-renames',
      '--untracked-files=all',
    ];
    try {
      const output = execFileSync('git', [...status, '--', ...(this.knowsWholeTree ? [this.root] : files)], {
        cwd: this.repository,
        encoding: 'utf8',
        maxBuffer: Infinity,
        stdio: 'pipe',
      });
      for (const line of output.split('\0').filter(Boolean))
        this.uncommitted.add(path.join(this.repository, line.slice('XY '.length)));
      return [];
    } catch (error) {
      this.hasGitFailed = true;
      const cause = String((error as { stderr?: string }).stderr || messageOf(error)).split('\n')[0];
      const folder = path.join(this.root, BACKUP_FOLDER);
      const message = `git cannot tell which files have uncommitted changes, so all are copied to ${folder}: ${cause}`;
      return [{ code: 'git-failed', file: this.repository, message }];
    }
  }

  /** Copies an inspected file unless git has it, and warns where it is known to have uncommitted changes. */
  protect(file: string): Warning | undefined {
    const isUncommitted = this.uncommitted.has(file);
    if (!isUncommitted && !this.hasGitFailed) return undefined;
    // The suffix keeps a test runner from taking the copy for a test.
    const copy = path.join(this.root, BACKUP_FOLDER, this.runName, `${path.relative(this.root, file)}.orig`);
    fs.mkdirSync(path.dirname(copy), { recursive: true });
    fs.writeFileSync(path.join(this.root, BACKUP_FOLDER, '.gitignore'), '*\n');
    fs.copyFileSync(file, copy);
    return isUncommitted
      ? { code: 'uncommitted-changes', file, message: `The file had uncommitted changes. A copy is in ${copy}.` }
      : undefined;
  }
}
