import { MARKER, type Emit } from './events.js';
import { type SerializedCode, resultInPage } from './serialize.js';

/** Delivers one line of events to Node. The functions that make one run in the page. */
type Send = (line: string) => void;

/** An expression whose value is the `Emit` of the window or worker that evaluates it. */
export type Channel = SerializedCode<Emit>;

/** Builds its JSON by hand, because tests put `toJSON` on prototypes. */
function emitThrough(...routes: (Send | undefined)[]): Emit {
  const { stringify } = JSON;
  const send = routes[0] ?? routes[1];
  return (...event) => {
    let fields = stringify(event[0]);
    for (let i = 1; i < event.length; i++) fields += `,${stringify(event[i])}`;
    send?.(`[${fields}]`);
  };
}

/** Straight to the test's window, where the browser runner has put its hook within reach. */
function byHook(marker: string): Send | undefined {
  return (globalThis as unknown as Record<symbol, { send: Send } | undefined>)[Symbol.for(marker)]?.send;
}

function byServer(marker: string, server: string | undefined): Send {
  const Request = globalThis.XMLHttpRequest;
  const url = `${server ?? origin}/${marker}`;
  return (line) => {
    try {
      const request = new Request();
      // Synchronous, so that it arrives before the worker or frame says that it is done.
      request.open('POST', url, false);
      request.send(line);
    } catch {
      // Service workers and sandboxed frames cannot make the request, in either version of the test.
    }
  };
}

/** A test shell copies the console messages of windows and dedicated workers into the test's text. */
function byConsole(marker: string): Send | undefined {
  if (!('document' in globalThis || 'DedicatedWorkerGlobalScope' in globalThis)) return undefined;
  const log = console.log.bind(console);
  // A shell shortens the file URLs that it finds in a message.
  const encode = encodeURIComponent;
  const { testRunner } = globalThis as { testRunner?: { setDumpConsoleMessages?: (on: boolean) => void } };
  const setDumping = testRunner?.setDumpConsoleMessages?.bind(testRunner);
  let isDumping = true;
  if (testRunner && setDumping) testRunner.setDumpConsoleMessages = (on) => setDumping((isDumping = on));
  return (line) => {
    if (!isDumping) setDumping?.(true);
    log(marker + encode(line));
    if (!isDumping) setDumping?.(false);
  };
}

const CONSOLE = resultInPage(byConsole, MARKER);

export const CHANNELS = {
  browser: resultInPage(emitThrough, resultInPage(byHook, MARKER), resultInPage(byServer, MARKER, undefined)),
  shell: resultInPage(emitThrough, CONSOLE, resultInPage(byServer, MARKER, 'http://127.0.0.1:8000')),
  project: resultInPage(emitThrough, CONSOLE),
} satisfies Record<string, Channel>;
