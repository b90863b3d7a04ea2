import fs from 'node:fs';
import path from 'node:path';
import { isFolder, nameBelow } from '../disk/paths.js';
import { followLink } from '../disk/read-file.js';
import { walk } from '../disk/walk.js';
import { FileError, fileRefusal, messageOf } from '../model/errors.js';
import type { Refusal, Warning } from '../model/migration.js';
import type { ProjectName } from '../model/project.js';
import { projectOf } from './conventions.js';
import type { Exclusion, Glob } from './globs.js';
import { markedRoot } from './root.js';
import { isTestFile } from './test-files.js';

export interface FoundPage {
  path: string;
  /** The folder that was given, or the folder of the file that was given. An output folder mirrors it. */
  base: string;
  /** The user gave this very file, so it is migrated even if it is generated, imported or ignored. */
  isNamed?: boolean;
}

export interface Findings {
  pages: FoundPage[];
  /** Paths that could not be searched. */
  refusals: Refusal[];
  warnings: Warning[];
}

export interface Search {
  recursive: boolean;
  root?: string;
  project?: ProjectName;
  /** Left out of the search, so that results never become input. */
  outputDir?: string;
}

/** Looks for tests in folders, where the project's runner would. */
export class FolderSearch {
  constructor(
    private readonly search: Search,
    private readonly isExcluded: Exclusion,
    private readonly findings: Findings,
  ) {}

  /** Returns whether the folder has any file that `glob` matches, test or not. */
  add(base: string, glob?: Glob): boolean {
    const { pages, refusals, warnings } = this.findings;
    const { recursive, outputDir } = this.search;
    const helperFolders = this.helperFoldersIn(base);
    const holdsTests = (folder: string, name: string): boolean =>
      (glob?.names.includes(name) || !helperFolders.includes(name)) && !this.isExcluded(folder, base);

    let hasMatched = false;
    const isWanted = (file: string): boolean => {
      const matches = glob?.matches(nameBelow(base, file)) ?? true;
      hasMatched ||= matches;
      return matches && !this.isExcluded(file, base);
    };
    const countBefore = pages.length;
    walk(base, {
      enters(folder, name) {
        if (!recursive && !glob) return false;
        if (folder !== outputDir) return holdsTests(folder, name);
        const message = 'The output folder lies inside the input, so it was not searched for pages.';
        warnings.push({ code: 'output-inside-input', file: folder, message });
        return false;
      },
      file(file) {
        if (isWanted(file) && isTestFile(file)) pages.push({ path: file, base });
      },
      link(link) {
        if (!isWanted(link)) return;
        if (isTestFile(link) && !isFolder(link)) pages.push({ path: link, base });
        else warnings.push(...linkWarnings(link));
      },
      unreadable(folder, error) {
        const refusal = fileRefusal('unreadable', folder, `The folder cannot be read: ${messageOf(error)}`);
        refusals.push({ ...refusal, remedy: 'Make the folder readable, or leave it out with --exclude.' });
      },
    });
    if (!recursive && !glob && pages.length === countBefore && hasTestBelow(base, holdsTests)) {
      const message = 'The folder has pages only in its subfolders. Add --recursive to take them in.';
      warnings.push({ code: 'needs-recursive', file: base, message });
    }
    return hasMatched;
  }

  isHelperFolder(folder: string): boolean {
    return this.helperFoldersIn(path.dirname(folder)).includes(path.basename(folder));
  }

  private helperFoldersIn(folder: string): string[] {
    const { root, project } = this.search;
    return [...projectOf(root ?? markedRoot(folder, fs.existsSync) ?? folder, project).helperFolders, 'node_modules'];
  }
}

function hasTestBelow(base: string, holdsTests: (folder: string, name: string) => boolean): boolean {
  let hasTest = false;
  const look = (file: string): void => void (hasTest ||= path.dirname(file) !== base && isTestFile(file));
  walk(base, {
    enters: (folder, name) => !hasTest && holdsTests(folder, name),
    file: look,
    link: look,
    unreadable: () => undefined,
  });
  return hasTest;
}

function linkWarnings(link: string): Warning[] {
  try {
    const target = followLink(link);
    const message = `The symbolic link to the folder ${target} was not followed.`;
    return isFolder(target) ? [{ code: 'link-not-followed', file: link, message }] : [];
  } catch (error) {
    if (!(error instanceof FileError)) throw error;
    return [{ code: error.code, file: link, message: error.message }];
  }
}
