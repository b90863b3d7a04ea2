import fs from 'node:fs';
import path from 'node:path';
import { isFolder } from '../disk/paths.js';
import { readForSearch } from '../disk/read-file.js';
import type { ProjectName } from '../model/project.js';
import { type Project, PROJECTS } from '../project/projects.js';

/** Whose tree `root` is, unless the user chose. A tree that is neither project's is treated as Chromium's. */
export function projectOf(root: string, chosen?: ProjectName): Project {
  if (chosen) return PROJECTS[chosen];
  // Chromium comes first, because it once had WebKit's root name and runner too.
  const all = [PROJECTS.chromium, PROJECTS.webkit];
  return (
    all.find(({ markers }) => markers.some((marker) => fs.existsSync(path.join(root, marker)))) ??
    all.find(({ rootName }) => rootName === path.basename(root)) ??
    PROJECTS.chromium
  );
}

/**
 * Whether the test driver of the WebKit checkout around `root` takes the spaces off the end of each line, as today's
 * does. Its baselines are compared byte for byte, and older drivers left the spaces on.
 */
export function stripsTrailingSpaces(root: string): boolean {
  const driver = path.resolve(root, '..', 'Tools', 'WebKitTestRunner');
  const source = readForSearch(path.join(driver, 'InjectedBundle', 'InjectedBundlePage.cpp')).toString();
  const isOlder = source.includes('dumpFrameText') && !/trailing ?spaces/i.test(source);
  return isFolder(driver) && !isOlder;
}
