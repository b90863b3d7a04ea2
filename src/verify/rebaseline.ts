import path from 'node:path';
import { isFile, nameBelow } from '../disk/paths.js';
import { projectOf } from '../find/conventions.js';
import type { ProjectName } from '../model/project.js';
import { chromiumScript, configurationFlags, webkitScript } from './checkout.js';

/** The command, for a person to paste, with which the tree's own runner rewrites a page's baseline. */
export function rebaselineCommand(root: string, page: string, targetBuild: string, project?: ProjectName): string {
  const name = nameBelow(root, page);
  // A name that starts with a dash would be read as a flag.
  return commandFor(name.startsWith('-') ? ['--', name] : [name], root, targetBuild, project);
}

/** The same for all the pages in a list file, which has one name a line. */
export function rebaselineListCommand(root: string, list: string, targetBuild: string, project?: ProjectName): string {
  return commandFor(['--test-list', list], root, targetBuild, project);
}

/** A test list has comments and wildcards, but no quoting. */
export function isListable(name: string): boolean {
  return !/[#*?[\n\r]|^[\s-]/.test(name);
}

function commandFor(tests: string[], root: string, targetBuild: string, project?: ProjectName): string {
  const key = `${project} ${targetBuild} ${root}`;
  if (lastRunner?.key !== key) lastRunner = { key, words: runnerWords(root, targetBuild, project) };
  return [...lastRunner.words, '--reset-results', ...tests].map((word) => quoteForShell(word)).join(' ');
}

/** Every page of a tree asks for the same one. */
let lastRunner: { key: string; words: string[] } | undefined;

function runnerWords(root: string, targetBuild: string, project?: ProjectName): string[] {
  const [script, ...flags] =
    projectOf(root, project).name === 'webkit'
      ? [webkitScript(root), ...configurationFlags(targetBuild)]
      : [chromiumScript(root), '-t', targetBuild];
  // Tests may have been copied out of their checkout.
  return [isFile(script) ? script : path.basename(script), ...flags];
}

/** Quotes for a POSIX shell, or for PowerShell on Windows. Neither expands anything in single quotes. */
export function quoteForShell(word: string, platform: NodeJS.Platform = process.platform): string {
  if (platform === 'win32') return /^[\w./:\\-]+$/.test(word) ? word : `'${word.replace(/['\u2018-\u201b]/g, '$&$&')}'`;
  return /^[\w./:@+-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
}
