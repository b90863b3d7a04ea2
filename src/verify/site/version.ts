import fs from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { isFile, isInside, realPathOf } from '../../disk/paths.js';
import { packagedTestharness } from '../browser/packaged-harness.js';
import { urlLayout } from './url-layout.js';

/** The old or the new version of one page: the tree, with `files` laid over it. */
export interface Version {
  root: string;
  page: string;
  files: ReadonlyMap<string, Uint8Array>;
}

/** The bytes that this version has at a path. Nothing outside the root is given out, by `..` or by a link. */
export function readFrom({ root, files }: Version, file: string): Uint8Array | undefined {
  return files.get(file) ?? readFromTree(root, file) ?? standIn(root, file);
}

function readFromTree(root: string, file: string): Uint8Array | undefined {
  try {
    return isFile(file) && isInside(realPathOf(root), realPathOf(file)) ? fs.readFileSync(file) : undefined;
  } catch {
    return undefined;
  }
}

/** Only at the harness's proper place, so that a page with a wrong path still fails. */
function standIn(root: string, file: string): Uint8Array | undefined {
  if (file === path.join(root, 'resources', 'testharness.js')) return packagedTestharness();
  return file === path.join(root, 'resources', 'testharnessreport.js') ? new Uint8Array() : undefined;
}

/** The file that a URL of this version names. `diskRoots` are the folders that its file URLs may have for the root. */
export function fileAt({ root, page, files }: Version, url: string, diskRoots: string[] = [root]): string | undefined {
  try {
    const parsed = new URL(url);
    if (parsed.protocol !== 'file:') {
      const wanted = urlLayout(root, page).filesFor(parsed);
      return wanted.find((file) => files.has(file) || isFile(file));
    }
    const file = fileURLToPath(parsed);
    const diskRoot = diskRoots.find((folder) => isInside(folder, file));
    return diskRoot && path.join(root, path.relative(diskRoot, file));
  } catch {
    return undefined; // No path is spelt like this.
  }
}
