import fs from 'node:fs';
import nodePath, { type PlatformPath } from 'node:path';
import { ancestorsOf, isInside } from '../disk/paths.js';
import { readForSearch } from '../disk/read-file.js';
import { JS_TEST_NAME } from '../model/file-names.js';
import { PROJECTS } from '../project/projects.js';

const ROOT_NAMES = new Set(Object.values(PROJECTS).map((project) => project.rootName));
/** testharness.js counts too, so that a page has the same root once it is migrated. */
const HARNESS_URL = new RegExp(
  String.raw`\bsrc\s*=\s*["']?([^"'\s>]*?)(?:${JS_TEST_NAME.source}|testharness\.js)`,
  'i',
);

/** The root of the test tree that holds `folder`, judged by the folders above it. */
export function markedRoot(
  folder: string,
  exists: (file: string) => boolean,
  path: PlatformPath = nodePath,
): string | undefined {
  const ancestors = ancestorsOf(folder, path);
  // http/tests has harness files of its own, but it is only the web server's root.
  const isServerRoot = (candidate: string): boolean => candidate.endsWith(path.sep + path.join('http', 'tests'));
  const hasHarness = (candidate: string): boolean =>
    ['testharness.js', 'js-test.js'].some((name) => exists(path.join(candidate, 'resources', name)));
  return (
    ancestors.find((candidate) => !isServerRoot(candidate) && hasHarness(candidate)) ??
    ancestors.find((candidate) => ROOT_NAMES.has(path.basename(candidate)))
  );
}

/** The deepest folder that holds both the page and the harness that it loads. */
function guessedRoot(page: string): string {
  const folder = nodePath.dirname(page);
  // Dropping NULs lets the pattern match UTF-16 as well.
  const url = HARNESS_URL.exec(readForSearch(page).toString('latin1').replaceAll('\0', ''))?.[1];
  if (url === undefined || /^(\/|\w+:)/.test(url)) return folder;
  const harnessFolder = nodePath.resolve(folder, url);
  return ancestorsOf(folder).find((ancestor) => isInside(ancestor, harnessFolder)) ?? folder;
}

/** The root of each page, in order. */
export function findRoots(pages: string[]): string[] {
  const exists = remember(fs.existsSync);
  const markedRootOf = remember((folder) => markedRoot(folder, exists));
  const marked = pages.map((page) => markedRootOf(nodePath.dirname(page)));
  const roots = pages.map((page, index) => marked[index] ?? guessedRoot(page));
  // Guesses that nest are one tree, whose pages may share helpers.
  const guesses = new Set(roots.filter((_, index) => marked[index] === undefined));
  const outermost = remember((root) => ancestorsOf(root).findLast((ancestor) => guesses.has(ancestor)) ?? root);
  return roots.map((root, index) => marked[index] ?? outermost(root));
}

function remember<T>(compute: (key: string) => T): (key: string) => T {
  const known = new Map<string, T>();
  return (key) => {
    if (!known.has(key)) known.set(key, compute(key));
    return known.get(key) as T;
  };
}
