import path from 'node:path';
import { isDocument, nameBelow } from '../../disk/paths.js';
import { readForSearch } from '../../disk/read-file.js';
import { JS_TEST_NAME } from '../../model/file-names.js';
import { byCodeUnit, sameBytes } from '../../write/same-text.js';
import type { HelperTree } from './tree.js';

/** A page that changes a helper, and the bytes that it wants the helper to have. */
export interface Wish {
  page: string;
  bytes: Uint8Array;
}

/** Why `helper` has to stay as it is, or undefined where it can be rewritten. */
export function reasonToCopy(
  helper: string,
  wishes: Wish[],
  copied: ReadonlySet<string>,
  tree: HelperTree,
): string | undefined {
  const isAgreed = wishes.every((wish) => sameBytes(wish.bytes, wishes[0]?.bytes ?? wish.bytes));
  if (!isAgreed) return 'Its pages need different versions of this helper';
  if (tree.isTest(helper)) return 'This helper is a test in its own right';
  if (!tree.canRewrite(helper)) return 'This helper is read-only, or reached by a link';
  if (!tree.users.of(helper)) return 'Other pages may load this helper';

  // Every chain of files that leads to the helper must start at a page that wants it changed, or has a copy.
  const pages = new Set([...wishes.map((wish) => wish.page), ...pagesOnCopies(helper, tree)]);
  const reached = new Set(tree.users.of(helper));
  for (const file of reached) {
    if (file === helper || pages.has(file)) continue;
    const loaders = tree.users.of(file);
    if (!loaders || copied.has(file) || tree.isTest(file) || (loaders.length === 0 && !isLeftOver(file, helper, tree)))
      return `${nameBelow(path.dirname(helper), file)} may still need this helper as it is`;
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
