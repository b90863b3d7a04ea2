import { MARKER } from './events.js';
import { callInPage } from './serialize.js';

/** Shared by the test's window with the frames and pop-ups that can reach it. */
export interface RunnerHook {
  window: Window;
  /** Adds a line to the events. */
  send: (line: string) => void;
  /** Ends the run with the events so far, once the current task is over, so that Node still sees what that throws. */
  finish: () => void;
  testRunner: object;
  /** Set by the reporter: from then on only testharness.js may end the test. */
  harnessOwnsEnd: boolean;
}

/** Objects that only a test shell has. */
const SHELL_API = ['internals', 'eventSender', 'textInputController', 'accessibilityController', 'gamepadController'];

/** Runs before any script of any window. It supplies the part of `testRunner` that ends a test. */
export const TEST_RUNNER_SCRIPT = callInPage(installTestRunner, MARKER) + callInPage(watchMissing, MARKER, SHELL_API);

/** Leaves each name undefined, and reports at once that the page asked for it: such a page may never end. */
function watchMissing(marker: string, names: string[]): void {
  const tell = console.debug.bind(console);
  const { defineProperty } = Object;
  for (const name of names) {
    let isTold = false;
    defineProperty(window, name, {
      configurable: true,
      get() {
        if (!isTold) tell(`${marker}["missing-api","${name}"]`);
        isTold = true;
      },
      set: (value: unknown) => defineProperty(window, name, { value, writable: true, enumerable: true }),
    });
  }
}

function installTestRunner(marker: string): void {
  const key = Symbol.for(marker);
  const owner: Window | null = window.parent === window ? window.opener : window.parent;
  if (!owner && location.href === 'about:blank') return;

  function inheritHook(): RunnerHook | undefined {
    try {
      return (owner as unknown as Record<symbol, RunnerHook>)[key];
    } catch {
      return undefined; // Another origin.
    }
  }

  function testRunnerWith(methods: Record<string, () => void>): object {
    const get = (_target: object, name: string | symbol): unknown => methods[name as string] ?? (() => {});
    return new Proxy({}, Object.assign(Object.create(null), { get }));
  }

  function createHook(): RunnerHook {
    // Tests overwrite builtins, so these are taken now.
    const { stringify } = JSON;
    const tell = console.debug.bind(console);
    const later = setTimeout.bind(window);
    let log = '';
    let waiting = false;

    const dump = (): void => {
      const top = document.documentElement as HTMLElement | null;
      tell(`${marker}${log}["dump",${stringify(top?.innerText ?? top?.textContent ?? '')}]`);
    };
    const created: RunnerHook = {
      window,
      harnessOwnsEnd: false,
      send: (line) => void (log += `${line}\n`),
      finish() {
        const events = log;
        later(() => tell(marker + events));
      },
      testRunner: testRunnerWith({ waitUntilDone: () => (waiting = true), notifyDone: () => later(dump) }),
    };
    addEventListener('load', () => later(() => waiting || created.harnessOwnsEnd || dump()));
    return created;
  }

  const hook = owner ? inheritHook() : createHook();
  const testRunner = hook?.testRunner ?? testRunnerWith({});
  const hidden = (value: unknown): PropertyDescriptor => ({ value, writable: true, configurable: true });
  Object.defineProperties(window, {
    [key]: hidden(hook),
    testRunner: hidden(testRunner),
    layoutTestController: hidden(testRunner),
  });
}
