import { isInside } from '../disk/paths.js';
import type { Found } from '../find/pages.js';
import { findRoots } from '../find/root.js';
import { isImported } from '../find/test-files.js';
import { groupBy } from '../model/collections.js';
import { UsageError } from '../model/errors.js';
import type { RunOptions } from './options.js';
import type { Page } from './proposal.js';
import type { Job } from './threads/messages.js';

/** The pages by root. */
export function pagesByRoot(
  { inputs, pages }: Found,
  ignored: ReadonlySet<string>,
  { root, outputDir }: RunOptions,
): Map<string, Page[]> {
  const outsider = root && inputs.find((input) => !isInside(root, input));
  if (outsider) throw new UsageError(`${outsider} lies outside the root ${root}.`);
  if (pages.some((page) => page.base === outputDir)) {
    throw new UsageError(
      `The output folder ${outputDir} is the folder of the input. Leave it out to migrate in place.`,
    );
  }
  const roots = root ? [] : findRoots(pages.map((page) => page.path));
  const placed = pages.map((found, index) => {
    const page = { ...found, root: root ?? (roots[index] as string) };
    return { ...page, origin: originOf(page, ignored) };
  });
  return groupBy(placed, (page) => page.root);
}

function originOf({ path, root, isNamed }: Page, ignored: ReadonlySet<string>): Job['origin'] {
  if (isNamed) return undefined;
  if (ignored.has(path)) return 'git-ignored';
  return isImported(path, root) ? 'imported' : 'own';
}
