import fs from 'node:fs';
import { comparePaths } from '../disk/paths.js';
import { ignoredFilesIn } from '../find/git-ignored.js';
import { findPages, type Found, withPagesOfScripts } from '../find/pages.js';
import type { PageResult, RunResult } from '../model/result.js';
import type { Verifier, VerifierOptions } from '../model/verification.js';
import type { Destination } from '../write/destination.js';
import { DRY_RUN } from '../write/dry-run.js';
import { InPlace } from '../write/in-place.js';
import { OutputFolder } from '../write/output-folder.js';
import { recoverWrites } from '../write/recover.js';
import type { RunContext } from './context.js';
import { TreeMigration } from './migrate-tree.js';
import type { RunOptions } from './options.js';
import { pagesByRoot } from './pages-by-root.js';
import type { Page } from './proposal.js';
import { resolveOptions } from './resolve-options.js';
import type { MigratePage } from './threads/disk-migration.js';
import { Dispatcher, type Migrator } from './threads/dispatcher.js';

/** The heavy steps of a run, each loaded when it is first needed. */
export type Steps = Migrator & Pick<RunContext, 'createVerifier'>;

/** Migrates the pages under some paths, as the command does. A page that fails is in the result, and never thrown. */
export function migratePaths(options: RunOptions): Promise<RunResult> {
  // Only a build has this file. A thread cannot load the TypeScript source.
  const worker = new URL('./worker.js', import.meta.url);
  return migratePathsWith(options, {
    workerUrl: fs.existsSync(worker) ? worker.href : undefined,
    loadMigratePage: async () => (await import('../migrate-page.js')).migratePage,
    createVerifier,
  });
}

/** Tells which pages use js-test.js, and migrates none: each is in the result as failed. */
export function checkPaths(options: RunOptions): Promise<RunResult> {
  const loadMigratePage = async (): Promise<MigratePage> => (await import('./decline-js-test.js')).declineJsTestPage;
  const checking = { ...options, dryRun: true, verify: false, recover: false, followsScripts: false };
  return migratePathsWith({ ...checking, transforms: [] }, { loadMigratePage, createVerifier });
}

/** The same as `migratePaths` with other steps, as tests need. */
export async function migratePathsWith(given: RunOptions, steps: Steps): Promise<RunResult> {
  const started = Date.now();
  const options = resolveOptions(given);
  const { cwd, outputDir, dryRun, signal } = options;
  const result: RunResult = {
    cwd,
    task: options.recheck ? 'recheck' : options.updatePins ? 'update-pins' : undefined,
    mode: dryRun ? 'dry-run' : outputDir ? 'output-dir' : 'in-place',
    interrupted: false,
    durationMs: 0,
    pages: [],
    warnings: [],
  };
  try {
    await runTrees(options, steps, result);
  } catch (error) {
    if (!signal?.aborted) throw error;
    result.interrupted = true;
  }
  result.pages.sort((a, b) => comparePaths(a.path, b.path));
  result.durationMs = Date.now() - started;
  return result;
}

async function runTrees(options: RunOptions & { cwd: string }, steps: Steps, result: RunResult): Promise<void> {
  const { outputDir, dryRun } = options;
  const search = { ...options, recursive: options.recursive ?? true };
  const named = findPages(options.paths, search);
  const found = options.followsScripts === false ? named : await withPagesOfScripts(named, search);
  // A transform that cannot be loaded is a usage error, not a failure of each page.
  if (options.transforms?.length) await (await import('../user-transforms/load.js')).loadTransforms(options.transforms);
  const ignored = ignoredFilesIn([...new Set(found.pages.filter((page) => !page.isNamed).map((page) => page.base))]);
  const trees = pagesByRoot(found, ignored.files, options);
  const folders = [...trees.keys(), ...(outputDir ? [outputDir] : [])];
  const recovered = options.recover === false ? [] : folders.flatMap((folder) => recoverWrites(folder));
  result.pages = resultsOfOtherPaths(found);
  result.warnings = [...found.warnings, ...ignored.warnings, ...recovered];

  const output = outputDir ? new OutputFolder(outputDir, found.inputs) : undefined;
  const dispatching = { ...options };
  const dispatcher = new Dispatcher(steps, found.pages.length, dispatching);
  const resumeDispatcher = (): void => void (dispatching.signal = undefined);
  const context = { options, dispatcher, resumeDispatcher, createVerifier: steps.createVerifier, result };
  try {
    for (const [root, pages] of trees) {
      const destination = dryRun ? DRY_RUN : (output?.destinationFor(root) ?? new InPlace(root));
      await runTree(root, pages, destination, context);
    }
  } finally {
    await dispatcher.close();
  }
}

async function runTree(root: string, pages: Page[], destination: Destination, context: RunContext): Promise<void> {
  const { recheck, updatePins } = context.options;
  if (recheck) return new (await import('./review/recheck.js')).Recheck(root, destination, context).run(pages);
  if (updatePins) return new (await import('./review/update-pins.js')).PinUpdate(root, destination, context).run(pages);
  return new TreeMigration(root, destination, context).run(pages);
}

async function createVerifier(options: VerifierOptions): Promise<Verifier> {
  return (await import('../verify/index.js')).createVerifier(options);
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
