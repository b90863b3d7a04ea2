import path from 'node:path';
import { isFile } from '../disk/paths.js';
import type { Test } from '../find/baseline-search.js';
import { projectOf } from '../find/conventions.js';
import type { VerifierOptions } from '../model/verification.js';
import { chromiumScript, webkitFlags, webkitScript } from './checkout.js';

/** The command, for a person to paste, with which the tree's own runner rewrites baselines. */
export class ResetCommand {
  private readonly words: string[];

  constructor(
    root: string,
    { project, targetBuild, runnerArgs = [] }: Pick<VerifierOptions, 'project' | 'targetBuild' | 'runnerArgs'>,
  ) {
    const [script, ...flags] =
      projectOf(root, project).name === 'webkit'
        ? [webkitScript(root), ...webkitFlags(targetBuild)]
        : [chromiumScript(root), '-t', targetBuild];
    // Tests may have been copied out of their checkout.
    this.words = [isFile(script) ? script : path.basename(script), ...flags, ...runnerArgs, '--reset-results'];
  }

  forTests(names: string[]): string {
    // A name that starts with a dash would be read as a flag.
    return this.ending(names.some((name) => name.startsWith('-')) ? ['--', ...names] : names);
  }

  /** `list` is a file with one name a line. */
  forList(list: string): string {
    return this.ending(['--test-list', list]);
  }

  private ending(words: string[]): string {
    return [...this.words, ...words].map((word) => quoteForShell(word)).join(' ');
  }
}

/**
 * The names under which to reset a page whose `kept` baselines are stale. A virtual test that shares the plain test's
 * baseline is left out, because the runner would give it a needless one of its own.
 */
export function testsToReset([first, ...others]: [Test, ...Test[]], kept: string[]): string[] {
  const isStale = ({ baseline }: Test): boolean => baseline !== undefined && kept.includes(baseline.path);
  // Resetting a virtual test leaves a shared baseline as it is.
  const virtual = others.filter((test) => isStale(test) && (first.isVirtual || test.baseline !== first.baseline));
  return [first, ...virtual].map(({ name }) => name);
}

/** A test list has comments and wildcards, but no quoting. */
export function isListable(name: string): boolean {
  return !/[#*?[\n\r]|^[\s-]/.test(name);
}

/** Quotes for a POSIX shell, or for PowerShell on Windows. Neither expands anything in single quotes. */
export function quoteForShell(word: string, platform: NodeJS.Platform = process.platform): string {
  if (platform === 'win32') return /^[\w./:\\-]+$/.test(word) ? word : `'${word.replace(/['\u2018-\u201b]/g, '$&$&')}'`;
  return /^[\w./:@+-][\w./:@+=-]*$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
}
