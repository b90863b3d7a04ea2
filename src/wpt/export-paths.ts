import fs from 'node:fs';
import path from 'node:path';
import { comparePaths, isInside, realPathOf } from '../disk/paths.js';
import { ignoredFilesIn } from '../find/git-ignored.js';
import { findPages } from '../find/pages.js';
import { UsageError } from '../model/errors.js';
import type { RunOptions } from '../run/options.js';
import { pagesByRoot } from '../run/pages-by-root.js';
import { resolveOptions } from '../run/resolve-options.js';
import { Dispatcher, type Migrator } from '../run/threads/dispatcher.js';
import { recoverWrites } from '../write/recover.js';
import { findCheckout } from './checkout.js';
import { refused } from './export-page.js';
import { TreeExport } from './export-tree.js';
import type { ExportResult } from './model.js';
import { resultOf } from './page-result.js';
import { TargetFolder } from './target-folder.js';

/** Writes each page that can move into `target`, a folder of a web-platform-tests checkout. The source tree is only read. */
export async function exportPaths(target: string, given: RunOptions): Promise<ExportResult> {
  const started = Date.now();
  if (target === '')
    throw new UsageError('The folder of --wpt is empty. Name one inside a checkout of web-platform-tests.');
  if (given.keepFailed) throw new UsageError('--wpt exports only pages that pass, so it takes no --keep-failed.');
  if (given.runner && given.runner !== 'shell' && given.runner !== 'browser')
    throw new UsageError('--wpt runs the old pages itself. Its --runner is shell or browser.');
  const options = resolveOptions(given);
  const { cwd, dryRun, signal } = options;
  const folder = realPathOf(path.resolve(cwd, target));
  const found = findPages(options.paths, { ...options, recursive: options.recursive ?? true });
  if (options.transforms?.length) await (await import('../user-transforms/load.js')).loadTransforms(options.transforms);
  const ignored = ignoredFilesIn([...new Set(found.pages.filter((page) => !page.isNamed).map((page) => page.base))]);
  const trees = pagesByRoot(found, ignored.files, options);
  const checkout = findCheckout(folder, [...trees.keys()]);
  const result: ExportResult = {
    cwd,
    folder,
    checkout,
    mode: dryRun ? 'dry-run' : 'output-dir',
    interrupted: false,
    durationMs: 0,
    pages: found.refusals.map((refusal) =>
      resultOf({ path: refusal.file, caution: 'natural', exported: refused(refusal) }, options),
    ),
    warnings: [...found.warnings, ...ignored.warnings, ...(dryRun ? [] : recoverWrites(folder))],
  };

  const output = new TargetFolder(folder, checkout);
  const dispatcher = new Dispatcher(engine(), found.pages.length, { ...options, keepLedgers: true });
  try {
    for (const [root, pages] of trees) {
      // Chromium keeps its checkout inside the tree, in external/wpt.
      const outside = pages.filter((page) => !isInside(checkout, page.path));
      await new TreeExport(root, { options, dispatcher, output, result }).run(outside);
    }
  } catch (error) {
    if (!signal?.aborted) throw error;
    result.interrupted = true;
  } finally {
    await dispatcher.close();
  }
  result.pages.sort((a, b) => comparePaths(a.path, b.path));
  return { ...result, durationMs: Date.now() - started };
}

function engine(): Migrator {
  // Only a build has this file.
  const worker = new URL('./worker.js', import.meta.url);
  return {
    workerUrl: fs.existsSync(worker) ? worker.href : undefined,
    loadMigratePage: async () => (await import('../migrate-page.js')).migratePage,
  };
}
