import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { digestOf } from '../../disk/digest.js';
import { comparePaths, isInside, nameBelow } from '../../disk/paths.js';
import { messageOf } from '../../model/errors.js';
import type { RunResult } from '../../model/result.js';
import { isListable, rebaselineListCommand } from '../../verify/rebaseline.js';
import { DEFAULT_TARGET_BUILD, type RunOptions } from '../options.js';

/**
 * Writes the list of one tree's pages that still need a new baseline, and adds its command to the result.
 * The file goes into the temporary folder, so that `git add --all` cannot take it in.
 */
export function addRebaselineList(
  result: RunResult,
  root: string,
  options: Pick<RunOptions, 'project' | 'targetBuild'>,
): void {
  // A tree inside this one may have its list already.
  const listed = new Set(result.rebaselineLists?.flatMap((list) => list.pages));
  const pages = result.pages
    .flatMap(({ path: page, rebaseline }) => (rebaseline && !listed.has(page) && isInside(root, page) ? page : []))
    .filter((page) => isListable(nameBelow(root, page)))
    .sort(comparePaths);
  if (pages.length === 0 || result.mode === 'dry-run') return;
  try {
    const file = save(pages.map((page) => `${nameBelow(root, page)}\n`).join(''));
    const command = rebaselineListCommand(root, file, options.targetBuild ?? DEFAULT_TARGET_BUILD, options.project);
    (result.rebaselineLists ??= []).push({ file, command, pages });
  } catch (error) {
    const message = `The list of pages that need a new baseline could not be written: ${messageOf(error)}`;
    result.warnings.push({ code: 'list-not-written', message });
  }
}

/** Named after its text, so that repeating a run leaves no more files. A rename never writes through a link. */
function save(text: string): string {
  const file = path.join(os.tmpdir(), `rebaseline-${digestOf(Buffer.from(text)).slice(0, 12)}.txt`);
  const draft = `${file}.${process.pid}`;
  try {
    fs.writeFileSync(draft, text, { flag: 'wx' });
    fs.renameSync(draft, file);
  } finally {
    fs.rmSync(draft, { force: true });
  }
  return file;
}
