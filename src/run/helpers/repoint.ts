import path from 'node:path';
import { TreeUrls } from '../../read/urls.js';
import type { SourceFile } from '../../read/source-file.js';
import { pointAtCopies } from '../../rewrite/copies.js';
import { byCodeUnit } from '../../write/same-text.js';
import type { Proposal } from '../proposal.js';
import type { Edit, Migration } from '../threads/messages.js';
import type { HelperTree } from './tree.js';

/**
 * The proposal's attempt with `copies` applied, where that takes no more than new names in the files that it edits.
 * Undefined where the page has to be migrated again: a ledger's columns would move, a file that needed no change
 * names a helper, or a URL does not start from its own file.
 */
export function repointed(
  { path: page, root, attempt: { migration } }: Proposal,
  copies: ReadonlyMap<string, string>,
  tree: HelperTree,
): Migration | undefined {
  if (migration.ledger) return undefined;
  const edited = new Set(migration.edits.map((edit) => edit.path));
  const isGoBetween = (file: string): boolean => !edited.has(file) && tree.users.leadingTo(file).has(page);
  if ([...copies.keys()].some((helper) => tree.users.of(helper)?.some(isGoBetween) ?? true)) return undefined;

  const urls = new TreeUrls(root);
  const names = [...copies.keys()].map((helper) => path.basename(helper));
  if (names.some((name) => encodeURIComponent(name) !== name)) return undefined;
  const edits: Edit[] = [];
  for (const edit of migration.edits) {
    const { text, encode } = byCodeUnit(edit.after);
    const pointed = names.some((name) => text.includes(name))
      ? pointAtCopies(text, [{ path: edit.path } as SourceFile], copies, urls)
      : text;
    if (names.some((name) => [...`"'=/`].some((before) => pointed.includes(before + name)))) return undefined;
    edits.push(pointed === text ? edit : { ...edit, after: encode(pointed) });
  }
  return { ...migration, edits };
}
