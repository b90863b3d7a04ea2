import { CHROMIUM_FOOTER, CHROMIUM_HEADER } from '../../project/baseline-text.js';
import { observe, type Observation } from '../compare/observation.js';
import type { ProbeEvent } from '../probes/events.js';
import { separateProbes, uncaughtErrorsIn } from '../shell-output.js';
import type { RunnerResult } from './run-batch.js';

// Both `FAIL name message` and `[FAIL] name` with the message indented below it.
const SUBTEST = /^\[?(PASS|FAIL|TIMEOUT|NOTRUN|PRECONDITION_FAILED)\]? (.*)(?:\r?\n {2}(.*))?/gm;
const HARNESS_ERROR = /^Harness Error\. harness_status\.status = (\d+) , harness_status\.message = (.*)/m;
const WEBKIT_HARNESS_ERROR = /^Harness Error \((\w+)\), message = (.*)/m;

/**
 * `baseline` is what the test printed where the runner says that it passed and kept no output.
 * `resultsIn` reads the text of a page whose console messages, and so whose probes, do not reach the output.
 */
export function observeResult(
  { status, output }: RunnerResult,
  baseline: string | undefined,
  fileOf?: (url: string) => string | undefined,
  resultsIn = chromiumResultsIn,
): Observation {
  if (status === 'TIMEOUT') return observe([]);
  if (status === 'CRASH') return { ...observe([]), ending: 'crash' };
  // Only a testharness.js test whose subtests all pass can pass without a baseline.
  if (!output && status === 'PASS' && baseline === undefined) return observe(passingHarness());
  const { events, rest } = separateProbes(output ?? Buffer.from(status === 'PASS' ? (baseline ?? '') : ''));
  const text = rest.toString();
  const unheard = events.some(([kind]) => kind === 'reporter') ? [] : resultsIn(text);
  return {
    ...observe([...events, ...unheard, ['dump', text]], fileOf),
    // Its output does not say where they end.
    runnerLines: text.split('\n'),
    uncaughtErrors: uncaughtErrorsIn(text),
    ...(output && { baseline: { bytes: rest, isFor: 'failing' } }),
  };
}

/** What the text of Chromium's reporter says. */
function chromiumResultsIn(text: string): ProbeEvent[] {
  if (!text.split(/\r?\n/).includes(CHROMIUM_HEADER)) return [];
  if (!text.includes(CHROMIUM_FOOTER)) return [['reporter']];
  const subtests = subtestsIn(text);
  const [, status = '0', message = ''] = HARNESS_ERROR.exec(text) ?? [];
  // Newer reporters list only the subtests that do not pass.
  return subtests.length === 0 && status === '0' ? passingHarness() : [...subtests, ['harness', status, message]];
}

/** The same for WebKit's, as under the expectation DumpJSConsoleLogInStdErr. It has no header, so it is for new pages only. */
export function webkitResultsIn(text: string): ProbeEvent[] {
  const subtests = subtestsIn(text);
  const [, status = '0', message = ''] = WEBKIT_HARNESS_ERROR.exec(text) ?? [];
  const isJsTest = /^TEST COMPLETE\r?$/m.test(text);
  return isJsTest || (subtests.length === 0 && status === '0') ? [] : [...subtests, ['harness', status, message]];
}

function subtestsIn(text: string): ProbeEvent[] {
  return [...text.matchAll(SUBTEST)].map(([, word, name = '', message = '']) => [
    'subtest',
    name,
    word === 'PASS' ? '0' : '1',
    message,
  ]);
}

function passingHarness(): ProbeEvent[] {
  return [
    ['subtest', 'All subtests', '0', ''],
    ['harness', '0', ''],
  ];
}
