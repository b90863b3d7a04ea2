import { declineAt } from '../model/declined.js';
import { collapseSpaces } from '../read/html-text.js';
import type { SourceFile } from '../read/source-file.js';

/** A line of `-expected.txt` that is not blank. */
export interface BaselineLine {
  /** With its white space collapsed. */
  text: string;
  /** The form in which it is compared with the page's source. */
  key: string;
  verdict?: 'PASS' | 'FAIL';
  /** For a verdict, the key of its message. That includes the lines after it, since a message may span several. */
  message: string;
}

export interface Baseline {
  lines: BaselineLine[];
  /** The old page ended with an uncaught error. */
  threw: boolean;
}

/** Fixed pieces of a line, with anything between them. */
export type Pattern = string[];

const RUNNER_OUTPUT =
  /^(CONSOLE (?:MESSAGE|WARNING|ERROR|DEBUG|INFO)|ALERT|CONFIRM|PROMPT|EDITING DELEGATE|UI DELEGATE)\b.*|^(main frame|frame "[^"]*") - did.*|^layer at \(.*|^=+ Back Forward List =+/gm;
const UNCAUGHT = /^CONSOLE \w+: (line \d+: )?(Uncaught |\w*Error\b)/;
const BOILERPLATE =
  /^(On success, you will see .*|TEST COMPLETE|Some tests failed\.|(PASS|FAIL) (window\.)?successfullyParsed .*|WARN: \w+(\(\))? expects .*|Starting worker: .*)$/;
const WORKER_PREFIX = /^(PASS |FAIL )?\[Worker\] ?/;
const FRAME_HEADER = /^-{8}\nFrame: '.*'\n-{8}$/m;
const MAX_MESSAGE_LINES = 60;

/** Declines a baseline with lines that the runner printed, which no page can assert. */
export function rejectRunnerOutput(file: SourceFile, errorsAreChecked: boolean): void {
  for (const { 0: line, index } of file.text.matchAll(RUNNER_OUTPUT)) {
    if (!(errorsAreChecked && UNCAUGHT.test(line)))
      declineAt(file, index, 'runner-output', 'The baseline checks output that only the test runner can see.');
  }
}

/** The page's own part of a baseline, then that of each frame with a harness, where frames were dumped too. */
export function splitFrames(file: SourceFile, harnessFrames: number): SourceFile[] {
  const [own = '', ...frames] = file.text.split(FRAME_HEADER);
  const shown = frames.filter((text) => text.trim() !== '');
  if (shown.length > 0 && shown.length !== harnessFrames)
    declineAt(file, own.length, 'runner-output', 'The baseline checks the text of a frame.');
  return [own, ...shown].map((text) => ({ ...file, text }));
}

export function readBaseline(file: SourceFile, side: 'window' | 'worker'): Baseline {
  const lines: BaselineLine[] = [];
  let lastVerdict: BaselineLine | undefined;
  let messageLines = 0;
  for (const raw of file.text.split('\n')) {
    const full = collapseSpaces(raw);
    const isFromWorker = full.includes('[Worker]') && WORKER_PREFIX.test(full);
    if (full === '' || isFromWorker !== (side === 'worker') || UNCAUGHT.test(full)) continue;
    const text = isFromWorker ? full.replace(WORKER_PREFIX, '$1') : full;
    const key = keyOf(text);
    const verdict = /^(PASS|FAIL)\b/.test(text) ? (text[0] === 'P' ? 'PASS' : 'FAIL') : undefined;
    lines.push({ text, key, verdict, message: verdict ? key.slice(5) : '' });
    messageLines = verdict ? 1 : messageLines + 1;
    if (verdict) lastVerdict = lines.at(-1);
    else if (lastVerdict && messageLines <= MAX_MESSAGE_LINES) lastVerdict.message += ` ${key}`;
  }
  return { lines, threw: /^FAIL (successfullyParsed|Unexpected error)/m.test(file.text) };
}

export function isBoilerplate(line: BaselineLine): boolean {
  return BOILERPLATE.test(line.text);
}

/** The browser may have decoded the page differently than this tool did, so only ASCII is compared. */
export function keyOf(text: string): string {
  return /[^!-~ ]| {2}|^ | $/.test(text)
    ? collapseSpaces(text.replaceAll('\0', '\\0').replace(/[^\s!-~]+/g, ''))
    : text;
}

/** Whether the text starts with the pattern or, with `whole`, consists of it. Spaces around the gaps are ignored. */
export function matches(pattern: Pattern, text: string, whole: boolean): boolean {
  const [first = '', ...rest] = pattern;
  if (rest.length === 0) return whole ? text === first : text.startsWith(first);
  let offset = text.startsWith(first) ? first.length : -1;
  for (const piece of rest) {
    if (offset < 0) return false;
    const found = text.indexOf(piece, offset);
    offset = found < 0 ? -1 : found + piece.length;
  }
  return offset >= 0 && (!whole || text.endsWith(rest.at(-1)!));
}
