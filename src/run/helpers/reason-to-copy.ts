import path from 'node:path';
import { isDocument, nameBelow } from '../../disk/paths.js';
import { readForSearch } from '../../disk/read-file.js';
import { JS_TEST_NAME } from '../../model/file-names.js';
import { byCodeUnit } from '../../write/same-text.js';
import type { HelperTree } from './tree.js';

/** Why a helper has to stay as it is. */
export interface CopyReason {
  /** A sentence without its full stop. */
  text: string;
  /** The file that needs the old text, where that is the reason. */
  user?: string;
}

export const TOO_MANY_VERSIONS: CopyReason = { text: 'Its pages need more than two versions of this helper' };

/** Why `helper` cannot be rewritten for the pages that want it changed. Undefined where it can. */
export function reasonToCopy(helper: string, wanting: string[], tree: HelperTree): CopyReason | undefined {
  if (tree.isTest(helper)) return { text: 'This helper is a test in its own right' };
  if (!tree.canRewrite(helper)) return { text: 'This helper is read-only, or reached by a link' };
  if (!tree.users.of(helper)) return { text: 'Other pages may load this helper' };

  // Every chain of files that leads to the helper must start at a page that wants it changed, or has a copy.
  const pages = new Set([...wanting, ...pagesOnCopies(helper, tree)]);
  const reached = new Set(tree.users.of(helper));
  for (const file of reached) {
    if (file === helper || pages.has(file)) continue;
    const loaders = tree.users.of(file);
    if (!loaders || tree.isTest(file) || (loaders.length === 0 && !isLeftOver(file, helper, tree)))
      return { text: `${nameBelow(path.dirname(helper), file)} may still need this helper as it is`, user: file };
    loaders.forEach((loader) => reached.add(loader));
  }
  return undefined;
}

/** The pages that earlier runs moved to a copy. Where they still name the helper, that is in a comment or the like. */
function pagesOnCopies(helper: string, tree: HelperTree): string[] {
  const pages: string[] = [];
  const reached = new Set(tree.copies.of(helper));
  for (const file of reached) {
    if (isMigratedPage(file)) pages.push(file);
    else if (!tree.isTest(file)) tree.users.of(file)?.forEach((loader) => reached.add(loader));
  }
  return pages;
}

function isMigratedPage(file: string): boolean {
  if (!isDocument(file)) return false;
  const { text } = byCodeUnit(readForSearch(file));
  return /[/"'=]testharness\.js/.test(text) && !JS_TEST_NAME.test(text);
}

/** A file that nothing loads may be a test itself, unless it is a copy or a script whose pages went to one. */
function isLeftOver(file: string, helper: string, { copies }: HelperTree): boolean {
  return copies.of(helper).includes(file) || (!isDocument(file) && copies.of(file).length > 0);
}
