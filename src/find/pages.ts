import fs from 'node:fs';
import path from 'node:path';
import { FileError, fileRefusal, messageOf, UsageError } from '../model/errors.js';
import type { Refusal, Warning } from '../model/migration.js';
import { comparePaths, isDocument, isFolder, realPathOf } from './paths.js';
import { followLink } from './read-file.js';
import { walk } from './walk.js';

/** Their documents are frames and templates, not tests. */
const SUPPORT_FOLDERS = new Set(['resources', 'script-tests', 'node_modules']);

export interface FoundPage {
  path: string;
  /** The folder that was given, or the folder of the file that was given. An output folder mirrors it. */
  base: string;
}

export interface Found {
  /** The paths given, absolute and with their folders' links resolved. */
  inputs: string[];
  /** Sorted by path. */
  pages: FoundPage[];
  /** Files given by name that are not documents. */
  otherFiles: string[];
  /** Paths that could not be searched. */
  refusals: Refusal[];
  warnings: Warning[];
}

export interface Search {
  cwd: string;
  recursive: boolean;
  /** Left out of the search, so that results never become input. */
  outputDir?: string;
}

export function findPages(paths: string[], search: Search): Found {
  const inputs = [...new Set(paths.map((given) => resolveInput(path.resolve(search.cwd, given))))];
  if (inputs.length === 0) throw new UsageError('Name a page or a folder to migrate.');
  const missing = inputs.filter((input) => !isPresent(input));
  if (missing.length === inputs.length) throw new UsageError(`No such file or folder: ${paths.join(', ')}`);

  const found: Found = { inputs, pages: [], otherFiles: [], refusals: [], warnings: [] };
  for (const input of inputs) {
    if (missing.includes(input))
      found.refusals.push(fileRefusal('unreadable', input, 'There is no such file or folder.'));
    else if (isFolder(input)) searchFolder(input, search, found);
    else if (isDocument(input) || !fs.existsSync(input)) found.pages.push({ path: input, base: path.dirname(input) });
    else found.otherFiles.push(input);
  }
  // The sort is stable, so a page that was named twice keeps its first base.
  found.pages.sort((a, b) => comparePaths(a.path, b.path));
  found.pages = found.pages.filter((page, index, pages) => page.path !== pages[index - 1]?.path);
  return found;
}

/** Unlike `existsSync`, true for a broken link. */
function isPresent(file: string): boolean {
  try {
    return Boolean(fs.lstatSync(file));
  } catch {
    return false;
  }
}

/** A page that is itself a link keeps its own name, because its URLs are relative to that. */
function resolveInput(input: string): string {
  return isFolder(input) ? realPathOf(input) : path.join(realPathOf(path.dirname(input)), path.basename(input));
}

function searchFolder(base: string, { recursive, outputDir }: Search, found: Found): void {
  walk(base, {
    enters(folder, name) {
      if (!recursive) return false;
      if (folder !== outputDir) return !SUPPORT_FOLDERS.has(name);
      found.warnings.push({
        code: 'output-inside-input',
        file: folder,
        message: 'The output folder lies inside the input, so it was not searched for pages.',
      });
      return false;
    },
    file(file) {
      if (isDocument(file)) found.pages.push({ path: file, base });
    },
    link(link) {
      if (isDocument(link) && !isFolder(link)) found.pages.push({ path: link, base });
      else found.warnings.push(...linkWarnings(link));
    },
    unreadable(folder, error) {
      found.refusals.push(fileRefusal('unreadable', folder, `The folder cannot be read: ${messageOf(error)}`));
    },
  });
}

function linkWarnings(link: string): Warning[] {
  try {
    const target = followLink(link);
    return isFolder(target)
      ? [
          {
            code: 'link-not-followed',
            file: link,
            message: `The symbolic link to the folder ${target} was not followed.`,
          },
        ]
      : [];
  } catch (error) {
    if (!(error instanceof FileError)) throw error;
    return [{ code: error.code, file: link, message: error.message }];
  }
}
