import path from 'node:path';
import { chromiumScript } from '../checkout.js';
import type { RunnerScript } from './script.js';

const NO_TESTS = 253;
/** Every page fails in its eyes, because the probes print. By default it would give up after some of them. */
const NO_LIMIT = '1000000';
/** What it allows the tests in SlowTests, and every test in a debug build. */
const SLOW_FACTOR = 5;

export const RUN_WEB_TESTS: RunnerScript = {
  runner: 'chromium',
  pathIn: chromiumScript,
  windowsInterpreter: 'vpython3.bat',
  jsonIn: (results) => path.join(results, '..', 'results.json'),
  flags: ({ json }, { targetBuild }) => [
    ...['-t', targetBuild],
    ...['--json-test-results', json],
    ...['--exit-after-n-failures', NO_LIMIT],
    ...['--exit-after-n-crashes-or-timeouts', NO_LIMIT],
  ],
  slowFlags: ({ timeoutMs }) => ['--timeout-ms', `${SLOW_FACTOR * timeoutMs}`],
  foundNoTests: (exitCode) => exitCode === NO_TESTS,
  textOf: (_name, leaf) => leaf.artifacts?.actual_text?.at(-1),
  tellsOfPixels: true,
  unheard: /serviceWorker|service_worker|SharedWorker/,
  baselineIsFor: 'failing',
};
