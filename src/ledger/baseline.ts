import { partitionPoint } from '../model/collections.js';
import { Declined } from '../model/declined.js';
import type { Location, Refusal } from '../model/migration.js';
import type { RefusalCode } from '../model/refusals.js';
import type { SourceFile } from '../read/source-file.js';

/** A line of `-expected.txt` that is not blank. */
export interface Line {
  /** From 1. */
  number: number;
  /** As in the file, but for a worker's prefix. */
  text: string;
  /** With that prefix. */
  whole: string;
  /** The form in which it is compared with the page's source. */
  key: string;
  verdict?: 'PASS' | 'FAIL';
  /** Who printed it, where that is not the page's own code. */
  author?: 'harness' | 'runner' | 'uncaught-error';
}

export interface Baseline {
  file: SourceFile;
  lines: Line[];
  /** The old page ended with an uncaught error. */
  threw: boolean;
  /** The number of the line TEST COMPLETE. */
  ending?: number;
}

/** A stretch of a baseline's lines, counted from 0. */
export interface Section {
  file: SourceFile;
  from: number;
  rows: string[];
}

const RUNNER_OUTPUT =
  /^(CONSOLE (MESSAGE|WARNING|ERROR|DEBUG|INFO|LOG)|ALERT|CONFIRM( NAVIGATION)?|PROMPT|EDITING DELEGATE|UI DELEGATE|TITLE CHANGED|Policy delegate|Downloading URL|Blocked access to external URL|DESKTOP NOTIFICATION)\b|^(main frame|frame "[^"]*") - (did|will|has )|^\S+ - (willSendRequest|didReceiveResponse|didFinishLoading|didFailLoading)|^\S+ has MIME type /;
const RUNNER_DUMP = /^layer at \(|^=+ Back Forward List =+/;
const UNCAUGHT = /^CONSOLE \w+: (line \d+: )?(Uncaught |\w*Error\b)/;
const BOILERPLATE =
  /^(.*On success, you will see .*|TEST COMPLETE|Some tests failed\.|Passed some tests silently\.|(PASS|FAIL) (window\.)?successfullyParsed .*|WARN: \w+(\(\))? expects .*|Starting worker: .*|FAIL Unexpected error: .*|Got error from worker: .*)$/;
/** The index of the line "On success, you will see…", which js-test.js puts under the description. -1 where there is none. */
export const endOfDescription = (lines: readonly Line[]): number =>
  lines.findIndex(({ text }) => text.includes('On success, you will see'));

const WORKER_PREFIX = /^(PASS |FAIL )?\[Worker\] ?/;

/** The page's own part of a baseline, then that of each frame with a harness, where frames were dumped too. */
export function splitFrames(file: SourceFile, harnessFrames: number): Section[] {
  const rows = file.text.split(/\r?\n/);
  const sections: Section[] = [{ file, from: 0, rows: [] }];
  for (let index = 0; index < rows.length; index++) {
    const row = rows[index]!;
    if (RUNNER_DUMP.test(row))
      declineLine(file, index + 1, 'runner-output', 'The baseline holds a dump that only the runner can make.');
    if (row === '--------' && rows[index + 1]?.startsWith("Frame: '"))
      sections.push({ file, from: (index += 2) + 1, rows: [] });
    else sections.at(-1)!.rows.push(row);
  }
  const [own, ...frames] = sections;
  const shown = frames.filter((subframe) => subframe.rows.some((row) => row.trim() !== ''));
  if (shown[0] && shown.length !== harnessFrames)
    declineLine(file, shown[0].from - 1, 'runner-output', 'The baseline checks the text of a frame.');
  return [own!, ...shown];
}

export function readBaseline({ file, from, rows }: Section, side: 'window' | 'worker'): Baseline {
  const lines: Line[] = [];
  rows.forEach((row, index) => {
    // Of a worker's `debug("\\nheading")`, only the first line has the prefix.
    const isFromWorker =
      (row.includes('[Worker]') && WORKER_PREFIX.test(row)) ||
      (rows[index - 1]?.trim() === '[Worker]' && !authorOf(row.trim(), undefined));
    if (isFromWorker !== (side === 'worker')) return;
    const text = isFromWorker ? row.replace(WORKER_PREFIX, '$1') : row;
    const key = keyOf(text);
    if (key === '') return;
    const verdict = /^\s*PASS\b/.test(text) ? 'PASS' : /^\s*FAIL\b/.test(text) ? 'FAIL' : undefined;
    lines.push({ number: from + index + 1, text, whole: row, key, verdict, author: authorOf(text.trim(), verdict) });
  });
  const ending = lines.findLast(({ key }) => key === 'TESTCOMPLETE')?.number;
  return {
    file,
    lines,
    ending,
    threw: /^(FAIL (successfullyParsed|Unexpected error)|Got error from worker)/m.test(file.text),
  };
}

/** Whether the line of this number is not blank. */
export function hasLine({ lines }: Baseline, number: number): boolean {
  return lines[partitionPoint(lines, (line) => line.number < number)]?.number === number;
}

/** Whether the page prints a line that the harness prints too, such as TEST COMPLETE. */
export function isBoilerplate(text: string): boolean {
  return BOILERPLATE.test(text.trim());
}

function authorOf(text: string, verdict: Line['verdict']): Line['author'] {
  if (isBoilerplate(text)) return 'harness';
  if (verdict || !RUNNER_OUTPUT.test(text)) return undefined;
  return UNCAUGHT.test(text) ? 'uncaught-error' : 'runner';
}

/** White space depends on style, and the browser may have decoded the page otherwise than this tool did. */
export function keyOf(text: string): string {
  // Replacing the spaces gives a chain of pieces, which takes four times the memory.
  if (!/[^ -~]|\\0/.test(text)) return text.split(' ').join('');
  // js-test.js prints a NUL as `\0`, unless the HTML parser has replaced it.
  return text
    .replace(/\0|\\0/g, '\ufffd')
    .replace(/[\s\p{Cc}]+/gu, '')
    .replace(/[^!-~]+/g, '\ufffd');
}

/** Whether the key of this text is empty. It is much quicker than making the key. */
export function hasNoKey(text: string): boolean {
  return !/[^\s\p{Cc}]|\0/u.test(text);
}

export function lineLocation({ path, text }: SourceFile, line: number): Location {
  return { file: path, line, column: 1, lineText: text.split(/\r?\n/, line).at(-1) ?? '' };
}

export function lineRefusal(file: SourceFile, line: number, code: RefusalCode, message: string): Refusal {
  return { code, message, ...lineLocation(file, line) };
}

export function declineLine(...at: Parameters<typeof lineRefusal>): never {
  throw new Declined(lineRefusal(...at));
}
