import path, { type PlatformPath } from 'node:path';

/** A path as reports show it: relative to `base`, with `/` on every platform. */
export function reportPath(base: string, file: string, platform: PlatformPath = path): string {
  return platform.relative(base, platform.resolve(base, file)).replaceAll(platform.sep, '/') || '.';
}

/** `reportPath` for the rows of a ledger, which name the same few files thousands of times. */
export function reportPaths(base: string): (file: string) => string {
  const known = new Map<string, string>();
  return (file) => {
    if (!known.has(file)) known.set(file, reportPath(base, file));
    return known.get(file) as string;
  };
}
