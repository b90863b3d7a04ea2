import fs from 'node:fs';
import { comparePaths } from '../disk/paths.js';
import { ignoredFilesIn } from '../find/git-ignored.js';
import { findPages, type Found } from '../find/pages.js';
import type { PageResult, RunResult } from '../model/result.js';
import { DRY_RUN } from '../write/dry-run.js';
import { InPlace } from '../write/in-place.js';
import { OutputFolder } from '../write/output-folder.js';
import { recoverWrites } from '../write/recover.js';
import { type RunContext, TreeMigration } from './migrate-tree.js';
import type { RunOptions } from './options.js';
import { pagesByRoot } from './pages-by-root.js';
import { resolveOptions } from './resolve-options.js';
import { Dispatcher, type Engine } from './threads/dispatcher.js';

/** The heavy steps of a run, each loaded when it is first needed. */
export type Steps = Engine & Pick<RunContext, 'createVerifier'>;

/** Migrates the pages under some paths, as the command does. A page that fails is in the result, and never thrown. */
export function migratePaths(options: RunOptions): Promise<RunResult> {
  // Only a build has this file. A thread cannot load the TypeScript source.
  const worker = new URL('./worker.js', import.meta.url);
  return migratePathsWith(options, {
    workerUrl: fs.existsSync(worker) ? worker.href : undefined,
    loadMigratePage: async () => (await import('../migrate-page.js')).migratePage,
    createVerifier: async (verifierOptions) => (await import('../verify/index.js')).createVerifier(verifierOptions),
  });
}

/** The same with other steps, as tests need. */
export async function migratePathsWith(given: RunOptions, steps: Steps): Promise<RunResult> {
  const started = Date.now();
  const options = resolveOptions(given);
  const { cwd, outputDir, dryRun, signal } = options;
  const found = findPages(options.paths, { ...options, recursive: options.recursive ?? true });
  // A transform that cannot be loaded is a usage error, not a failure of each page.
  if (options.transforms?.length) await (await import('../user-transforms/load.js')).loadTransforms(options.transforms);
  const ignored = ignoredFilesIn([...new Set(found.pages.filter((page) => !page.isNamed).map((page) => page.base))]);
  const trees = pagesByRoot(found, ignored.files, options);
  const folders = [...trees.keys(), ...(outputDir ? [outputDir] : [])];
  const recovered = options.recover === false ? [] : folders.flatMap((folder) => recoverWrites(folder));
  const result: RunResult = {
    cwd,
    mode: dryRun ? 'dry-run' : outputDir ? 'output-dir' : 'in-place',
    interrupted: false,
    durationMs: 0,
    pages: resultsOfOtherPaths(found),
    warnings: [...found.warnings, ...ignored.warnings, ...recovered],
  };

  const output = outputDir ? new OutputFolder(outputDir, found.inputs) : undefined;
  const dispatcher = new Dispatcher(steps, found.pages.length, options);
  try {
    for (const [root, pages] of trees) {
      const destination = dryRun ? DRY_RUN : (output?.destinationFor(root) ?? new InPlace(root));
      await new TreeMigration(root, destination, {
        options,
        dispatcher,
        createVerifier: steps.createVerifier,
        result,
      }).run(pages);
    }
  } catch (error) {
    if (!signal?.aborted) throw error;
    result.interrupted = true;
  } finally {
    await dispatcher.close();
  }
  result.pages.sort((a, b) => comparePaths(a.path, b.path));
  result.durationMs = Date.now() - started;
  return result;
}

function resultsOfOtherPaths({ otherFiles, refusals }: Found): PageResult[] {
  return [
    ...otherFiles.map((path): PageResult => ({
      path,
      status: 'skipped',
      skipReason: 'not-js-test',
      warnings: [],
      changes: [],
    })),
    ...refusals.map((refusal): PageResult => ({
      path: refusal.file,
      status: 'failed',
      refusal,
      warnings: [],
      changes: [],
    })),
  ];
}
