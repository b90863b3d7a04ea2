import type { ConsoleMessage, Page } from 'playwright-core';
import { MARKER, parseEvents, type ProbeEvent } from '../probes/events.js';

export interface Visit {
  /** Empty where the page never ended. */
  events: ProbeEvent[];
  crashed: boolean;
  uncaughtErrors: string[];
}

/** Opens `url` and waits until the test ends, the tab dies or the time is up. */
export function watchPage(page: Page, url: string, timeoutMs: number): Promise<Visit> {
  return new Promise((resolve) => {
    const uncaughtErrors: string[] = [];
    const end = (events: ProbeEvent[], crashed: boolean): void => {
      clearTimeout(timer);
      page.off('console', onConsole).off('pageerror', onError).off('crash', onCrash).off('close', onCrash);
      resolve({ events, crashed, uncaughtErrors });
    };
    const onConsole = (message: ConsoleMessage): void => {
      if (message.text().startsWith(MARKER)) end(parseEvents(message.text().slice(MARKER.length)), false);
    };
    const onError = (error: Error): void => void uncaughtErrors.push(error.message);
    const onCrash = (): void => end([], true);
    const timer = setTimeout(() => end([], false), timeoutMs);
    page.on('console', onConsole).on('pageerror', onError).on('crash', onCrash).on('close', onCrash);
    // A page that navigates at once interrupts this call and still runs.
    page.goto(url, { waitUntil: 'commit', timeout: 0 }).catch(() => page.isClosed() && onCrash());
  });
}
