import path from 'node:path';
import picomatch from 'picomatch';

type Matcher = (name: string) => boolean;

export interface Glob {
  /** The folder before the first wildcard, as it was written. */
  base: string;
  /** Takes a name below `base`, with `/`. What lies in a folder that matches counts too, as it would in a shell. */
  matches: Matcher;
  /** The names that the pattern spells out after `base`. */
  names: string[];
}

/** Undefined for text that has no wildcard. */
export function parseGlob(text: string): Glob | undefined {
  const { isGlob, base, glob } = picomatch.scan(withSlashes(text), { nonegate: true, unescape: true });
  return isGlob ? { base: base || '.', matches: matcherOf([glob]), names: glob.split('/') } : undefined;
}

/** Whether a path that was reached from the folder `base` is left out. */
export type Exclusion = (file: string, base: string) => boolean;

/** A pattern starts at the current folder or at the one searched. Without a `/` it matches a name at any depth. */
export function exclusionOf(patterns: string[], cwd: string): Exclusion {
  if (patterns.length === 0) return () => false;
  const globs = patterns.map(withSlashes);
  const absolute = matcherOf(globs.filter((glob) => path.isAbsolute(glob)));
  const relative = matcherOf(
    globs.filter((glob) => !path.isAbsolute(glob)).map((glob) => (/\/./.test(glob) ? glob : `**/${glob}`)),
  );
  return (file, base) =>
    absolute(withSlashes(file)) || [cwd, base].some((folder) => relative(withSlashes(path.relative(folder, file))));
}

function matcherOf(globs: string[]): Matcher {
  const withContents = globs.map((glob) => glob.replace(/\/+$/, '')).flatMap((glob) => [glob, `${glob}/**`]);
  return picomatch(withContents, { dot: true, nonegate: true });
}

function withSlashes(name: string): string {
  return name.replaceAll(path.sep, '/');
}
