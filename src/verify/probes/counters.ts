import { MARKER, type OpenChannel } from './events.js';
import { callInPage } from './serialize.js';

type Harness = 'js-test' | 'testharness';

/** The harness with a counter after it, which reports each check or assertion that runs. */
export function withCounter(source: Uint8Array, harness: Harness, openChannel: OpenChannel): Buffer {
  return Buffer.concat([source, Buffer.from(callInPage(countCalls, harness, openChannel, MARKER))]);
}

/** Runs in the page. Tests overwrite builtins, so it keeps its own reference to those it needs later. */
function countCalls(harness: Harness, openChannel: OpenChannel, marker: string): void {
  const emit = openChannel(marker);
  const { apply } = Reflect;
  const OwnError = Error;
  const isLegacy = harness === 'js-test';
  // The three that are left out can be migrated faithfully without any assertion.
  const counted = isLegacy ? /^should(?!NotThrow|Become|HaveHadError)/ : /^(assert|promise_rejects)_/;
  let depth = 0;
  let callSitesLeft = 2000;
  let lastFailure: unknown;

  function describe(read: () => string | undefined): string {
    try {
      return `${read() ?? ''}`;
    } catch {
      return '';
    }
  }

  function count(first: unknown): void {
    if (!isLegacy) return emit('assertion', callSitesLeft-- > 0 ? describe(() => callerOfHarness(new OwnError())) : '');
    const code = typeof first === 'string' || typeof first === 'function' ? describe(() => `${first}`) : '';
    if (!describe(() => /successfullyParsed/.exec(code)?.[0])) emit('check', code);
  }

  function reportThrow(error: Error): void {
    if (isLegacy) return emit('aborted-check');
    const message = describe(() => error.message);
    emit('failed-assertion', message);
  }

  function callerOfHarness(error: Error): string | undefined {
    return error.stack?.split('\n').find((frame) => /:\d+:\d+/.test(frame) && !frame.includes('/testharness.js'));
  }

  function intercept(check: (...args: unknown[]) => unknown, receiver: unknown, args: unknown[]): unknown {
    // Checks call one another, and only the outermost is the page's.
    if (depth === 0) count(args[0]);
    depth++;
    try {
      return apply(check, receiver, args);
    } catch (error) {
      if (error !== lastFailure) reportThrow(error as Error);
      lastFailure = error;
      throw error;
    } finally {
      depth--;
    }
  }

  if (isLegacy) emit('legacy-harness');
  const globals = globalThis as Record<string, unknown>;
  const handler = { __proto__: null, apply: intercept };
  for (const name of Object.getOwnPropertyNames(globals)) {
    const value = counted.test(name) ? globals[name] : undefined;
    if (typeof value === 'function') globals[name] = new Proxy(value as () => unknown, handler);
  }
}
