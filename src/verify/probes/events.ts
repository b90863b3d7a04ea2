/** What probes tell Node from inside a page, one JSON array of strings to a line. */
export type ProbeEvent =
  | [kind: 'legacy-harness']
  | [kind: 'check', code: string]
  | [kind: 'aborted-check']
  | [kind: 'assertion', callSite: string]
  | [kind: 'failed-assertion', message: string]
  | [kind: 'subtest', name: string, status: string, message: string]
  | [kind: 'harness', status: string, message: string]
  | [kind: 'dump', text: string]
  | [kind: 'cut-short'];

export type Emit = (...event: ProbeEvent) => void;

/** Makes the `Emit` of one window or worker. It runs in the page. */
export type OpenChannel = (marker: string) => Emit;

/** Starts a probe's console messages, and names its hook on `window` and its path on the server. */
export const MARKER = '__web_test_transformer__';

export function parseEvents(lines: string): ProbeEvent[] {
  return lines.split('\n').flatMap((line) => {
    try {
      const event: unknown = JSON.parse(line);
      return Array.isArray(event) && event.every((field) => typeof field === 'string') ? [event as ProbeEvent] : [];
    } catch {
      return [];
    }
  });
}
