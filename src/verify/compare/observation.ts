import type { CheckResult, PageRun } from '../../model/verification.js';
import type { ProbeEvent } from '../probes/events.js';

/** Everything that was seen in one run of one page, whichever runner made it. */
export interface Observation {
  /** `dump`: the runner took the page's text. `cut-short`: it was told to while testharness.js was still running. */
  ending: 'dump' | 'harness' | 'cut-short' | 'timeout' | 'crash';
  /** The PASS and FAIL lines of a dump, or the subtests. */
  results: CheckResult[];
  harnessError?: string;
  uncaughtErrors: string[];
  loadsLegacyHarness: boolean;
  /** The code of each js-test check that ran. */
  checks: string[];
  /** How many of them threw instead of printing a verdict, as one does whose expected value throws. */
  abortedChecks: number;
  /** The stack frame that called each assertion that ran, or '' where it is not known. */
  assertions: string[];
  failedAssertions: string[];
  /** The text of the documents and scripts that were loaded, harnesses aside, by URL. */
  sources: Map<string, string>;
}

/** What the events say. Where none of them ends the run, it timed out. */
export function observe(events: ProbeEvent[]): Observation {
  const seen: Observation = {
    ending: 'timeout',
    results: [],
    uncaughtErrors: [],
    loadsLegacyHarness: false,
    checks: [],
    abortedChecks: 0,
    assertions: [],
    failedAssertions: [],
    sources: new Map(),
  };
  for (const event of events) absorb(seen, event);
  return seen;
}

function absorb(seen: Observation, event: ProbeEvent): void {
  switch (event[0]) {
    case 'legacy-harness':
      seen.loadsLegacyHarness = true;
      break;
    case 'check':
      seen.checks.push(event[1]);
      break;
    case 'aborted-check':
      seen.abortedChecks++;
      break;
    case 'assertion':
      seen.assertions.push(event[1]);
      break;
    case 'failed-assertion':
      seen.failedAssertions.push(event[1]);
      break;
    case 'subtest':
      seen.results.push({ name: event[1], passed: event[2] === '0', ...(event[3] && { message: event[3] }) });
      break;
    case 'harness':
      seen.ending = 'harness';
      if (event[1] !== '0') seen.harnessError = event[2] || `status ${event[1]}`;
      break;
    case 'dump':
      seen.ending = 'dump';
      seen.results = verdictLines(event[1]);
      break;
    case 'cut-short':
      seen.ending = 'cut-short';
  }
}

/** The PASS and FAIL lines of a js-test page's text. Runners differ in how they dump white space. */
export function verdictLines(text: string): CheckResult[] {
  return text
    .split('\n')
    .filter((line) => /^(PASS|FAIL)\b/.test(line))
    .map((line) => ({ name: line.replace(/\s+/g, ' ').trim(), passed: line.startsWith('PASS') }));
}

export function failuresOf(seen: Observation): CheckResult[] {
  return seen.results.filter((result) => !result.passed);
}

export function verdictOf(seen: Observation): PageRun['verdict'] {
  if (seen.ending === 'timeout' || seen.ending === 'crash') return seen.ending;
  const complete =
    seen.ending === 'dump' || (seen.ending === 'harness' && !seen.harnessError && seen.results.length > 0);
  return complete && failuresOf(seen).length === 0 ? 'pass' : 'fail';
}

export function toPageRun(seen: Observation): PageRun {
  const verdict = verdictOf(seen);
  const error = seen.harnessError ?? seen.uncaughtErrors[0];
  const ended = verdict === 'pass' || verdict === 'fail';
  return {
    verdict,
    results: seen.results,
    ...(ended && { checkCount: seen.checks.length + seen.assertions.length }),
    ...(error && { error }),
  };
}
