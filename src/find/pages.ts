import fs from 'node:fs';
import path from 'node:path';
import { comparePaths, isFolder, realPathOf } from '../disk/paths.js';
import { fileRefusal, UsageError } from '../model/errors.js';
import { type Findings, FolderSearch, type FoundPage, type Search } from './folder-search.js';
import { exclusionOf, type Glob, parseGlob } from './globs.js';
import { isOwnScript, pagesLoading } from './script-users.js';
import { isExpectedResult, isTestFile } from './test-files.js';

export type { FoundPage };

/** `pages` is sorted by path. */
export interface Found extends Findings {
  /** The paths given, absolute and with their folders' links resolved. For a glob, the folder where it starts. */
  inputs: string[];
  /** Files given by name that are not tests. */
  otherFiles: string[];
}

export interface PageSearch extends Search {
  cwd: string;
  exclude?: string[];
  /** A path that leads to nothing is then a warning, and there need be no path at all. */
  ignoreMissing?: boolean;
}

/** Turns the paths that the user gave into pages. */
export function findPages(paths: string[], options: PageSearch): Found {
  const { cwd, ignoreMissing } = options;
  if (paths.length === 0 && !ignoreMissing) throw new UsageError('Name a page or a folder to migrate.');
  const found: Found = { inputs: [], pages: [], otherFiles: [], refusals: [], warnings: [] };
  const isExcluded = exclusionOf(options.exclude ?? [], cwd);
  const search = new FolderSearch(options, isExcluded, found);

  const given = new Map(paths.map((text) => [resolveInput(path.resolve(cwd, text)), text]));
  const hasSiblings = (input: string): boolean =>
    [...given.keys()].some((other) => other !== input && path.dirname(other) === path.dirname(input));

  const addPath = (input: string): void => {
    const base = path.dirname(input);
    if (isExcluded(input, base)) return;
    // A shell's glob takes in baselines and helper folders, which nobody meant as tests.
    if (paths.length > 1 && isExpectedResult(input)) return;
    if (isFolder(input) && search.isHelperFolder(input) && hasSiblings(input)) return;
    if (isFolder(input)) search.add(input);
    else if (isTestFile(input) || !fs.existsSync(input)) found.pages.push({ path: input, base, isNamed: true });
    else return void found.otherFiles.push(input);
    found.inputs.push(input);
  };
  const addGlob = (glob: Glob): boolean => {
    const hasMatched = search.add(glob.base, glob);
    if (hasMatched) found.inputs.push(glob.base);
    return hasMatched;
  };

  const missing: { file: string; message: string }[] = [];
  for (const [file, text] of given) {
    // A name that exists is taken as it is, whatever characters it has.
    if (isPresent(file)) {
      addPath(file);
      continue;
    }
    const glob = parseGlob(text, cwd);
    if (!glob) missing.push({ file, message: 'There is no such file or folder.' });
    else if (!addGlob(glob)) missing.push({ file, message: 'Nothing matches this pattern.' });
  }
  if (missing.length === given.size && !ignoreMissing)
    throw new UsageError(`No such file or folder: ${paths.join(', ')}`);
  for (const { file, message } of missing) {
    if (ignoreMissing) found.warnings.push({ code: 'missing-path', file, message });
    else found.refusals.push(fileRefusal('unreadable', file, message));
  }
  return { ...found, inputs: [...new Set(found.inputs)], pages: eachOnce(found.pages) };
}

/** Takes each script among the files that were named for the pages that load it. */
export async function withPagesOfScripts(found: Found, options: PageSearch & { signal?: AbortSignal }): Promise<Found> {
  const isExcluded = exclusionOf(options.exclude ?? [], options.cwd);
  const users = await pagesLoading(found.otherFiles.filter(isOwnScript), options);
  const pages = [...users.values()].flat().filter((page) => !isExcluded(page.path, page.base));
  return {
    ...found,
    inputs: [...new Set([...found.inputs, ...pages.map((page) => page.path)])],
    pages: eachOnce([...found.pages, ...pages]),
    otherFiles: found.otherFiles.filter((file) => !users.get(file)?.length),
  };
}

/** A page that was reached twice keeps its first base, and counts as named if it ever was. */
function eachOnce(pages: FoundPage[]): FoundPage[] {
  const byPath = new Map<string, FoundPage>();
  for (const page of pages) {
    const first = byPath.get(page.path);
    if (first) first.isNamed ||= page.isNamed;
    else byPath.set(page.path, page);
  }
  return [...byPath.values()].sort((a, b) => comparePaths(a.path, b.path));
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
