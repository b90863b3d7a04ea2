import { ignoredFilesIn } from '../find/git-ignored.js';
import { findPages, type Found } from '../find/pages.js';
import { comparePaths, isInside } from '../find/paths.js';
import { findRoots } from '../find/root.js';
import { isImported } from '../find/test-files.js';
import { UsageError } from '../model/errors.js';
import type { PageResult, RunResult } from '../model/result.js';
import { DRY_RUN } from '../write/dry-run.js';
import { InPlace } from '../write/in-place.js';
import { OutputFolder } from '../write/output-folder.js';
import { recoverWrites } from '../write/recover.js';
import { groupBy } from './groups.js';
import { type Engine, Migrator } from './migrator.js';
import type { RunOptions } from './options.js';
import type { Page } from './plan.js';
import { resolveOptions } from './resolve-options.js';
import type { Task } from './task.js';
import { type RunContext, TreeRun } from './tree-run.js';

/** The heavy steps of a run, each loaded when it is first needed. */
export type Steps = Engine & Pick<RunContext, 'createVerifier'>;

export async function run(given: RunOptions, steps: Steps): Promise<RunResult> {
  const started = Date.now();
  const options = resolveOptions(given);
  const { cwd, outputDir, dryRun, signal } = options;
  const found = findPages(options.paths, { ...options, recursive: options.recursive ?? true });
  // A transform that cannot be loaded is a usage error, not a failure of each page.
  if (options.transforms?.length) await (await import('../user-transforms/load.js')).loadTransforms(options.transforms);
  const ignored = ignoredFilesIn([...new Set(found.pages.filter((page) => !page.isNamed).map((page) => page.base))]);
  const trees = treesOf(found, ignored.files, options);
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
  const migrator = new Migrator(steps, found.pages.length, options);
  try {
    for (const [root, pages] of trees) {
      const destination = dryRun ? DRY_RUN : (output?.destinationFor(root) ?? new InPlace(root));
      await new TreeRun(root, destination, { options, migrator, createVerifier: steps.createVerifier, result }).run(
        pages,
      );
    }
  } catch (error) {
    if (!signal?.aborted) throw error;
    result.interrupted = true;
  } finally {
    await migrator.close();
  }
  result.pages.sort((a, b) => comparePaths(a.path, b.path));
  result.durationMs = Date.now() - started;
  return result;
}

/** The pages by root. */
function treesOf(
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

function originOf({ path, root, isNamed }: Page, ignored: ReadonlySet<string>): Task['origin'] {
  if (isNamed) return undefined;
  if (ignored.has(path)) return 'git-ignored';
  return isImported(path, root) ? 'imported' : 'own';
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
