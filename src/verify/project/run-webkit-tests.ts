import path from 'node:path';
import { withoutExtension } from '../../disk/paths.js';
import { configurationFlags, webkitScript } from '../checkout.js';
import type { RunnerScript } from './script.js';

export const RUN_WEBKIT_TESTS: RunnerScript = {
  runner: 'webkit',
  pathIn: webkitScript,
  windowsInterpreter: 'python',
  jsonIn: (results) => path.join(results, 'full_results.json'),
  flags: (_files, { targetBuild }) => [...configurationFlags(targetBuild), '--no-new-test-results', '--skipped=ignore'],
  foundNoTests: (_exitCode, log) => /No tests to run|All tests skipped/.test(log),
  textOf: (name) => `${withoutExtension(name)}-actual.txt`,
  baselineIsFor: 'all',
};
