import path from 'node:path';
import picomatch from 'picomatch';
import { isFolder, realPathOf } from '../disk/paths.js';

type Matcher = (name: string) => boolean;

export interface Glob {
  /** The absolute path of the folder before the first wildcard. */
  base: string;
  /** Takes a name below `base`, with `/`. What lies in a folder that matches counts too, as it would in a shell. */
  matches: Matcher;
  /** The names that the pattern spells out after `base`. */
  names: string[];
}

/** Undefined for text that has no wildcard. The folders at its start that exist are taken as they are spelt. */
export function parseGlob(text: string, cwd: string): Glob | undefined {
  const names = withSlashes(text).split('/');
  const folderOf = (count: number): string => path.resolve(cwd, [...names.slice(0, count), ''].join('/'));
  let count = 0;
  while (count < names.length - 1 && isFolder(folderOf(count + 1))) count++;
  const rest = names.slice(count);
  if (!picomatch.scan(rest.join('/'), { nonegate: true }).isGlob) return undefined;
  return { base: realPathOf(folderOf(count)), matches: matcherOf([rest.join('/')]), names: rest };
}

/** Whether a path that was reached from the folder `base` is left out. */
export type Exclusion = (file: string, base: string) => boolean;

/** A pattern starts at the current folder or at the one searched. Without a `/` it matches a name at any depth. */
export function exclusionOf(patterns: string[], cwd: string): Exclusion {
  if (patterns.length === 0) return () => false;
  const globs = patterns.map((pattern) => withSlashes(normalised(pattern)));
  const absolute = matcherOf(globs.filter((glob) => path.isAbsolute(glob)));
  const relative = matcherOf(
    globs.filter((glob) => !path.isAbsolute(glob)).map((glob) => (/\/./.test(glob) ? glob : `**/${glob}`)),
  );
  return (file, base) =>
    absolute(withSlashes(file)) || [cwd, base].some((folder) => relative(withSlashes(path.relative(folder, file))));
}

/** Pages are found under their real paths, so `/tree/a/../b/*.html` must become `/tree/b/*.html` to match any. */
function normalised(pattern: string): string {
  if (!path.isAbsolute(pattern)) return pattern.split('/').includes('..') ? path.normalize(pattern) : pattern;
  const whole = path.normalize(pattern);
  return path.join(realPathOf(path.dirname(whole)), path.basename(whole));
}

function matcherOf(globs: string[]): Matcher {
  const withContents = globs.map((glob) => glob.replace(/\/+$/, '')).flatMap((glob) => [glob, `${glob}/**`]);
  return picomatch(withContents, { dot: true, nonegate: true });
}

function withSlashes(name: string): string {
  return name.replaceAll(path.sep, '/');
}
