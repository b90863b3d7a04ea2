import fs from 'node:fs';
import path from 'node:path';
import { ancestorsOf, isInside, nameBelow } from '../disk/paths.js';
import { JS_TEST_NAME } from '../model/file-names.js';
import { projectOf } from './conventions.js';
import type { FoundPage, Search } from './folder-search.js';
import { HelperUsers } from './helper-users.js';
import { PageNeeds } from './page-needs.js';
import { markedRoot } from './root.js';
import { isTestFile } from './test-files.js';

interface ScriptUser extends FoundPage {
  hasNamedScript: true;
}

/** Whether the user asked for this page, by its name or by that of a script of it, and so expects a word on it. */
export function isAskedFor(page: FoundPage | ScriptUser): boolean {
  return Boolean(page.isNamed) || 'hasNamedScript' in page;
}

/** A harness is no page's own script: naming it must not mean the whole tree. */
export function isOwnScript(file: string): boolean {
  const name = path.basename(file);
  return /\.m?js$/i.test(name) && !JS_TEST_NAME.test(name) && !/^(js-test-post|testharness(report)?\.js)/.test(name);
}

/** The test pages that load each script, by themselves or through other scripts and frames. */
export async function pagesLoading(
  scripts: string[],
  search: Search & { signal?: AbortSignal },
): Promise<Map<string, FoundPage[]>> {
  const scans = new Map<string, HelperUsers>();
  const found = new Map<string, FoundPage[]>();
  for (const script of scripts) {
    const root = search.root ?? markedRoot(path.dirname(script), fs.existsSync);
    if (!root || !isInside(root, script)) continue;
    let users = scans.get(root);
    if (!users) {
      scans.set(root, (users = new HelperUsers(root, search.outputDir)));
      await users.scanTree(search.signal);
    }
    const pages = usersOf(script, root, users, projectOf(root, search.project).helperFolders);
    // An output folder mirrors this one.
    const base = ancestorsOf(path.dirname(script)).find((folder) => pages.every((page) => isInside(folder, page)));
    found.set(
      script,
      pages.map((page): ScriptUser => ({ path: page, base: base ?? root, hasNamedScript: true })),
    );
  }
  return found;
}

function usersOf(script: string, root: string, users: HelperUsers, helperFolders: string[]): string[] {
  const isPage = (file: string): boolean =>
    isTestFile(file) &&
    !nameBelow(root, file)
      .split('/')
      .some((name) => helperFolders.includes(name));
  const reached = new Set([script]);
  for (const file of reached) if (!isPage(file)) users.of(file)?.forEach((user) => reached.add(user));
  // The scan errs towards too many: it counts a name in a comment, and a namesake in another folder.
  const needs = new PageNeeds(root, helperFolders);
  return [...reached].filter((file) => isPage(file) && needs.of(file).needs.some((need) => need.path === script));
}
