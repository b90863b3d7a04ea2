import path from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import { describe, expect, test } from 'vitest';
import { REFUSALS } from '../../src/model/refusals.js';
import type { RunResult } from '../../src/model/result.js';
import { useColor } from '../../src/report/color.js';
import { reportPath } from '../../src/report/paths.js';
import { formatSummary } from '../../src/report/summary.js';
import { at, completed, declined, mixedRun, modified, run } from './results.js';

const plain = (result: RunResult) => formatSummary(result, { color: false, quiet: false });

describe('the summary', () => {
  test('lists every outcome and ends with the totals', () => {
    expect(plain(mixedRun())).toBe(`Completed transformations (2)
  dom/good.html
  dom/internals.html

Skipped transformations (1)
  dom/plain.html (not a js-test page)

Failed transformations (3)
  css/broken.html:7:9 [syntax-error] Unexpected token
    7 | var x = ;
      |         ^
    Remedy: ${REFUSALS['syntax-error']}
  css/differs.html:1:1 [verification-mismatch] size is 2 no longer passes
    Remedy: ${REFUSALS['verification-mismatch']}
  css/torn.html:7:9 [syntax-error] Unexpected token
    7 | var x = ;
      |         ^
    Remedy: ${REFUSALS['syntax-error']}

Successful verifications (1)
  dom/good.html

Failed verifications (1)
  css/differs.html (size is 2 no longer passes)

Unverified (1)
  dom/internals.html (needs window.internals)

Baselines deleted (1)
  dom/good-expected.txt

Baselines kept (1)
  dom/internals-expected.txt
  Regenerate with:
    run_web_tests.py --reset-results dom/internals.html

Warnings (2)
  dom/internals.html [renamed] test is now testValue
  [no-testharness] Add resources/testharness.js

6 pages in 1.2 s: 2 completed, 1 skipped, 3 failed.
  Failed: 2 syntax-error, 1 verification-mismatch.
Verification: 1 verified, 1 mismatched, 1 unverified.
  Unverified: 1 needs-test-shell.
`);
  });

  test('differs in colour only when coloured, and is empty when quiet', () => {
    const coloured = formatSummary(mixedRun(), { color: true, quiet: false });
    expect(coloured).toContain('\x1b[31m');
    expect(stripVTControlCharacters(coloured)).toBe(plain(mixedRun()));
    expect(formatSummary(mixedRun(), { color: false, quiet: true })).toBe('');
  });

  test('says what a dry run would do, and that it was interrupted', () => {
    const page = completed('a.html', { changes: [{ action: 'delete', path: at('a-expected.txt') }] });
    const text = plain(run([page], { mode: 'dry-run', interrupted: true }));
    expect(text).toContain('Baselines that would be deleted (1)\n  a-expected.txt');
    expect(text).toMatch(/No page was verified\.\nDry run: nothing was written\.\nInterrupted/);
    expect(text).not.toContain('Successful verifications');
  });

  test('lists a shared helper and its warning once', () => {
    const shared = {
      changes: [modified('helper.js')],
      warnings: [{ code: 'renamed', message: 'x', file: at('helper.js') }],
    };
    const text = plain(run([completed('a.html', shared), completed('b.html', shared)]));
    expect(text).toContain('Scripts and frames migrated (1)\n  helper.js\n');
    expect(text).toContain('Warnings (1)');
  });

  test('does not count a page that failed with its unit as verified', () => {
    expect(plain(run([{ ...declined('a.html'), verification: { status: 'verified' } }]))).toContain(
      'Successful verifications (0)',
    );
  });

  test('names the page where the cause lies in a helper', () => {
    expect(plain(run([declined('a.html', { file: at('resources/a.js') })]))).toContain(
      '  a.html\n    resources/a.js:7:9 [syntax-error]',
    );
  });

  test('lets no control character of a file through', () => {
    const text = '\x1b[2J\x07\x9b\r\u202e';
    const page = completed(`b${text}.html`, {
      verification: { status: 'inconclusive', reason: text },
      rebaseline: text,
      warnings: [{ code: 'w', message: text }],
    });
    const summary = plain(run([declined(`a${text}.html`, { message: text, lineText: text }), page]));
    expect(summary.replaceAll('\n', '')).not.toMatch(/[\p{Cc}\u202e]/u);
    expect(summary).toContain('\\u001b[2J');
  });
});

describe('the caret', () => {
  function frame(lineText: string) {
    const lines = plain(run([declined('a.html', { lineText, column: lineText.indexOf('@') + 1 })])).split('\n');
    return lines.filter((line) => line.includes(' | ')).map((line) => line.slice('    7 | '.length));
  }

  test.each([
    ['tabs', '\t\ta\t@', 'a  @', 3],
    ['wide text', '"日本語"@', '"日本語"@', 8],
    ['an emoji', '😀@', '😀@', 2],
    ['a combining mark', 'e\u0301@', 'e\u0301@', 1],
    ['a control character', '\x01@', '\\u0001@', 6],
  ])('allows for %s', (_, line, shown, indent) => {
    expect(frame(line)).toEqual([shown, `${' '.repeat(indent)}^`]);
  });

  test('keeps its place in a window of a very long line', () => {
    const [shown, caret] = frame(`${'a'.repeat(50_000)}@${'b'.repeat(50_000)}`);
    expect(shown).toMatch(/^…a{60}@b{39}…$/);
    expect(caret!.indexOf('^')).toBe(shown!.indexOf('@'));
  });
});

test.each([
  [{ isTTY: true }, {}, true],
  [{ isTTY: true }, { NO_COLOR: '' }, true],
  [{ isTTY: true }, { NO_COLOR: '1' }, false],
  [{ isTTY: true }, { TERM: 'dumb' }, false],
  [{}, {}, false],
])('colour for %j in %j is %s', (stream, env, wanted) => {
  expect(useColor(stream, env)).toBe(wanted);
});

test('Windows paths are reported with forward slashes', () => {
  expect(reportPath('C:\\tests', 'C:\\tests\\fast\\a.html', path.win32)).toBe('fast/a.html');
  expect(reportPath('C:\\tests', 'C:\\other\\a.html', path.win32)).toBe('../other/a.html');
  expect(reportPath('C:\\tests', 'D:\\other\\a.html', path.win32)).toBe('D:/other/a.html');
});
