import { existsSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';

let packaged: Buffer | undefined;

/** testharness.js for a tree that has none: the copy beside the bundle, or wpt-runner's when run from source. */
export function packagedTestharness(): Buffer {
  const besideBundle = new URL('testharness.js', import.meta.url);
  return (packaged ??= readFileSync(
    existsSync(besideBundle)
      ? besideBundle
      : createRequire(import.meta.url).resolve('wpt-runner/testharness/testharness.js'),
  ));
}
