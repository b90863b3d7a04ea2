import { observe, type Observation } from '../compare/observation.js';
import { MARKER, parseEvents, type ProbeEvent } from '../probes/events.js';
import type { RunnerResult } from './run-web-tests.js';

const PROBE_LINE = new RegExp(`^CONSOLE [A-Z]+: (?:line \\d+: )?${MARKER}(.*)\\n`, 'gm');
const TESTHARNESS_HEADER = /^This is a testharness\.js-based test\.\r?$/m;
// Both `FAIL name message` and `[FAIL] name` with the message indented below it.
const SUBTEST = /^\[?(PASS|FAIL|TIMEOUT|NOTRUN|PRECONDITION_FAILED)\]? (.*)(?:\r?\n {2}(.*))?/gm;
const HARNESS_ERROR = /^Harness Error\. harness_status\.status = (\d+) , harness_status\.message = (.*)/m;

/** The test's output as it would be without the counters. */
export function withoutProbeLines(output: Buffer): Buffer {
  return Buffer.from(output.toString('latin1').replace(PROBE_LINE, ''), 'latin1');
}

/** `baseline` is what the test printed where the runner says that it passed and kept no output. */
export function observeResult({ status, output }: RunnerResult, baseline: string | undefined): Observation {
  if (status === 'TIMEOUT') return observe([]);
  if (status !== 'PASS' && status !== 'FAIL') return { ...observe([]), ending: 'crash' };
  const text = output?.toString() ?? (status === 'PASS' ? baseline : '');
  const events = [...(text ?? '').matchAll(PROBE_LINE)].flatMap(([, line = '']) => parseEvents(line));
  // Only a testharness.js test whose subtests all pass can pass without a baseline.
  const seen = observe([...events, ...(text === undefined ? passingHarness() : endingOf(text))]);
  seen.uncaughtErrors = text?.match(/(?<=^CONSOLE ERROR: (?:line \d+: )?)Uncaught .*/gm) ?? [];
  return seen;
}

function endingOf(text: string): ProbeEvent[] {
  if (!TESTHARNESS_HEADER.test(text)) return [['dump', text]];
  if (!text.includes('Harness: the test ran to completion.')) return [['cut-short']];
  const subtests = [...text.matchAll(SUBTEST)].map(([, word, name = '', message = '']): ProbeEvent => [
    'subtest',
    name,
    word === 'PASS' ? '0' : '1',
    message,
  ]);
  const [, status = '0', message = ''] = HARNESS_ERROR.exec(text) ?? [];
  // Newer reporters list only the subtests that do not pass.
  return subtests.length === 0 && status === '0' ? passingHarness() : [...subtests, ['harness', status, message]];
}

function passingHarness(): ProbeEvent[] {
  return [
    ['subtest', 'All subtests', '0', ''],
    ['harness', '0', ''],
  ];
}
