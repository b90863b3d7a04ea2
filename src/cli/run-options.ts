import fs from 'node:fs';
import { isFolder } from '../find/paths.js';
import { UsageError } from '../model/errors.js';
import type { RunOptions } from '../run/options.js';
import type { Flags } from './flags.js';
import { isHtmlReport } from './reports.js';

/** Turns flags into the options of a run, and rejects the combinations that mean nothing. */
export function runOptionsOf(flags: Flags): RunOptions {
  const { file, dir, root, project, outputDir, keepFailed, runner, shell, browser, targetBuild, jobs } = flags;
  const named = file ?? dir;
  const paths = named === undefined ? flags.paths : [named];
  if (paths.length === 0)
    throw new UsageError('Name a page or a folder to migrate. Run web-test-transformer --help for examples.');
  if (named !== undefined && flags.paths.length > 0)
    throw new UsageError(`Give plain paths or --file or --dir, not a mix: ${flags.paths.join(' ')}`);
  if (file && isFolder(file)) throw new UsageError(`${file} is a folder. Use --dir.`);
  if (dir && fs.existsSync(dir) && !isFolder(dir)) throw new UsageError(`${dir} is not a folder. Use --file.`);
  if (flags.stdout && (paths.length > 1 || paths.some(isFolder)))
    throw new UsageError('--stdout takes exactly one page.');
  return {
    paths,
    recursive: flags.recursive ?? dir === undefined,
    dryRun: flags.dryRun || flags.stdout || flags.check,
    keepContents: Boolean(flags.dryRun || flags.stdout || flags.report?.some(isHtmlReport)),
    verify: !flags.check && (flags.verify ?? true),
    timeoutMs: flags.timeout * 1000,
    root,
    project,
    outputDir,
    keepFailed,
    runner,
    shell,
    browser,
    targetBuild,
    jobs,
  };
}
