import { expect, test } from 'vitest';
import type { PageResult } from '../../src/model/result.js';
import { describeFolders } from '../../src/report/folders.js';
import { formatSummary } from '../../src/report/summary.js';
import { at, completed, declined, modified, run, verified } from './results.js';

const summaryOf = (pages: PageResult[], verbose = false) =>
  formatSummary(run(pages), { color: false, quiet: false, verbose });
const many = (count: number, make: (name: string, index: number) => PageResult) =>
  Array.from({ length: count }, (_, index) => make(`${index % 4 ? 'fast/dom' : 'svg'}/${index}.html`, index));

const FLAGGED = {
  file: at('FlagExpectations/gpu'),
  line: 1,
  text: '* [ Failure ]',
  tags: [],
  results: [],
  advice: 'See.',
};
const LARGE_RUN = [
  ...many(400, (name, index) =>
    verified(name, {
      expectations: [FLAGGED],
      warnings: [{ code: 'helper-copied', file: at(`h${index % 20}.js`), message: 'It loads a copy.' }],
      changes: [modified(name), { action: 'delete', path: at(`${name}-expected.txt`), appliedTo: at('x') }],
    }),
  ),
  ...many(4000, (name) => completed(`other/${name}`, { status: 'skipped', skipReason: 'not-js-test', changes: [] })),
  ...many(40, (name) => declined(`bad/${name}`)),
  ...many(20, (name) => declined(`worse/${name}`, { code: 'redefines-harness', file: at('h.js'), message: 'No.' })),
];

test('a large run fits a screen or two, with every heading and count', () => {
  const text = summaryOf(LARGE_RUN);
  expect(text.split('\n').length).toBeLessThan(50);
  for (const part of [
    'Completed transformations (400)\n  In fast/dom (300), svg (100)\n',
    'Skipped transformations (4000)\n  4000 (not a js-test page) in other/fast/dom (3000), other/svg (1000)\n',
    'Failed transformations (60)\n  [syntax-error] 40 pages in bad/fast/dom (30), bad/svg (10)\n',
    '    20 of them at h.js:7:9 No.\n    Remedy: ',
    'Successful verifications (400)',
    'Failed verifications (0)',
    'Baselines deleted (400)',
    'Pages with test expectations (400)\n  Note: FlagExpectations/gpu covers 400 pages\n',
    'Notes (20)\n  h0.js [helper-copied] It loads a copy.\n    and 19 more like it',
    '--verbose',
    '\n460 js-test pages in 1.2 s: 400 completed, 0 skipped, 60 failed.',
    'Safe to commit: 400 of 400 pages.',
  ])
    expect(text).toContain(part);
});

test('--verbose names every page', () => {
  const text = summaryOf(LARGE_RUN, true);
  expect(LARGE_RUN.filter((page) => !text.includes(`  ${page.path.slice(at('x').length - 1)}`))).toEqual([]);
  expect(text).not.toContain('--verbose');
});

test('refusals with one cause share one entry, with its caret', () => {
  const text = summaryOf(many(8, (name) => declined(name, { file: at('h.js') })));
  expect(text).toContain('  8 pages in fast/dom (6), svg (2)\n    h.js:7:9 [syntax-error] Unexpected token\n    7 | ');
  expect(text.match(/Remedy/g)).toHaveLength(1);
});

test('the line on what is safe stays when nothing is', () => {
  expect(summaryOf([completed('a.html', { verification: { status: 'inconclusive' } })])).toContain(
    'Safe to commit: 0 of 1 page.',
  );
});

test('a list that differs is a line diff, with its place', () => {
  const expected = Array.from({ length: 500 }, (_, index) => `"line ${index}"`);
  const listDifferences = [{ file: at('a.html'), line: 12, column: 5, expected, actual: expected.with(300, '"new "') }];
  const text = summaryOf([{ ...declined('a.html'), verification: { status: 'mismatch' }, listDifferences }]);
  expect(text).toContain('a.html:12:5 of the new page');
  expect(text).toMatch(/ {7}"line 299"\n {6}-"line 300"\n {6}\+"new "\n/);
  expect(text).not.toContain('line 200');
});

test.each([
  [['a.html'], '. (1)'],
  [['a/b/1', 'a/c/1', 'a/c/2'], 'a/c (2), a/b (1)'],
  [['a/b/1', 'a/c/1', 'a/d/1', 'e/1'], 'a (3), e (1)'],
  [['a/b/1', 'a/c/1', 'a/d/1'], 'a/b (1), a/c (1) and 1 more folder'],
])('%j lie in %s', (paths, text) => {
  expect(describeFolders(paths, 2)).toBe(text);
});
