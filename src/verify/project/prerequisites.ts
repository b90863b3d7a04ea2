import path from 'node:path';
import { isFile } from '../../disk/paths.js';
import { readForSearch } from '../../disk/read-file.js';
import type { VerifierOptions } from '../../model/verification.js';
import { buildFolder, chromiumScript } from '../checkout.js';
import { placesOnPath } from '../search-path.js';

/** What keeps run_web_tests.py from running any test although content_shell is built, and how to get it. */
export function whatChromiumLacks({ root, targetBuild, runnerArgs = [] }: VerifierOptions): string | undefined {
  const { platform, env } = process;
  const build = buildFolder(root, targetBuild);
  const readsDumps = platform === 'linux' && !runnerArgs.includes('--disable-breakpad');
  const tools = [platform === 'win32' ? 'image_diff.exe' : 'image_diff'];
  if (readsDumps) tools.push('dump_syms', 'minidump_stackwalk');
  const unbuilt = tools.filter((tool) => !isFile(path.join(build, tool)));

  const interpreter = /^#!\s*\S*\/env\s+(\w\S*)/.exec(readForSearch(chromiumScript(root)).toString())?.[1];
  // On Windows it is a batch file.
  const places = interpreter && placesOnPath([interpreter], platform, env).map((file) => file.replace(/exe$/, 'bat'));
  const needs = [
    unbuilt.length > 0 && `${unbuilt.join(', ')} in ${build}: build the target blink_tests`,
    places && !places.some(isFile) && `${interpreter}: put depot_tools on PATH`,
  ].filter(Boolean);
  return needs.length > 0 ? needs.map((need) => `run_web_tests.py needs ${need}.`).join(' ') : undefined;
}
