import fs from 'node:fs';
import { isFolder } from '../disk/paths.js';
import { parseGlob } from '../find/globs.js';
import { UsageError } from '../model/errors.js';
import type { RunOptions } from '../run/options.js';
import type { Flags } from './flags.js';
import { isHtmlReport } from './reports.js';

/** Turns flags into the options of a run, and rejects the combinations that mean nothing. `listed` is from `--paths-from`. */
export function runOptionsOf(flags: Flags, listed?: string[]): RunOptions {
  const { file, dir, root, project, outputDir, keepFailed, runner, shell, browser, targetBuild, jobs } = flags;
  const named = file ?? dir ?? flags.explain;
  // A hook passes whatever has changed, which may be nothing, and then often as one empty argument.
  const plain = [...flags.paths.filter((given) => given !== '' || !flags.check), ...(listed ?? [])];
  const paths = named === undefined ? plain : [named];
  if (paths.length === 0 && !flags.check && !listed)
    throw new UsageError(
      typeof flags.recheck === 'string'
        ? `Name a page or a folder to recheck. ${flags.recheck} is none, so it was taken for a revision.`
        : 'Name a page or a folder to migrate. Run web-test-transformer --help for examples.',
    );
  if (flags.explain !== undefined && (plain.length > 0 || isFolder(flags.explain) || isGlob(flags.explain)))
    throw new UsageError('--explain takes exactly one page.');
  if (named !== undefined && (plain.length > 0 || listed))
    throw new UsageError(`Give plain paths or --file or --dir, not a mix: ${plain.join(' ')}`);
  if (file && isFolder(file)) throw new UsageError(`${file} is a folder. Use --dir.`);
  if (dir && fs.existsSync(dir) && !isFolder(dir)) throw new UsageError(`${dir} is not a folder. Use --file.`);
  if (flags.stdout && flags.exclude) throw new UsageError('--stdout prints its one page, so it takes no --exclude.');
  if (flags.stdout && (paths.length !== 1 || paths.some((given) => isFolder(given) || isGlob(given))))
    throw new UsageError('--stdout takes exactly one page.');
  return {
    paths,
    exclude: flags.exclude,
    ignoreMissing: (flags.check && dir === undefined) || paths.length === 0 || Boolean(flags.recheck && listed),
    transforms: flags.transform,
    recursive: flags.recursive ?? dir === undefined,
    dryRun: flags.dryRun || flags.stdout || flags.check || flags.explain !== undefined,
    keepContents: Boolean(flags.dryRun || flags.stdout || flags.report?.some(isHtmlReport)),
    keepLedgers: Boolean(flags.report?.length),
    recover: !flags.check,
    verify: !flags.check && (flags.verify ?? true),
    timeoutMs: flags.timeout * 1000,
    recheck: flags.recheck,
    updatePins: flags.updatePins,
    root,
    project,
    outputDir,
    keepFailed,
    runner,
    runnerArgs: flags.runnerArg,
    shell,
    browser,
    targetBuild,
    jobs,
  };
}

function isGlob(given: string): boolean {
  return !fs.existsSync(given) && parseGlob(given, '.') !== undefined;
}
