import { describe, expect, test } from 'vitest';
import { readSourceFile } from '../../src/read/source-file.js';
import { listAssertionsIn } from '../../src/run/review/list-assertions.js';
import type { OldVersion } from '../../src/run/review/old-versions.js';
import { updatesFrom } from '../../src/run/review/pin-updates.js';
import { pinsAmong } from '../../src/run/review/recognise-pins.js';
import type { Remigration } from '../../src/run/review/remigrate.js';
import { rewriteLists } from '../../src/run/review/rewrite-lists.js';
import { observe } from '../../src/verify/compare/observation.js';

const listsIn = (text: string, path = '/a.js') => listAssertionsIn(readSourceFile(path, Buffer.from(text)));
const spelt = (items: unknown[]) => items.map((item) => JSON.stringify(item));

describe('new literals', () => {
  function rewritten(text: string, expected: unknown[], actual: unknown[], path?: string) {
    const [pin] = listsIn(text, path);
    return rewriteLists(pin!.file, [{ pin: pin!, expected: spelt(expected), actual: spelt(actual) }]);
  }

  test.each([
    ["['a', 1]", ['a', 1], ['b', -2, null, "it's"], "['b', -2, null, 'it\\'s']"],
    ['Array(4).fill("a")', ['a', 'a', 'a', 'a'], ['a', 'b'], '["a", "b"]'],
    ['[]', [], ['a'.repeat(40), 'b'.repeat(40)], `[\n    "${'a'.repeat(40)}",\n    "${'b'.repeat(40)}",\n]`],
    ['[\n\t"\\x61", // Why.\n\t"b",\n]', ['a', 'b'], ['a', 'c'], '[\n\t"\\x61", // Why.\n\t"c",\n]'],
  ])('take the place of %j', (list, expected, actual, wanted) => {
    expect(rewritten(`assert_array_equals(x, ${list}, "why");`, expected, actual)).toBe(
      `assert_array_equals(x, ${wanted}, "why");`,
    );
  });

  test.each(['/a.html', '/a.xhtml'])('stay text in %s', (path) => {
    const text = '</script><!-- ]]> & é \u2028 "\'\\';
    const page = rewritten('<html><script>assert_array_equals(x, []);</script></html>', [], [text], path);
    expect(page).toMatch(/^[ -~\n]*$/);
    expect(listsIn(page, path)).toMatchObject([{ expected: { elements: [{ value: text }] } }]);
  });

  test('are never made of a value that has no literal', () => {
    const pins = listsIn('assert_array_equals(x, []);');
    const lists = [{ place: { file: '/a.js', line: 1, column: 1 }, passed: false, expected: [], actual: ['<object>'] }];
    const outcome = updatesFrom({ verdict: 'pass', results: [], lists }, { page: '/a.html', pins, isInDoubt: false });
    expect(outcome).toMatchObject({ message: expect.stringContaining('no literal') });
  });
});

describe('a pin is told from a check', () => {
  const WRITTEN = 'assert_array_equals(log, ["own"]);\nassert_array_equals(events, ["focus"]);\n';
  const old = { oldFiles: new Map([['/a.js', Buffer.from('log.push(1); steps.push(1);')]]) } as OldVersion;
  const made = {
    files: new Map([['/a.js', Buffer.from(WRITTEN)]]),
    ledger: { pins: [listsIn(WRITTEN)[1]!.span] },
  } as unknown as Remigration;

  test.each([
    ['as it was written', WRITTEN, ['events']],
    ['under a new name', WRITTEN.replace('events', 'seen'), ['seen']],
    ['in another order', WRITTEN.trim().split('\n').reverse().join('\n'), ['events']],
    ['beside a list that a person added', `assert_array_equals(mine, []);\n${WRITTEN}`, ['events']],
    [
      'as release 1.0 named it',
      ['calls', 'steps', 'logged_lines', 'page_lines()'].map((name) => `assert_array_equals(${name}, []);`).join(''),
      ['calls', 'logged_lines', 'page_lines()'],
    ],
  ])('%s', (_, text, subjects) => {
    expect(pinsAmong(listsIn(text), old, made).map(({ subject }) => subject)).toEqual(subjects);
  });
});

test('the ellipsis of testharness.js is one, although the page read it as windows-1252', () => {
  expect(observe([['subtest', 'a', '1', 'got [â€¦, "b"]']]).results[0]!.message).toBe('got […, "b"]');
});
