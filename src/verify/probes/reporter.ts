import { MARKER } from './events.js';
import { callInPage } from './serialize.js';
import type { RunnerHook } from './test-runner.js';

interface Status {
  status: number;
  message: string | null;
}
declare function setup(properties: object): void;
declare function add_completion_callback(
  callback: (tests: (Status & { name: string })[], harness: Status) => void,
): void;

/** Served in place of testharnessreport.js, the file that testharness.js leaves to each runner. */
export const REPORTER_SCRIPT = callInPage(reportResults, MARKER);

function reportResults(marker: string): void {
  const hook = (globalThis as unknown as Record<symbol, RunnerHook | undefined>)[Symbol.for(marker)];
  const isTestWindow = hook?.window === (globalThis as unknown);
  // Where testharness.js failed to load this throws, and the load event ends the run.
  setup({ output: false, explicit_timeout: true });
  if (!hook || !isTestWindow) return;
  hook.harnessOwnsEnd = true;
  add_completion_callback((tests, harness) => {
    for (let i = 0, test; (test = tests[i]); i++)
      hook.emit('subtest', `${test.name}`, `${test.status}`, `${test.message ?? ''}`);
    hook.emit('harness', `${harness.status}`, `${harness.message ?? ''}`);
    hook.finish();
  });
}
