// These run in the page. They build JSON by hand because tests put `toJSON` on prototypes.
import type { Emit } from './events.js';

/** For the browser runner: straight to the test's window where that is in reach, else through the server. */
export function hookChannel(marker: string): Emit {
  const hook = (globalThis as unknown as Record<symbol, { emit: Emit } | undefined>)[Symbol.for(marker)];
  if (hook) return hook.emit;
  const { stringify } = JSON;
  const Request = globalThis.XMLHttpRequest;
  const url = `${origin}/${marker}`;
  return (...event) => {
    try {
      const request = new Request();
      // Synchronous, so that it arrives before the worker or frame says that it is done.
      request.open('POST', url, false);
      request.send(`[${stringify(event[0])},${stringify(event[1] ?? '')}]`);
    } catch {
      // Service workers and sandboxed frames cannot make the request, in either version of the test.
    }
  };
}

/** For the Chromium runner, which copies a window's console messages into the test's text. */
export function consoleChannel(marker: string): Emit {
  if (!('document' in globalThis)) return () => {};
  const { stringify } = JSON;
  const log = console.log.bind(console);
  return (...event) => log(`${marker}[${stringify(event[0])},${stringify(event[1] ?? '')}]`);
}
