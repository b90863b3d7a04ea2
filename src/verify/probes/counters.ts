import type { Channel } from './channels.js';
import type { CheckOutcome, Emit } from './events.js';
import { callInPage, resultInPage } from './serialize.js';

type Check = (...args: unknown[]) => unknown;
type Intercept = (name: string, call: () => unknown, first: unknown) => unknown;

/** What the probes of both harnesses need. Tests overwrite builtins, so each is taken before the test's code runs. */
interface Tools {
  /** The innermost `most` frames outside the harnesses. */
  callers(most: number): string;
  /** The text that `read` gives, or '' where that throws. */
  textOf(read: () => unknown, longest?: number): string;
  /** Routes the calls of the global functions whose names match. */
  wrap(names: RegExp, intercept: Intercept): void;
}

/** Goes after js-test.js, and reports each check that the page runs. */
export function checkCounter(channel: Channel): string {
  return callInPage(reportChecks, channel, resultInPage(takeTools));
}

/** Goes after testharness.js, and reports each assertion that the page runs. */
export function assertionCounter(channel: Channel): string {
  return callInPage(reportAssertions, channel, resultInPage(takeTools));
}

function takeTools(): Tools {
  const { apply } = Reflect;
  const { exec } = RegExp.prototype;
  const { slice } = String.prototype;
  const OwnError = Error;
  const frame = /(?:file|https?):\/\/\S*?:\d+:\d+(?=[),\s]|$)/g;
  const harness = /\/(?:js-test(?:-pre|-post[\w-]*)?|testharness)\.js[:?#]/;

  function textOf(read: () => unknown, longest?: number): string {
    try {
      return apply(slice, `${read() ?? ''}`, [0, longest]);
    } catch {
      return '';
    }
  }

  function deepStack(): string | undefined {
    const { stackTraceLimit } = OwnError;
    OwnError.stackTraceLimit = 64;
    const { stack } = new OwnError();
    OwnError.stackTraceLimit = stackTraceLimit;
    return stack;
  }

  function callers(most: number): string {
    const stack = textOf(deepStack);
    let found = '';
    frame.lastIndex = 0;
    for (let left = most, match; left > 0 && (match = apply(exec, frame, [stack]));) {
      if (apply(exec, harness, [match[0]])) continue;
      found += `${match[0]} `;
      left--;
    }
    return found;
  }

  function wrap(names: RegExp, intercept: Intercept): void {
    const globals = globalThis as Record<string, unknown>;
    for (const name of Object.getOwnPropertyNames(globals)) {
      const value = names.test(name) ? globals[name] : undefined;
      const handler = {
        __proto__: null,
        apply: (check: Check, receiver: unknown, args: unknown[]): unknown =>
          intercept(name, () => apply(check, receiver, args), args[0]),
      };
      if (typeof value === 'function') globals[name] = new Proxy(value as Check, handler);
    }
  }
  return { callers, textOf, wrap };
}

function reportChecks(emit: Emit, { callers, textOf, wrap }: Tools): void {
  let running: { caller: string; outcome: CheckOutcome } | undefined;
  emit('legacy-harness');
  wrap(/^testFailed$/, (_name, call) => {
    if (running) running.outcome = 'fail';
    return call();
  });
  wrap(/^should/, (name, call, first) => {
    const outer = running;
    const caller = callers(1);
    // Checks call one another. Only a call from another place in the page is a check of its own.
    if (outer?.caller === caller) return call();
    const check: typeof running = (running = { caller, outcome: 'pass' });
    try {
      return call();
    } catch (error) {
      check.outcome = 'aborted';
      throw error;
    } finally {
      running = outer;
      const code = typeof first === 'string' || typeof first === 'function' ? textOf(() => first, 120) : '';
      emit('check', name, caller, check.outcome, code);
    }
  });
}

function reportAssertions(emit: Emit, { callers, textOf, wrap }: Tools): void {
  let lastFailure: unknown;
  wrap(/^(assert|promise_rejects)_/, (name, call) => {
    const stack = callers(16);
    let outcome: 'pass' | 'fail' = 'pass';
    try {
      return call();
    } catch (error) {
      outcome = 'fail';
      // `assert_throws_js` passes on the failure of an assertion inside it.
      if (error !== lastFailure)
        emit(
          'failed-assertion',
          textOf(() => (error as Error).message),
        );
      lastFailure = error;
      throw error;
    } finally {
      emit('assertion', name, stack, outcome);
    }
  });
}
