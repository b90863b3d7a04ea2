import fs from 'node:fs';
import path from 'node:path';
import { isFile, isFolder, realPathOf } from '../disk/paths.js';
import { UsageError } from '../model/errors.js';
import type { RunOptions } from './options.js';

/** Checks the options, and makes their folders absolute and free of links. */
export function resolveOptions(options: RunOptions): RunOptions & { cwd: string } {
  const cwd = realPathOf(path.resolve(options.cwd ?? '.'));
  const resolve = (folder: string | undefined): string | undefined =>
    folder === undefined ? undefined : realPathOf(path.resolve(cwd, folder));
  const root = resolve(options.root);
  const outputDir = resolve(options.outputDir);
  const { jobs = 1, timeoutMs = 1 } = options;
  if ([...options.paths, options.root, options.outputDir].includes(''))
    throw new UsageError('A path is empty. Write "." for the current folder.');
  if (options.exclude?.includes('')) throw new UsageError('A pattern to exclude is empty.');
  const transforms = options.transforms?.map((file) => path.resolve(cwd, file));
  const absent = transforms?.find((file) => !isFile(file));
  if (absent) throw new UsageError(`The transform is not a file: ${absent}`);
  if (root && !isFolder(root)) throw new UsageError(`The root is not a folder: ${root}`);
  if (options.recheck && options.updatePins) throw new UsageError('Recheck the pages or update their pins, not both.');
  if ((options.recheck || options.updatePins) && (outputDir || options.verify === false))
    throw new UsageError(
      'Rechecking and updating pins run the pages where they are: no output folder, and no --noverify.',
    );
  if (outputDir && options.dryRun) throw new UsageError('A dry run writes nothing, so it takes no output folder.');
  if (outputDir && fs.existsSync(outputDir) && !isFolder(outputDir))
    throw new UsageError(`The output folder is a file: ${outputDir}`);
  if (!Number.isInteger(jobs) || jobs < 1) throw new UsageError('The number of jobs must be a whole number above 0.');
  if (!(timeoutMs > 0 && timeoutMs < 2 ** 31)) throw new UsageError('The timeout must be above 0 and below 24 days.');
  // A bare name may be a program on PATH.
  const [shell, browser] = [options.shell, options.browser].map((program) =>
    program && program !== path.basename(program) ? path.resolve(cwd, program) : program,
  );
  return { ...options, cwd, root, outputDir, transforms, shell, browser };
}
