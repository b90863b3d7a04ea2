import path from 'node:path';
import { comparePaths, isDocument, withoutExtension } from '../../disk/paths.js';
import type { Dispatcher } from '../threads/dispatcher.js';
import { versionIdOf } from './copy-note.js';
import type { HelperTree } from './tree.js';

/** A script that many pages load has one form, so a few of them tell as much as all. */
const MAX_ASKED = 8;

/** Finds out which versions of a helper the pages that stay behind will need, by migrating them in memory. */
export class OtherUsers {
  /** For each page, the id of each helper's version. */
  private readonly answers = new Map<string, Map<string, string>>();

  constructor(
    private readonly tree: HelperTree,
    private readonly dispatcher: Dispatcher,
  ) {}

  /** @param known The pages that need not be asked. */
  async versionsOf(helper: string, root: string, known: ReadonlySet<string>): Promise<string[]> {
    const pages = this.pagesLoading(helper, known).slice(0, MAX_ASKED);
    const tasks = pages.filter((page) => !this.answers.has(page)).map((page) => ({ path: page, root }));
    for (const [task, outcome] of await this.dispatcher.all(tasks)) {
      const edits = outcome.status === 'migrated' ? outcome.edits.filter((edit) => edit.path !== task.path) : [];
      this.answers.set(task.path, new Map(edits.map((edit) => [edit.path, versionIdOf(edit.after)])));
    }
    return pages.flatMap((page) => this.answers.get(page)?.get(helper) ?? []);
  }

  /** Those named after the helper come first, since it may be their own script. */
  private pagesLoading(helper: string, known: ReadonlySet<string>): string[] {
    const { tree } = this;
    const pages: string[] = [];
    const reached = new Set(tree.users.of(helper));
    for (const file of reached) {
      if (known.has(file)) continue;
      const loaders = tree.users.of(file) ?? [];
      if (isDocument(file) && (loaders.length === 0 || tree.isTest(file))) pages.push(file);
      else loaders.forEach((loader) => reached.add(loader));
    }
    const stem = path.basename(withoutExtension(helper));
    const rankOf = (page: string): number => Number(!path.basename(page).startsWith(stem));
    return pages.sort((a, b) => rankOf(a) - rankOf(b) || comparePaths(a, b));
  }
}
