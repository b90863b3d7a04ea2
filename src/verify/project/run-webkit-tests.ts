import path from 'node:path';
import { withoutExtension } from '../../disk/paths.js';
import { webkitFlags, webkitScript } from '../checkout.js';
import type { RunnerScript } from './script.js';

export const RUN_WEBKIT_TESTS: RunnerScript = {
  runner: 'webkit',
  pathIn: webkitScript,
  windowsInterpreter: 'python',
  jsonIn: (results) => path.join(results, 'full_results.json'),
  rollIn: (results) => path.join(results, 'stats.json'),
  flags: (_files, { targetBuild }) => [...webkitFlags(targetBuild), '--no-new-test-results'],
  // Its usual limit is already that of Chromium's slow tests.
  slowFlags: () => [],
  foundNoTests: (_exitCode, log) => /No tests to run|All tests skipped/.test(log),
  textOf: (name) => `${withoutExtension(name)}-actual.txt`,
  // It compares pixels only under --pixel-tests.
  tellsOfPixels: false,
  unheard: /Worker|service_worker|importScripts/,
  baselineIsFor: 'all',
};
