import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { digestOf } from '../../disk/digest.js';
import { comparePaths, isInside } from '../../disk/paths.js';
import { BaselineSearch } from '../../find/baseline-search.js';
import { messageOf } from '../../model/errors.js';
import type { PageResult, RunResult } from '../../model/result.js';
import { isListable, ResetCommand, testsToReset } from '../../verify/rebaseline.js';
import { DEFAULT_TARGET_BUILD } from '../options.js';
import type { BaselineOptions } from './changes.js';

/**
 * Writes the list of one tree's pages that still need a new baseline, and adds its command to the result.
 * The file goes into the temporary folder, so that `git add --all` cannot take it in.
 */
export function addRebaselineList(result: RunResult, root: string, options: BaselineOptions): void {
  const search = new BaselineSearch(root, options);
  result.warnings.push(...search.warnings);
  const namesOf = ({ path: page, changes }: PageResult): string[] =>
    testsToReset(
      search.of(page).tests,
      changes.filter(({ action }) => action === 'keep').map((change) => change.path),
    );
  // A tree inside this one may have its list already.
  const listed = new Set(result.rebaselineLists?.flatMap((list) => list.pages));
  const waiting = result.pages
    .filter(({ path: page, rebaseline }) => rebaseline && !listed.has(page) && isInside(root, page))
    .map((page) => ({ page: page.path, names: namesOf(page) }))
    .filter(({ names }) => names.every(isListable))
    .sort((a, b) => comparePaths(a.page, b.page));
  if (waiting.length === 0 || result.mode === 'dry-run') return;
  try {
    const file = save(`${waiting.flatMap(({ names }) => names).join('\n')}\n`);
    const command = new ResetCommand(root, { ...options, targetBuild: options.targetBuild ?? DEFAULT_TARGET_BUILD });
    const pages = waiting.map(({ page }) => page);
    (result.rebaselineLists ??= []).push({ file, command: command.forList(file), pages });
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
