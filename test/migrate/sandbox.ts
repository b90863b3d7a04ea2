import fs from 'node:fs';
import { createRequire } from 'node:module';
import { setImmediate } from 'node:timers/promises';
import vm from 'node:vm';

const load = (file: string | URL) => new vm.Script(fs.readFileSync(file, 'utf8'));
const JS_TEST = load(new URL('../../fixtures/demo/resources/js-test.js', import.meta.url));
const TESTHARNESS = load(createRequire(import.meta.url).resolve('wpt-runner/testharness/testharness.js'));

/** Just enough of a window for both harnesses: events, and timers that never wait. */
function openWindow() {
  const listeners: [string, (event: object) => void][] = [];
  const timers: (() => void)[] = [];
  const errors: unknown[] = [];
  const window = vm.createContext({
    addEventListener: (type: string, listener: () => void) => listeners.push([type, listener]),
    setTimeout: (callback: () => void, delay = 0) => delay === 0 && timers.push(callback),
    clearTimeout: () => {},
    // The programs print no markup.
    DOMParser: class {
      parseFromString = (textContent: string) => ({ body: { textContent } });
    },
  });
  vm.runInContext('self = window = globalThis', window);
  const dispatch = (type: string, event: object) => {
    for (const [name, listener] of listeners) if (name === type) listener({ ...event, stopImmediatePropagation() {} });
  };
  const task = (run: () => void) => {
    try {
      run();
    } catch (error) {
      errors.push(error);
      window.onerror?.(String(error));
      dispatch('error', { message: String(error), error });
    }
  };
  const run = async (scripts: string[]) => {
    // A rejection that the program leaves unhandled is not one of this process.
    const handlers = process.listeners('unhandledRejection');
    process
      .removeAllListeners('unhandledRejection')
      .on('unhandledRejection', (reason) => dispatch('unhandledrejection', { reason }));
    for (const script of scripts) task(() => vm.runInContext(script, window));
    task(() => dispatch('load', {}));
    task(() => window.onload?.());
    for (await setImmediate(); timers.length > 0; await setImmediate()) task(timers.shift()!);
    process.removeAllListeners('unhandledRejection');
    for (const handler of handlers) process.on('unhandledRejection', handler);
  };
  return { window, errors, run };
}

export async function runOld(script: string) {
  const { window, errors, run } = openWindow();
  const lines: string[] = [];
  const prefixes: Record<string, string> = { testPassed: 'PASS ', testFailed: 'FAIL ', debug: '' };
  let finished = false;
  window.postMessage = ({ call, text }: { call: string; text: string }) => {
    if (call in prefixes) lines.push(prefixes[call] + text);
    finished ||= call === 'finishJSTest';
  };
  JS_TEST.runInContext(window);
  await run([script]);
  lines.push(
    errors.length > 0 ? 'FAIL successfullyParsed should be true. Was false.' : 'PASS successfullyParsed is true',
    '',
    'TEST COMPLETE',
  );
  const verdict = lines.some((line) => line.startsWith('FAIL')) ? 'fail' : 'pass';
  return {
    baseline: lines.join('\n'),
    verdict,
    threw: errors.length > 0,
    hangs: window.jsTestIsAsync && !finished,
    calls: window.calls,
  };
}

export async function runNew(page: string) {
  const { window, run } = openWindow();
  let verdict = 'never completed';
  TESTHARNESS.runInContext(window);
  window.add_completion_callback((subtests: { status: number }[], harness: { status: number }) => {
    verdict = [...subtests, harness].every(({ status }) => status === 0) ? 'pass' : 'fail';
  });
  await run([...page.matchAll(/<script>([^]*?)<\/script>/g)].map(([, script]) => script!));
  return { verdict, calls: window.calls };
}
