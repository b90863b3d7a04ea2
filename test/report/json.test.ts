import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { REFUSALS } from '../../src/model/refusals.js';
import { formatJsonReport } from '../../src/report/json.js';
import { mixedRun } from './results.js';

const report = JSON.parse(formatJsonReport(mixedRun()));

test('the report has a version and totals', () => {
  expect(report).toMatchObject({
    version: 1,
    mode: 'in-place',
    runner: 'browser',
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
      before: runOf('PASS range.endOffset is 0'),
      after: runOf('A new range'),
    },
    rebaseline: null,
    warnings: [],
    files: [
      { path: 'dom/good.html', action: 'modify', appliedTo: 'dom/good.html' },
      { path: 'dom/good-expected.txt', action: 'delete', appliedTo: 'dom/good-expected.txt' },
    ],
  });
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
  });
});

test('the manual describes every field', () => {
  const manual = readFileSync(new URL('../../docs/reports.md', import.meta.url), 'utf8');
  const fields = [...formatJsonReport(mixedRun()).matchAll(/^ *"(\w+)":/gm)].map(([, field]) => field);
  expect(fields).toContain('checkCount');
  expect(fields.filter((field) => !manual.includes(`\`${field}\``))).toEqual([]);
});
