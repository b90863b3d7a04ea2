import { describe, expect, test } from 'vitest';
import type { PageResult } from '../../src/model/result.js';
import { alignRows } from '../../src/report/html/client/align.js';
import { highlight } from '../../src/report/html/client/highlight.js';
import { collectReportData } from '../../src/report/html/collect.js';
import { compare } from '../../src/report/html/comparison.js';
import { at, completed, modified, run, verified } from './results.js';

const EXPECTED = { file: at('TestExpectations'), line: 1, text: 'a [ Crash ]', tags: [], results: ['Crash'] };

describe('what is safe to commit', () => {
  test.each([
    ['a verified page', verified('a'), 'safe'],
    ['a verified page without a ledger', verified('a', { ledger: undefined }), 'look'],
    ['a page whose checks were only counted', verified('a', { verification: { status: 'verified' } }), 'look'],
    [
      'a page whose helper got its name back',
      verified('a', { warnings: [{ code: 'helper-restored', message: 'm' }] }),
      'safe',
    ],
    ['a page that is expected to fail', verified('a', { expectations: [{ ...EXPECTED, advice: 'Look.' }] }), 'look'],
    ['a page whose expectation holds as it is', verified('a', { expectations: [EXPECTED] }), 'safe'],
    ...['FlagExpectations/site-per-process', 'LeakExpectations', 'platform/mac/TestExpectations'].map((file) => [
      `a page that is expected to fail in ${file}`,
      verified('a', { expectations: [{ ...EXPECTED, file: at(file), advice: 'Look.' }] }),
      'safe',
    ]),
    ['a page that loads a copy', verified('a', { warnings: [{ code: 'helper-copied', message: 'm' }] }), 'safe'],
    ['a page with a dump', verified('a', { warnings: [{ code: 'holds-dump', message: 'm' }] }), 'look'],
    ['a page with an eval of ours', verified('a', { warnings: [{ code: 'added-eval', message: 'm' }] }), 'look'],
    ['a page of an earlier run', completed('a', { status: 'skipped' }), 'skipped'],
    [
      'one whose baseline is stale',
      completed('a', { status: 'skipped', warnings: [{ code: 'stale-baseline', message: 'm' }] }),
      'look',
    ],
    ['one that is verified now', verified('a', { status: 'skipped' }), 'safe'],
    ['a page that was not run', completed('a'), 'look'],
    ['an inconclusive page', completed('a', { verification: { status: 'inconclusive' } }), 'look'],
    ['a mismatch that was kept', completed('a', { verification: { status: 'mismatch' } }), 'look'],
    ['a page with a warning', verified('a', { warnings: [{ code: 'w', message: 'm' }] }), 'look'],
    [
      'a page with a stale baseline',
      verified('a', { changes: [{ action: 'keep', path: at('a-expected.txt') }] }),
      'look',
    ],
    ['a failing page that has no baseline yet', verified('a', { rebaseline: 'run' }), 'look'],
  ] as [string, PageResult, string][])('%s', (_, page, outcome) => {
    expect(collectReportData(run([page]), true).pages[0]!.outcome).toBe(outcome);
  });

  test('a verified page waits for a doubtful page that shares its helper, which is stored once', () => {
    const changes = [modified('helper.js')];
    const data = collectReportData(run([verified('a', { changes }), completed('b', { changes })]));
    expect(data.pages[0]).toMatchObject({ outcome: 'look', reasons: ['shares-file'] });
    expect(data.comparisons).toHaveLength(1);
  });
});

test('a dump needs a look in its own page only, and the pages that share its helper are one unit', () => {
  const changes = [modified('helper.js')];
  const dump = verified('b', { changes, warnings: [{ code: 'holds-dump', message: 'm' }] });
  const { pages } = collectReportData(run([verified('a', { changes }), dump, verified('c')]));
  expect(pages.map(({ outcome, unit }) => [outcome, unit])).toEqual([
    ['safe', 0],
    ['look', 0],
    ['safe', 1],
  ]);
});

test('skipped files are counted, and listed only when asked', () => {
  const result = run([verified('a'), completed('b', { status: 'skipped', skipReason: 'not-js-test' })]);
  expect(collectReportData(result)).toMatchObject({ pages: [{ path: 'a' }], unlisted: 1 });
  expect(collectReportData(result, true)).toMatchObject({ pages: [{ path: 'a' }, { path: 'b' }], unlisted: 0 });
});

test('a check faces its assertion, and a line that was only indented is unchanged', () => {
  const before = 'go();\r\nshouldBe("box.width", "16");\r\n';
  const after = 'test(() => {\r\n    go();\r\n    // Laid out.\r\n    assert_equals(box.width, 16);\r\n});\r\n';
  const rows = alignRows(compare(modified('a.js', before, after)));
  expect(rows).toEqual([
    { after: 0, changed: true },
    { before: 0, after: 1, changed: false },
    { after: 2, changed: true },
    { before: 1, after: 3, changed: true },
    { after: 4, changed: true },
  ]);
});

test('highlighting tells markup from script', () => {
  const line = `<p id="x">it's new</p><script>if (a<b) go('//', 1); // done</script><!-- c -->`;
  const [classes = []] = highlight([line], 'a.html');
  const found = ['<p', '"x"', 'new', 'if', '<b', 'go', "'//'", '1', 'done', '</script', ' c '].map(
    (part) => classes[line.indexOf(part)],
  );
  expect(found).toEqual(['tag', 'string', '', 'keyword', '', 'call', 'string', 'literal', 'comment', 'tag', 'comment']);
});
