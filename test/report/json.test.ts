import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { GUARANTEES } from '../../src/model/ledger.js';
import { REFUSALS } from '../../src/model/refusals.js';
import { formatJsonReport } from '../../src/report/json.js';
import { formatSummary } from '../../src/report/summary.js';
import { at, completed, declined, mixedRun, run, verified } from './results.js';

const report = JSON.parse(formatJsonReport(mixedRun()));

test('the report has a version and totals', () => {
  expect(report).toMatchObject({
    version: 1,
    mode: 'in-place',
    project: 'chromium',
    runner: 'browser',
    program: { name: 'chromium-headless-shell', version: '143.0.1' },
    rebaselineLists: [
      { file: 'list.txt', command: expect.stringContaining('--test-list'), pages: ['dom/internals.html'] },
    ],
    interrupted: false,
    durationMs: 1234,
  });
  expect(report.totals).toEqual({
    pages: 6,
    completed: 2,
    skipped: 1,
    failed: 3,
    verified: 1,
    mismatched: 1,
    unverified: 1,
    failedByReason: { 'syntax-error': 2, 'verification-mismatch': 1 },
    unverifiedByReason: { 'needs-test-shell': 1 },
  });
});

test('a verified page has its files and both runs, and null for what it lacks', () => {
  const runOf = (name: string) => ({
    verdict: 'pass',
    checkCount: 1,
    error: null,
    results: [{ name, passed: true, message: null }],
  });
  expect(report.pages[3]).toEqual({
    path: 'dom/good.html',
    status: 'completed',
    skipReason: null,
    refusal: null,
    form: 'test',
    caution: 'natural',
    verification: {
      status: 'verified',
      reason: null,
      doubt: null,
      paired: true,
      before: runOf('PASS range.endOffset is 0'),
      after: runOf('A new range'),
    },
    listDifferences: [],
    safeToCommit: true,
    rebaseline: null,
    expectations: [],
    neverRun: false,
    wptBlockers: [],
    ledger: [
      {
        line: 1,
        text: 'PASS range.endOffset is 0',
        guarantee: 'assertion',
        kind: null,
        cause: null,
        site: { file: 'dom/good.html', line: 6, column: 1, endLine: 6, endColumn: 33 },
        heldBy: { file: 'dom/good.html', line: 8, column: 5, endLine: 8, endColumn: 38 },
      },
      { line: 3, text: 'TEST COMPLETE', guarantee: 'constant', kind: null, cause: null, site: null, heldBy: null },
    ],
    warnings: [],
    files: [
      { path: 'dom/good.html', action: 'modify', appliedTo: 'dom/good.html', isEarlier: false },
      { path: 'dom/good-expected.txt', action: 'delete', appliedTo: 'dom/good-expected.txt', isEarlier: false },
    ],
  });
});

test('a page has the expectations that cover it, and what keeps it from WPT', () => {
  expect(report.pages[4]).toMatchObject({
    safeToCommit: false,
    wptBlockers: ['internals'],
    expectations: [
      {
        file: 'TestExpectations',
        line: 12,
        tags: ['Mac'],
        results: ['Failure'],
        advice: 'See whether it still fails.',
      },
    ],
  });
});

test('each ledger goes to its own page, a row a line, whatever text the pages hold', () => {
  const text = '\n      "ledger": null, $& $1';
  const pages = [
    completed('a.html', { warnings: [{ code: 'w', message: text }] }),
    completed('b.html', { ledger: [] }),
    completed('c.html', { ledger: [{ line: 2, text, guarantee: 'value' }] }),
    verified('d.html'),
  ];
  const json = formatJsonReport(run(pages));
  const ledgers = JSON.parse(json).pages.map((page) => page.ledger?.map((row) => row.text));
  expect(ledgers).toEqual([undefined, [], [text], ['PASS range.endOffset is 0', 'TEST COMPLETE']]);
  expect(json.split('\n').filter((line) => /^ +\{"line".*\},?$/.test(line))).toHaveLength(3);
});

test('a refusal has its place and its remedy', () => {
  expect(report.pages[0].refusal).toEqual({
    code: 'syntax-error',
    message: 'Unexpected token',
    remedy: REFUSALS['syntax-error'],
    file: 'css/broken.html',
    line: 7,
    column: 9,
    lineText: 'var x = ;',
    baselineLine: null,
  });
});

test("a refusal's own remedy and baseline line, and a row's kind and cause, are in the report", () => {
  const baselineLine = { file: at('a-expected.txt'), line: 4, column: 1, lineText: 'size: 3' };
  const ledger = [
    { line: 1, text: 'Heading', guarantee: 'incidental', kind: 'narration' },
    { line: 2, text: 'focus', guarantee: 'pin', cause: { file: at('b.html'), line: 9, text: 'runs on focus' } },
  ] as const;
  const result = run([
    declined('a.html', { remedy: 'Do this.', baselineLine }),
    verified('b.html', { ledger: [...ledger] }),
  ]);
  expect(JSON.parse(formatJsonReport(result)).pages).toMatchObject([
    { refusal: { remedy: 'Do this.', baselineLine: { file: 'a-expected.txt', line: 4, lineText: 'size: 3' } } },
    { ledger: [{ kind: 'narration' }, { cause: { file: 'b.html', line: 9, text: 'runs on focus' } }] },
  ]);
  expect(formatSummary(result, { color: false, quiet: false })).toContain(
    'a-expected.txt:4 | size: 3\n    Remedy: Do this.',
  );
});

test('the manual describes every field', () => {
  const manual = readFileSync(new URL('../../docs/reports.md', import.meta.url), 'utf8');
  const fields = [...formatJsonReport(mixedRun()).matchAll(/"(\w+)":/g)].map(([, field]) => field);
  expect(fields).toContain('checkCount');
  for (const [name, meaning] of Object.entries(GUARANTEES)) expect(manual).toContain(`| \`${name}\` | ${meaning} |`);
  expect(fields.filter((field) => !manual.includes(`\`${field}\``))).toEqual([]);
});
