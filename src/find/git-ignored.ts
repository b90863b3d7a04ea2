import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { ancestorsOf, nameBelow } from '../disk/paths.js';
import type { Warning } from '../model/migration.js';

/** More folders than this might not fit on a command line, so git is then asked about the whole checkout. */
const MAX_PATHSPECS = 200;

export interface Ignored {
  /** Absolute paths. */
  files: Set<string>;
  warnings: Warning[];
}

/** The untracked files below some folders that git ignores. A folder that is itself ignored was chosen on purpose. */
export function ignoredFilesIn(folders: string[]): Ignored {
  const ignored: Ignored = { files: new Set(), warnings: [] };
  const checkouts = folders.map((folder) => ancestorsOf(folder).find((top) => fs.existsSync(path.join(top, '.git'))));
  for (const checkout of new Set(checkouts)) {
    if (!checkout) continue;
    const names = folders
      .filter((_, index) => checkouts[index] === checkout)
      .map((folder) => nameBelow(checkout, folder) || '.');
    try {
      for (const name of ignoredNames(checkout, names)) ignored.files.add(path.join(checkout, name));
    } catch (error) {
      const message = `Files that git ignores could not be left out: ${(error as Error).message}`;
      ignored.warnings.push({ code: 'git-failed', file: checkout, message });
    }
  }
  return ignored;
}

function ignoredNames(checkout: string, folders: string[]): string[] {
  const pathspecs = folders.length > MAX_PATHSPECS ? [] : folders.map((folder) => `:(literal)${folder}`);
  const names = git(checkout, ['ls-files', '-z', '--others', '--ignored', '--exclude-standard', '--', ...pathspecs]);
  if (names.length === 0) return [];
  const below = folders.filter((folder) => folder !== '.').map((folder) => `./${folder}\0`);
  const chosen = git(checkout, ['check-ignore', '-z', '--stdin'], below.join('')).map((name) => `${name.slice(2)}/`);
  return names.filter((name) => !chosen.some((folder) => name.startsWith(folder)));
}

function git(cwd: string, args: string[], input = ''): string[] {
  // In a hook these name the repository that is being committed to, which need not be this one.
  const env = { ...process.env, GIT_DIR: undefined, GIT_WORK_TREE: undefined, GIT_INDEX_FILE: undefined };
  const options = { cwd, env, input, encoding: 'utf8', maxBuffer: Infinity } as const;
  // A checkout's configuration can name a program for fsmonitor, and listing files is no reason to run it.
  const { error, status, stdout, stderr } = spawnSync('git', ['-c', 'core.fsmonitor=false', ...args], options);
  if (error) throw error;
  // check-ignore exits 1 where nothing is ignored.
  if (status !== 0 && status !== 1) throw new Error(stderr.trim().split('\n')[0]);
  return stdout.split('\0').filter(Boolean);
}
