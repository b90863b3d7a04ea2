import { setImmediate } from 'node:timers/promises';
import vm from 'node:vm';
import { JSDOM } from 'jsdom';
import { innerText } from './inner-text.js';

// A whole jsdom window costs ten times as much as a run, and has a real clock. So all pages share one, for its parser.
const { DOMParser, HTMLElement } = new JSDOM().window;
Object.defineProperty(HTMLElement.prototype, 'innerText', {
  get() {
    return innerText(this);
  },
});

const LONGEST_RUN_MS = 70_000;
const MOST_TASKS = 20_000;

type Listener = { type: string; callback; once: boolean };

/**
 * Just enough of a window for both harnesses, on a clock that jumps from timer to timer.
 * `load` comes at `loadsAt`, before the timers of that moment. `scriptAt` gives the code behind a `src`.
 */
export function openWindow(markup: string, loadsAt: number, scriptAt: (url: string) => vm.Script) {
  const document = new DOMParser().parseFromString(markup, 'text/html');
  const timers = new Map<number, { at: number; run: () => void }>();
  const [errors, rejections]: unknown[][] = [[], []];
  const state = { now: 0, timerCount: 0, readyState: 'loading', isLoaded: false, isReporting: false };

  function guarded(run: () => void) {
    try {
      run();
    } catch (error) {
      reportError(error);
    }
  }

  function reportError(error: unknown) {
    errors.push(error);
    if (state.isReporting) return;
    state.isReporting = true;
    events.dispatchEvent(Object.assign(new Event('error'), { message: `Uncaught ${error}`, error }));
    state.isReporting = false;
  }

  class Event {
    isStopped = false;
    constructor(public type: string) {}
    preventDefault() {}
    stopImmediatePropagation() {
      this.isStopped = true;
    }
  }

  class EventTarget {
    #listeners: Listener[] = [];
    addEventListener(type: string, callback, options?: { once?: boolean }) {
      if (!this.#listeners.some((other) => other.type === type && other.callback === callback))
        this.#listeners.push({ type, callback, once: options?.once === true });
    }
    removeEventListener(type: string, callback) {
      this.#listeners = this.#listeners.filter((other) => other.type !== type || other.callback !== callback);
    }
    dispatchEvent(event: Event) {
      for (const call of this.callsFor(event)) call();
    }
    *callsFor(event: Event) {
      const target = this === events ? window.self : this;
      for (const listener of this.#listeners.filter(({ type }) => type === event.type)) {
        if (event.isStopped || !this.#listeners.includes(listener)) continue;
        const { type, callback, once } = listener;
        if (once) this.removeEventListener(type, callback);
        yield () => {
          const outer = window.event;
          window.event = Object.assign(event, { target });
          guarded(() => (callback.handleEvent ? callback.handleEvent(event) : callback.call(target, event)));
          window.event = outer;
        };
      }
    }
  }

  function setTimeout(callback, delay = 0, ...rest: unknown[]) {
    const run = () => (typeof callback === 'string' ? vm.runInContext(callback, window) : callback(...rest));
    timers.set(++state.timerCount, { at: state.now + Math.max(0, delay), run });
    return state.timerCount;
  }

  const events = new EventTarget();
  const addEventListener = events.addEventListener.bind(events);
  const window = vm.createContext({
    ...{ document, DOMParser, DOMException, Event, EventTarget, addEventListener, reportError, setTimeout },
    event: undefined,
    location: { pathname: '/test.html', href: 'file:///test.html' },
    performance: { now: () => state.now },
    removeEventListener: events.removeEventListener.bind(events),
    clearTimeout: (id: number) => timers.delete(id),
    requestAnimationFrame: (callback: () => void) => setTimeout(callback, 16),
  });
  vm.runInContext('self = window = parent = top = globalThis; Date.now = performance.now;', window);
  Object.defineProperties(document, {
    readyState: { get: () => state.readyState },
    addEventListener: { value: addEventListener },
  });
  for (const type of ['load', 'error']) {
    let handler;
    const listener = (event) =>
      type === 'error' ? handler?.(event.message, '', 0, 0, event.error) : handler?.call(window.self, event);
    const set = (value) => addEventListener(type, listener, void (handler = value));
    Object.defineProperty(window, `on${type}`, { get: () => handler ?? null, set });
  }

  async function task(run: () => void) {
    guarded(run);
    await setImmediate();
  }

  async function load() {
    // The parser sets the handler as it meets the tag, which is before the page's own scripts.
    const attribute = document.body.getAttribute('onload');
    if (attribute) window.onload = vm.runInContext(`(function (event) {\n${attribute}\n})`, window);
    for (const script of [...document.scripts]) {
      const url = script.getAttribute('src');
      const code = url === null ? undefined : scriptAt(url);
      await task(() => (code ?? new vm.Script(script.text)).runInContext(window));
    }
    await enter('interactive', 'DOMContentLoaded');
    await runTimers(() => true, loadsAt - 1);
    state.now = loadsAt;
    await enter('complete', 'load');
    state.isLoaded = true;
  }

  async function enter(readyState: string, eventType: string) {
    state.readyState = readyState;
    for (const call of events.callsFor(new Event(eventType))) await task(call);
  }

  /** Runs timers in order while `goesOn`, and none that is due after `limit`. */
  async function runTimers(goesOn: () => boolean, limit = LONGEST_RUN_MS) {
    for (let count = 0; count < MOST_TASKS && goesOn(); count++) {
      const [[id, timer] = []] = [...timers].sort(([, one], [, other]) => one.at - other.at);
      if (!timer || timer.at > limit) return;
      timers.delete(id!);
      state.now = timer.at;
      await task(timer.run);
    }
  }

  /** Loads the page and calls `drive`. A rejection that the page leaves unhandled meanwhile is not one of this process. */
  async function run<T>(drive: () => Promise<T>): Promise<T> {
    const handlers = process.listeners('unhandledRejection');
    const report = (reason: unknown) => {
      rejections.push(reason);
      events.dispatchEvent(Object.assign(new Event('unhandledrejection'), { reason }));
    };
    process.removeAllListeners('unhandledRejection').on('unhandledRejection', report);
    try {
      await load();
      return await drive();
    } finally {
      process.off('unhandledRejection', report);
      for (const handler of handlers) process.on('unhandledRejection', handler);
    }
  }

  return { window, errors, rejections, run, runTimers, isLoaded: () => state.isLoaded };
}
