import type { CheckResult, PageRun, Transcript } from '../../model/verification.js';
import type { CheckOutcome, ProbeEvent } from '../probes/events.js';
import type { ListEvent } from './list-probe.js';

const FRAME = /(?:file|https?):\/\/\S*?:\d+:\d+(?=[),\s]|$)/g;

/** A place on a stack, as the engine reports it. Lines and columns count from 1. */
export interface Frame {
  file: string;
  line: number;
  column: number;
}

/** One call of a `should…` function or of an assertion. */
export interface Call {
  name: string;
  /** Innermost first, without the harnesses. */
  stack: Frame[];
  outcome: CheckOutcome;
  /** What a check evaluates. */
  code?: string;
}

/** One call of `assert_array_equals`, in a run with the list probe. Each item is spelt as a literal. */
export interface ListCall {
  place?: Frame;
  passed: boolean;
  actual: string[];
  expected: string[];
}

export interface RecordedRun extends PageRun {
  lists?: ListCall[];
}

/** Everything that was seen in one run of one page, whichever runner made it. */
export interface Observation {
  /** `dump`: the runner took the page's text. `cut-short`: it was told to while testharness.js was still running. */
  ending: 'dump' | 'harness' | 'cut-short' | 'timeout' | 'crash';
  /** The PASS and FAIL lines of a dump, or the subtests. */
  results: CheckResult[];
  /** The dump. In a test shell it starts with `runnerLines`. */
  text: string;
  /** Console messages, dialogs and the like. Left out by a runner that does not print them. */
  runnerLines?: string[];
  harnessError?: string;
  uncaughtErrors: string[];
  loadsLegacyHarness: boolean;
  /** The first part of a test shell that the page asked for in vain. */
  missingApi?: string;
  checks: Call[];
  assertions: Call[];
  /** The message of each assertion that threw. */
  failedAssertions: string[];
  lists?: ListCall[];
  transcript?: Transcript;
  /** The baseline of this run, where the runner made one, and the pages that should get it besides those with kept lines. */
  baseline?: { bytes: Uint8Array; isFor: 'all' | 'failing' | 'no-others' };
}

/** What the events say. Where none of them ends the run, it timed out. `fileOf` gives the file behind a URL. */
export function observe(
  events: ProbeEvent[],
  fileOf: (url: string) => string | undefined = () => undefined,
): Observation {
  const seen: Observation = {
    ending: 'timeout',
    results: [],
    text: '',
    uncaughtErrors: [],
    loadsLegacyHarness: false,
    checks: [],
    assertions: [],
    failedAssertions: [],
  };
  const framesOf = frameReader(fileOf);
  let hasReporter = false;
  for (const event of events) {
    if (event[0] === 'reporter') {
      // A page that navigates takes its failures with it, under either harness.
      seen.failedAssertions = [];
      hasReporter = true;
    } else if (event[0] !== 'dump') absorb(seen, event, framesOf);
    else {
      seen.text = event[1];
      if (seen.ending === 'harness') continue;
      seen.ending = hasReporter ? 'cut-short' : 'dump';
      if (!hasReporter) seen.results = verdictLines(seen.text);
    }
  }
  return seen;
}

function absorb(seen: Observation, event: ProbeEvent | ListEvent, framesOf: (stack: string) => Frame[]): void {
  switch (event[0]) {
    case 'legacy-harness':
      seen.loadsLegacyHarness = true;
      break;
    case 'check':
      // The closing check is the harness's own.
      if (event[4].includes('successfullyParsed')) break;
      seen.checks.push({ name: event[1], stack: framesOf(event[2]), outcome: event[3], code: event[4] });
      break;
    case 'assertion':
      seen.assertions.push({ name: event[1], stack: framesOf(event[2]), outcome: event[3] });
      break;
    case 'failed-assertion':
      // The old page was over by then too, as when a transaction aborts after `finishJSTest()`.
      if (seen.ending === 'harness') break;
      // `catch (e) { assert_unreached("raised " + e); }` passes a failure on in its own.
      if (event[1].includes(`Error: ${seen.failedAssertions.at(-1)}`)) seen.failedAssertions.pop();
      seen.failedAssertions.push(repaired(event[1]));
      break;
    case 'list': {
      const frames = framesOf((event[1].match(FRAME) ?? []).map((frame) => `${frame} `).join(''));
      const [actual = [], expected = []] = [event[3], event[4]].map((items) => items.split('\n').slice(0, -1));
      const place = frames.find(({ file }) => !/[/\\]testharness\.js$/.test(file));
      (seen.lists ??= []).push({ place, passed: event[2] === 'pass', actual, expected });
      break;
    }
    case 'missing-api':
      seen.missingApi ??= event[1];
      break;
    case 'subtest':
      seen.results.push({ name: event[1], passed: event[2] === '0', ...(event[3] && { message: repaired(event[3]) }) });
      break;
    case 'harness':
      seen.ending = 'harness';
      if (event[1] !== '0') seen.harnessError = repaired(event[2]) || `status ${event[1]}`;
      break;
    case 'webkit-text':
      seen.transcript = { webkitText: event[1], dependsOnEngine: event[2] === 'true' };
  }
}

/** testharness.js shortens a list with `…`. A page that declares no encoding reads that script as windows-1252. */
function repaired(message: string): string {
  return message.replaceAll('â€¦', '…');
}

function frameReader(fileOf: (url: string) => string | undefined): (stack: string) => Frame[] {
  const files = new Map<string, string>();
  return (stack) =>
    Array.from(stack.matchAll(/(\S+):(\d+):(\d+) /g), ([, url = '', line, column]) => {
      if (!files.has(url)) files.set(url, fileOf(url) ?? url);
      return { file: files.get(url) ?? url, line: Number(line), column: Number(column) };
    });
}

/** The PASS and FAIL lines of a js-test page's text. */
export function verdictLines(text: string): CheckResult[] {
  return text
    .split('\n')
    .filter((line) => /^(PASS|FAIL)\b/.test(line))
    .map((line) => ({ name: comparable(line), passed: line.startsWith('PASS') }));
}

/** Runners differ in how they dump white space, and in whether a console message has a line number. */
export function comparable(line: string): string {
  return line
    .replace(/^(CONSOLE \w+: )line \d+: /, '$1')
    .replace(/\s+/g, ' ')
    .trim();
}

export function failuresOf(seen: Observation): CheckResult[] {
  return seen.results.filter((result) => !result.passed);
}

export function reportedFailures(seen: Observation): number {
  return failuresOf(seen).length + (seen.harnessError ? 1 : 0);
}

/** False for the checks that can be migrated faithfully without any assertion. */
export function needsAssertion(check: Call): boolean {
  return !/^should(NotThrow|Become|HaveHadError)/.test(check.name);
}

export function verdictOf(seen: Observation): PageRun['verdict'] {
  if (seen.ending === 'timeout' || seen.ending === 'crash') return seen.ending;
  const complete =
    seen.ending === 'dump' || (seen.ending === 'harness' && !seen.harnessError && seen.results.length > 0);
  return complete && failuresOf(seen).length === 0 ? 'pass' : 'fail';
}

export function toPageRun(seen: Observation): RecordedRun {
  const verdict = verdictOf(seen);
  const error = seen.harnessError ?? seen.uncaughtErrors[0];
  const ended = verdict === 'pass' || verdict === 'fail';
  return {
    verdict,
    results: seen.results,
    ...(ended && { checkCount: seen.checks.filter(needsAssertion).length + seen.assertions.length }),
    ...(error && { error }),
    ...(seen.lists && { lists: seen.lists }),
  };
}
