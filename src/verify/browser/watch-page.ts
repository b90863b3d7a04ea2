import type { ConsoleMessage, Page } from 'playwright-core';
import { MARKER, parseEvents, type ProbeEvent } from '../probes/events.js';

export interface Visit {
  events: ProbeEvent[];
  end: 'ended' | 'timeout' | 'crash';
  uncaughtErrors: string[];
}

/** Opens `url` and waits until the test ends, the tab dies or the time is up. */
export function watchPage(page: Page, url: string, timeoutMs: number): Promise<Visit> {
  return new Promise((resolve) => {
    const reports: ProbeEvent[][] = [];
    const uncaughtErrors: string[] = [];
    const finish = (end: Visit['end']): void => {
      clearTimeout(timer);
      page.off('console', onConsole).off('pageerror', onError).off('crash', onCrash).off('close', onCrash);
      resolve({ events: reports.flat(), end, uncaughtErrors });
    };
    const onConsole = (message: ConsoleMessage): void => {
      if (!message.text().startsWith(MARKER)) return;
      const events = parseEvents(message.text().slice(MARKER.length));
      reports.push(events);
      if (events[0]?.[0] !== 'missing-api') finish('ended');
    };
    const onError = (error: Error): void => void uncaughtErrors.push(error.message);
    const onCrash = (): void => finish('crash');
    const timer = setTimeout(() => finish('timeout'), timeoutMs);
    page.on('console', onConsole).on('pageerror', onError).on('crash', onCrash).on('close', onCrash);
    // A page that navigates at once interrupts this call and still runs.
    page.goto(url, { waitUntil: 'commit', timeout: 0 }).catch(() => page.isClosed() && onCrash());
  });
}
