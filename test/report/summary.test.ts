import path from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import { describe, expect, test } from 'vitest';
import { REFUSALS } from '../../src/model/refusals.js';
import type { RunResult } from '../../src/model/result.js';
import { useColor } from '../../src/report/color.js';
import { reportPath } from '../../src/report/paths.js';
import { formatSummary } from '../../src/report/summary.js';
import { SHELL_ADVICE } from '../../src/report/wording.js';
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
  Regenerate the baseline of 1 page with:
    run_web_tests.py --reset-results --test-list list.txt

Pages with test expectations (1)
  dom/internals.html
    TestExpectations:12 [ Mac ] dom/* [ Failure ]
      Needs a look: See whether it still fails.

Warnings (2)
  [no-testharness] Add resources/testharness.js
  dom/internals.html [renamed] test is now testValue

5 js-test pages in 1.2 s: 2 completed, 0 skipped, 3 failed.
  Failed: 2 syntax-error, 1 verification-mismatch.
Verification: 1 verified, 1 mismatched, 1 unverified.
  Unverified: 1 needs-test-shell.
  Pages ran in chromium-headless-shell 143.0.1, by the browser runner.
Safe to commit: 1 of 2 pages.
  Needs a look: 1 expectation, 1 needs-test-shell, 1 renamed, 1 stale-baseline.
Ready for web-platform-tests: 1 of 2 completed pages.
${SHELL_ADVICE}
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
    expect(text).toMatch(
      /No page was verified\.\nSafe to commit: 0 of 1 page\.\n.*\nDry run: nothing was written\.\nInterrupted/,
    );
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
      expectations: [{ file: at(text), line: 1, text, tags: [], results: [] }],
      warnings: [{ code: 'w', message: text }],
    });
    const summary = plain(
      run([declined(`a${text}.html`, { message: text, lineText: text }), page], {
        runner: 'shell',
        program: { name: text, version: text },
      }),
    );
    expect(summary.replaceAll('\n', '')).not.toMatch(/[\p{Cc}\u202e]/u);
    expect(summary).toContain('\\u001b[2J');
  });
});

describe('what the summary advises', () => {
  const kept = [{ action: 'keep' as const, path: at('a-expected.txt') }];
  const earlier = {
    path: at('a.html'),
    status: 'skipped' as const,
    skipReason: 'already-migrated' as const,
    warnings: [],
    changes: [],
  };

  test('a run with --noverify says that the baseline is stale, and how to settle it', () => {
    const text = plain(run([completed('a.html', { changes: kept, rebaseline: 'one' }), completed('b.html')]));
    expect(text).toMatch(/Stale baselines: 1 migrated page will fail.*run again without --noverify/);
    expect(plain(run([completed('b.html')]))).not.toContain('Stale');
  });

  test('a later run says so again', () => {
    const text = plain(run([{ ...earlier, warnings: [{ code: 'stale-baseline', message: 'Old text.' }] }]));
    expect(text).toContain('a.html [stale-baseline] Old text.');
    expect(text).toContain('Stale baselines: 1 migrated page will fail');
  });

  test('a later run that verifies the page lists it, and the baseline that it settled', () => {
    const changes = [{ action: 'delete' as const, path: at('a-expected.txt'), appliedTo: at('a-expected.txt') }];
    const text = plain(run([{ ...earlier, verification: { status: 'verified' }, changes }]));
    expect(text).toContain('Successful verifications (1)\n  a.html');
    expect(text).toContain('Baselines deleted (1)\n  a-expected.txt');
    expect(text).not.toContain('Stale');
  });

  test('one command takes the list, and only a page that no list can name has its own', () => {
    const pages = ['a', 'b', 'c#'].map((name) => completed(name, { rebaseline: `reset ${name}` }));
    const rebaselineLists = [{ file: at('list'), command: 'reset list', pages: [at('a'), at('b')] }];
    expect(plain(run(pages, { rebaselineLists }))).toContain('of 3 pages with:\n    reset list\n    reset c#\n\n');
    expect(plain(run(pages, { mode: 'dry-run' }))).toContain('  3 pages would need a new baseline.\n\n');
  });

  test('a flaky page has a list of its own, and a shell is offered only where one could help', () => {
    const doubted = (doubt) => [
      completed('a.html', { verification: { status: 'inconclusive', doubt, reason: 'why' } }),
    ];
    const flaky = plain(run(doubted('flaky'), { runner: 'browser' }));
    expect(flaky).toContain('Unverified because the old page is flaky (1)\n  a.html (why)');
    expect(flaky).not.toContain(SHELL_ADVICE);
    expect(plain(run(doubted('never-ends'), { runner: 'browser' }))).toContain(SHELL_ADVICE);
    expect(plain(run(doubted('never-ends'), { runner: 'shell' }))).not.toContain(SHELL_ADVICE);
  });

  test('a page that is skipped everywhere is marked', () => {
    const expectations = [{ file: at('NeverFixTests'), line: 3, text: 'a.html [ Skip ]', tags: [], results: ['Skip'] }];
    expect(plain(run([completed('a.html', { expectations, neverRun: true })]))).toContain(
      '  a.html (never run: it is skipped everywhere)\n    NeverFixTests:3 a.html [ Skip ]\n\n',
    );
  });

  test('a deleted copy of a helper is no baseline', () => {
    const changes = [{ action: 'delete' as const, path: at('x-testharness.js'), appliedTo: at('x-testharness.js') }];
    const text = plain(run([completed('a.html', { changes })]));
    expect(text).toContain('Copies of helpers deleted (1)\n  x-testharness.js');
    expect(text).not.toContain('Baselines');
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
