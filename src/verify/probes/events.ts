/** `aborted`: it threw in place of printing a verdict, as a check does whose expected value throws. */
export type CheckOutcome = 'pass' | 'fail' | 'aborted';

/**
 * What probes tell Node from inside a page, one JSON array of strings to a line.
 * A stack is its frames outside the harnesses, innermost first, each as `url:line:column` and a space.
 */
export type ProbeEvent =
  | [kind: 'legacy-harness']
  | [kind: 'check', name: string, stack: string, outcome: CheckOutcome, code: string]
  | [kind: 'assertion', name: string, stack: string, outcome: 'pass' | 'fail']
  | [kind: 'failed-assertion', message: string]
  | [kind: 'missing-api', name: string]
  | [kind: 'reporter']
  | [kind: 'subtest', name: string, status: string, message: string]
  | [kind: 'harness', status: string, message: string]
  | [kind: 'webkit-text', text: string, dependsOnEngine: string]
  | [kind: 'dump', text: string];

export type Emit = (...event: ProbeEvent) => void;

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
