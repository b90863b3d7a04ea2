import path, { type PlatformPath } from 'node:path';

/** A path as reports show it: relative to `base`, with `/` on every platform. */
export function reportPath(base: string, file: string, platform: PlatformPath = path): string {
  return platform.relative(base, platform.resolve(base, file)).replaceAll(platform.sep, '/') || '.';
}
