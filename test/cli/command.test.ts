import { execFileSync, spawnSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { folderWith, treeWith } from '../run/tree.js';
import { cli, readReport, run } from './command.js';
import { jsTestPage, SAMPLE } from './sample.js';

/** It looks for a global of testharness.js by a name that only running it reveals, so no migration can pass. */
const SEES_HARNESS = jsTestPage(`shouldBeUndefined("window[atob('${btoa('assert_true')}')]");`);

test('it migrates in place, and a second run changes nothing', () => {
  const tree = treeWith(SAMPLE);
  expect(run(tree, '--file a.html --noverify')).toMatchObject({
    status: 0,
    stdout: expect.stringContaining('Completed'),
  });
  const migrated = tree.snapshot();
  expect(migrated['a.html']).toContain('assert_equals(1 + 1, 2)');
  expect(run(tree, '. --noverify')).toMatchObject({ status: 0, stdout: expect.stringContaining('Skipped') });
  expect(tree.snapshot()).toEqual(migrated);
});

test('a verified run into an output folder gives the totals in the summary and both reports', () => {
  const tree = folderWith({
    ...SAMPLE,
    'b.html': SEES_HARNESS,
    'c.html': jsTestPage('shouldBeUndefined("window.internals");'),
    'plain.html': '',
  });
  const before = tree.snapshot();
  const { status, stdout } = run(
    tree,
    '--dir . --output_dir out --runner browser --timeout 60 --report r/r.json --report r/r.html',
  );
  expect(status).toBe(1);
  expect(stdout).toContain(
    ': 2 completed, 0 skipped, 1 failed.\n  Failed: 1 verification-mismatch.\n' +
      'Verification: 1 verified, 1 mismatched, 1 unverified.\n  Unverified: 1 needs-test-shell.\n',
  );
  expect(readReport(tree, 'r/r.json').totals).toEqual({
    pages: 4,
    completed: 2,
    skipped: 1,
    failed: 1,
    verified: 1,
    mismatched: 1,
    unverified: 1,
    failedByReason: { 'verification-mismatch': 1 },
    unverifiedByReason: { 'needs-test-shell': 1 },
  });
  expect(tree.read('r/r.html')).toMatch(/^<!doctype html>/i);
  expect(Object.keys(tree.snapshot('out'))).toEqual(['a.html', 'c.html']);
  expect(tree.snapshot()).toMatchObject(before);
  // A report may replace an earlier one.
  expect(run(tree, 'a.html --dry-run --noverify --report r/r.html').status).toBe(0);
});

test('our own report is not a page', () => {
  const tree = treeWith(SAMPLE);
  run(tree, '. --dry-run --noverify --report r.html');
  expect(tree.has('r.html')).toBe(true);
  run(tree, '. --check --report r.json');
  expect(readReport(tree, 'r.json').pages.map((page) => page.path)).toEqual(['a.html']);
});

test('a mismatch is printed only with --keep-failed, and exits 1 either way', () => {
  const tree = folderWith({ ...SAMPLE, 'b.html': SEES_HARNESS });
  expect(run(tree, 'b.html --timeout 60 --stdout')).toMatchObject({ status: 1, stdout: SEES_HARNESS });
  expect(run(tree, 'b.html --timeout 60 --dry-run --keep-failed')).toMatchObject({
    status: 1,
    stdout: expect.stringContaining('assert_equals'),
    stderr: expect.stringContaining('Kept because of --keep-failed: mend it, then run --recheck'),
  });
});

test('--quiet prints nothing, and the exit code tells', () => {
  const tree = treeWith({ ...SAMPLE, 'syntax.html': jsTestPage('shouldBe("1", "1"));') });
  expect(run(tree, '. --noverify --quiet')).toMatchObject({ status: 1, stdout: '', stderr: '' });
});

test('two pages that share a helper are migrated with it, or with a copy of it', () => {
  const files = {
    ...SAMPLE,
    'b.html': jsTestPage('check(1);', 'h.js'),
    'c.html': jsTestPage('check(2);', 'h.js'),
    'h.js': 'function check(n) {\n  shouldBeTrue("1 < 2");\n}\n',
  };
  const [whole, part] = [treeWith(files), treeWith(files)];
  run(whole, '. --noverify');
  run(part, 'b.html --noverify');
  expect(whole.read('h.js')).toContain('assert_');
  expect(part.snapshot()).toMatchObject({
    'h.js': files['h.js'],
    'h-testharness.js': whole.read('h.js'),
    'b.html': expect.stringContaining('"h-testharness.js"'),
  });
});

test('--dry-run prints what git apply turns into the migration', () => {
  const [patched, migrated] = [treeWith(SAMPLE), treeWith(SAMPLE)];
  const { stdout, stderr } = run(patched, '. --dry-run --noverify');
  expect(stderr).toContain('Completed');
  expect(patched.snapshot()).toMatchObject(SAMPLE);
  execFileSync('git', ['apply'], { cwd: patched.root, input: stdout });
  run(migrated, '. --noverify');
  expect(patched.snapshot()).toEqual(migrated.snapshot());
});

test('--stdout prints the page, migrated or not', () => {
  const tree = treeWith({ ...SAMPLE, 'plain.html': '<p>plain' });
  expect(run(tree, 'a.html --stdout --noverify').stdout).toMatch(/^<!DOCTYPE html>.*assert_equals.*<\/script>\n$/s);
  expect(run(tree, 'plain.html --stdout').stdout).toBe('<p>plain');
  expect(tree.snapshot()).toMatchObject(SAMPLE);
});

test('--stdout says which script changes with the page, and prints that script when it is named', () => {
  const tree = treeWith({
    ...SAMPLE,
    'b.html': jsTestPage('', 'script-tests/b.js'),
    'script-tests/b.js': 'shouldBe("1", "1");',
  });
  expect(run(tree, 'b.html --stdout --noverify').stderr).toMatch(
    /\nscript-tests\/b.js changes too, and was not printed. See it with --stdout script-tests\/b.js, .*\n$/,
  );
  const { stdout } = run(tree, '--stdout script-tests/b.js --noverify');
  expect(stdout).toContain('assert_equals(1, 1');
  expect(stdout).not.toContain('<script');
});

test('--check parses no script, and does not take a helper for its pages', () => {
  const tree = treeWith({ ...SAMPLE, 'b.html': jsTestPage('shouldBe(;', 'h.js'), 'h.js': '' });
  expect(run(tree, '--check . --report r.json')).toMatchObject({ status: 1, stdout: 'a.html\nb.html\n' });
  expect(readReport(tree, 'r.json').totals.failedByReason).toEqual({ 'uses-js-test': 2 });
  expect(run(tree, '--check h.js').status).toBe(0);
});

test('--check lists js-test pages, and writes nothing', () => {
  const tree = treeWith({ ...SAMPLE, 'plain.html': '<p>plain' });
  expect(run(tree, '--check .')).toMatchObject({ status: 1, stdout: 'a.html\n' });
  expect(run(tree, '--check plain.html a-expected.txt')).toMatchObject({ status: 0, stdout: '', stderr: '' });
  expect(tree.snapshot()).toMatchObject(SAMPLE);
});

test('--help has examples', () => {
  expect(run(folderWith({}), '--help')).toMatchObject({ status: 0, stdout: expect.stringContaining('Examples:') });
});

test.each([
  ['', 'Name a page'],
  ['--file a.html --dir .', 'cannot be used with'],
  ['--file a.html --file b.html', 'takes one path'],
  ['--file resources', 'Use --dir'],
  ['--dir a.html', 'Use --file'],
  ['--file missing.html', 'missing.html'],
  ['. --dryrun', 'Did you mean --dry-run?'],
  ['. --jobs 1.5', 'whole number'],
  ['. --stdout', 'exactly one page'],
  ['. --output_dir=', 'empty'],
  ['. --output_dir a.html', 'is a file'],
  ['. --report r.txt', '.json or .html'],
  ['. --report a.html', 'looks like a test'],
  ['. --wpt nowhere', 'web-platform-tests'],
  ['. --recheck', 'in no checkout'],
  ['. --recheck --noverify', 'no --noverify'],
  ['. --update-pins --output_dir out', 'cannot be used with'],
  ['. --browser no-such-browser', 'no-such-browser'],
])('"%s" exits 2 and writes nothing', (line, message) => {
  const tree = treeWith(SAMPLE);
  const before = tree.snapshot();
  expect(run(tree, line)).toMatchObject({ status: 2, stderr: expect.stringContaining(message) });
  expect(tree.snapshot()).toEqual(before);
});

test('a thread that cannot start fails the run with the cause, and no stack trace', () => {
  const failInThreads = `import { isMainThread } from 'node:worker_threads'; if (!isMainThread) throw new Error('No.');`;
  const args = ['--import', `data:text/javascript,${encodeURIComponent(failInThreads)}`, cli, '.', '--noverify'];
  const tree = treeWith({ ...SAMPLE, 'b.html': '', 'c.html': '' });
  const { status, stdout, stderr } = spawnSync(process.execPath, args, { cwd: tree.root, encoding: 'utf8' });
  expect(status).not.toBe(0);
  expect(stdout + stderr).toMatch(/thread.*: No\./);
  expect(stderr).not.toMatch(/^\s+at /m);
});
