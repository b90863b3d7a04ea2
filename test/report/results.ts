import path from 'node:path';
import type { Refusal } from '../../src/model/migration.js';
import type { FileChange, PageResult, RunResult } from '../../src/model/result.js';

const CWD = path.resolve('/tree');
export const at = (name: string) => path.join(CWD, name);

const OLD_PAGE = `<!DOCTYPE html>
<script src="../resources/js-test.js"></script>
<script>
var range = document.createRange();
// Nothing is selected yet.
shouldBe("range.endOffset", "0");
</script>
`;

const NEW_PAGE = `<!DOCTYPE html>
<script src="../resources/testharness.js"></script>
<script src="../resources/testharnessreport.js"></script>
<script>
var range = document.createRange();
test(() => {
    // Nothing is selected yet.
    assert_equals(range.endOffset, 0);
}, "A new range");
</script>
`;

export function run(pages: PageResult[], rest: Partial<RunResult> = {}): RunResult {
  return { cwd: CWD, mode: 'in-place', interrupted: false, durationMs: 1234, pages, warnings: [], ...rest };
}

export function modified(name: string, before = OLD_PAGE, after = NEW_PAGE): FileChange {
  return {
    action: 'modify',
    path: at(name),
    appliedTo: at(name),
    before: Buffer.from(before),
    after: Buffer.from(after),
  };
}

export function completed(name: string, rest: Partial<PageResult> = {}): PageResult {
  return {
    path: at(name),
    status: 'completed',
    form: 'test',
    caution: 'natural',
    warnings: [],
    changes: [modified(name)],
    ...rest,
  };
}

export function verified(name: string, rest: Partial<PageResult> = {}): PageResult {
  const passing = (check: string) => ({
    verdict: 'pass' as const,
    checkCount: 1,
    results: [{ name: check, passed: true }],
  });
  return completed(name, {
    verification: {
      status: 'verified',
      paired: true,
      before: passing('PASS range.endOffset is 0'),
      after: passing('A new range'),
    },
    ledger: [
      {
        line: 1,
        text: 'PASS range.endOffset is 0',
        guarantee: 'assertion',
        site: { file: at(name), line: 6, column: 1, endLine: 6, endColumn: 33 },
        heldBy: { file: at(name), line: 8, column: 5, endLine: 8, endColumn: 38 },
      },
      { line: 3, text: 'TEST COMPLETE', guarantee: 'constant' },
    ],
    wptBlockers: [],
    ...rest,
  });
}

export function declined(name: string, refusal: Partial<Refusal> = {}): PageResult {
  const place = { file: at(name), line: 7, column: 9, lineText: 'var x = ;' };
  return {
    path: at(name),
    status: 'failed',
    refusal: { code: 'syntax-error', message: 'Unexpected token', ...place, ...refusal },
    warnings: [],
    changes: [],
  };
}

/** One page of each kind. */
export function mixedRun(): RunResult {
  const mismatch = {
    status: 'mismatch' as const,
    reason: 'size is 2 no longer passes',
    before: { verdict: 'pass' as const, results: [{ name: 'size is 2', passed: true }] },
    after: { verdict: 'fail' as const, results: [{ name: 'size', passed: false, message: 'expected 2 but got 3' }] },
  };
  const baseline = {
    action: 'delete' as const,
    path: at('dom/good-expected.txt'),
    appliedTo: at('dom/good-expected.txt'),
    before: Buffer.from('PASS\n'),
  };
  return run(
    [
      declined('css/broken.html'),
      {
        ...declined('css/differs.html', {
          code: 'verification-mismatch',
          message: mismatch.reason,
          line: 1,
          column: 1,
          lineText: '',
        }),
        verification: mismatch,
      },
      declined('css/torn.html'),
      verified('dom/good.html', { changes: [modified('dom/good.html'), baseline] }),
      completed('dom/internals.html', {
        verification: { status: 'inconclusive', doubt: 'needs-test-shell', reason: 'needs window.internals' },
        rebaseline: 'run_web_tests.py --reset-results dom/internals.html',
        expectations: [
          {
            file: at('TestExpectations'),
            line: 12,
            text: '[ Mac ] dom/* [ Failure ]',
            tags: ['Mac'],
            results: ['Failure'],
            advice: 'See whether it still fails.',
          },
        ],
        wptBlockers: ['internals'],
        warnings: [{ code: 'renamed', message: 'test is now testValue' }],
        changes: [modified('dom/internals.html'), { action: 'keep', path: at('dom/internals-expected.txt') }],
      }),
      { path: at('dom/plain.html'), status: 'skipped', skipReason: 'not-js-test', warnings: [], changes: [] },
    ],
    {
      project: 'chromium',
      runner: 'browser',
      program: { name: 'chromium-headless-shell', version: '143.0.1' },
      rebaselineLists: [
        {
          file: at('list.txt'),
          command: 'run_web_tests.py --reset-results --test-list list.txt',
          pages: [at('dom/internals.html')],
        },
      ],
      warnings: [{ code: 'no-testharness', message: 'Add resources/testharness.js' }],
    },
  );
}
