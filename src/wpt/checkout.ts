import fs from 'node:fs';
import path from 'node:path';
import { ancestorsOf, isFile, isFolder, nameBelow } from '../disk/paths.js';
import { UsageError } from '../model/errors.js';
import { specialFolderIn } from './names.js';

/** The top of the web-platform-tests checkout that `folder` is in. `roots` are the trees that the pages come from. */
export function findCheckout(folder: string, roots: string[]): string {
  const ancestors = ancestorsOf(folder);
  if (!isFolder(ancestors.find((each) => fs.existsSync(each))!))
    throw new UsageError(`--wpt takes a folder, and there is a file in the way of ${folder}.`);
  const checkout = ancestors.find((each) => isFile(path.join(each, 'resources', 'testharness.js')));
  if (!checkout || roots.includes(checkout)) {
    const cause = checkout
      ? 'It is in the tree that the pages come from'
      : 'No folder above it has resources/testharness.js';
    throw new UsageError(`${folder} is not inside a checkout of web-platform-tests. ${cause}.`);
  }
  if (checkout === folder)
    throw new UsageError(
      `web-platform-tests keeps no test at its top. Name a folder in it, such as ${path.join(folder, 'dom')}.`,
    );
  const special = specialFolderIn(nameBelow(checkout, folder));
  if (special)
    throw new UsageError(`web-platform-tests runs no testharness.js test in a folder named ${special}: ${folder}`);
  return checkout;
}
