import fs from 'node:fs';
import { expect, test, vi } from 'vitest';
import { HelperUsers } from '../../src/find/helper-users.js';
import type { PageRequest } from '../../src/model/migration.js';
import { outcomes, warningCodes } from './run-tree.js';
import { page, toyMigration, toyRun } from './toy-migration.js';
import { treeWith } from './tree.js';

test('a helper whose users are all migrated is rewritten in place', async () => {
  const tree = treeWith({
    'a.html': page('resources/h.js'),
    'd/b.html': page('../resources/h.js'),
    'resources/h.js': 'shouldBe',
  });
  const result = await toyRun(tree);
  expect(outcomes(tree, result)).toEqual({ 'a.html': 'completed', 'd/b.html': 'completed' });
  expect(tree.read('resources/h.js')).toBe('assert');
  expect(Object.keys(tree.snapshot())).toHaveLength(4);
});

test.each([
  ['a page outside the paths given', { 'other/b.html': page('../h.js') }],
  ['a page that is not a js-test page', { 'other/b.xhtml': '<script SRC=../h.js?x=1></script>' }],
  ['a UTF-16 page', { 'other/b.html': Buffer.from('\ufeff<script src="../h.js">', 'utf16le') }],
  ['a very long page', { 'other/b.html': ' '.repeat(300_000) + page('../h.js') }],
  ['a script', { 'other/s.js': 'importScripts(folder + "/h.js")' }],
  ['a page with a base URL', { 'other/b.html': '<base href=".."><script src="h.js">', 'other/h.js': '' }],
  ['a page that uses an absolute URL', { 'http/tests/b.php': '<script src="http://localhost:8000/%68.js">' }],
])('%s keeps the helper, and the page gets a copy', async (_, others) => {
  const tree = treeWith({ 'a.html': page('h.js'), 'h.js': 'shouldBe', ...others });
  const result = await toyRun(tree, { paths: ['a.html'] });
  expect(tree.snapshot()).toMatchObject({ 'h.js': 'shouldBe', 'h-testharness.js': 'assert' });
  expect(tree.read('a.html')).toContain('"h-testharness.js"');
  expect(warningCodes(result)).toEqual(['helper-copied']);
  expect(result.pages[0]!.warnings[0]!.message).toContain(`${Object.keys(others)[0]} may still need this helper`);
});

test('a file of the same name elsewhere, or a mention in prose, is not a user', async () => {
  const tree = treeWith({
    'a/a.html': page('test.js'),
    'a/test.js': 'shouldBe',
    'b/b.html': page('test.js'),
    'b/test.js': '// as in a/test.js',
  });
  await toyRun(tree, { paths: ['a'] });
  expect(tree.read('a/test.js')).toBe('assert');
});

test.each([
  ['beside it', '"shared.js"', 'b/resources/shared.js', true],
  ['beside its page', '"shared.js"', 'b/shared.js', true],
  ['behind a computed folder', 'folder + "shared.js"', 'b/resources/shared.js', false],
  ['in a template', '`${folder}shared.js`', 'b/resources/shared.js', false],
  ['nowhere', '"shared.js"', 'c/shared.js', false],
])('a script of another suite names a file of the same name %s', async (_, url, namesake, isRewritten) => {
  const tree = treeWith({
    'a/a.html': page('resources/shared.js'),
    'a/resources/shared.js': 'shouldBe',
    'b/b.html': page('resources/b.js'),
    'b/resources/b.js': `importScripts(${url})`,
    [namesake]: '',
  });
  await toyRun(tree, { paths: ['a'] });
  expect(tree.read('a/resources/shared.js')).toBe(isRewritten ? 'assert' : 'shouldBe');
});

test('a script with a namesake beside it is still a user, where its page lies beside the helper', async () => {
  const tree = treeWith({
    'a/a.html': page('shared.js'),
    'a/b.html': page('../lib/loader.js'),
    'a/shared.js': 'shouldBe',
    'lib/loader.js': 'load("shared.js")',
    'lib/shared.js': '',
  });
  await toyRun(tree, { paths: ['a/a.html'] });
  expect(tree.read('a/shared.js')).toBe('shouldBe');
});

test('one declined page does not block the others', async () => {
  const tree = treeWith({
    'a.html': page('h.js'),
    'b.html': `${page('h.js')}DECLINE`,
    'c.html': page('h.js'),
    'h.js': 'shouldBe',
  });
  expect(outcomes(tree, await toyRun(tree))).toEqual({
    'a.html': 'completed',
    'b.html': 'syntax-error',
    'c.html': 'completed',
  });
  expect(tree.snapshot()).toMatchObject({ 'h.js': 'shouldBe', 'h-testharness.js': 'assert' });
});

test('a later run reuses an identical copy', async () => {
  const tree = treeWith({ 'a.html': page('h.js'), 'b.html': page('h.js'), 'c.html': page('h.js'), 'h.js': 'shouldBe' });
  await toyRun(tree, { paths: ['a.html'] });
  await toyRun(tree, { paths: ['b.html'] });
  expect(tree.read('b.html')).toBe(tree.read('a.html'));
  expect(tree.has('h-testharness-2.js')).toBe(false);
});

test('the original of a copied helper keeps what it loads', async () => {
  const tree = treeWith({
    'a.html': page('outer.js'),
    'b.html': page('outer.js'),
    'outer.js': 'shouldBe "inner.js"',
    'inner.js': 'shouldBe',
  });
  await toyRun(tree, { paths: ['a.html'] });
  expect(tree.snapshot()).toMatchObject({
    'outer.js': 'shouldBe "inner.js"',
    'inner.js': 'shouldBe',
    'outer-testharness.js': 'assert "inner-testharness.js"',
    'inner-testharness.js': 'assert',
  });
});

test('a go-between that needs no change stays, until what it loads is copied', async () => {
  const files = { 'a.html': page('outer.js'), 'outer.js': '"inner.js"', 'inner.js': 'shouldBe' };
  const alone = treeWith(files);
  await toyRun(alone);
  expect(alone.snapshot()).toMatchObject({ 'outer.js': '"inner.js"', 'inner.js': 'assert' });

  const shared = treeWith({ ...files, 'b.html': page('outer.js') });
  await toyRun(shared, { paths: ['a.html'] });
  expect(shared.snapshot()).toMatchObject({
    'outer.js': '"inner.js"',
    'inner.js': 'shouldBe',
    'outer-testharness.js': '"inner-testharness.js"',
  });
});

test('a frame that is a test in its own right is copied', async () => {
  const tree = treeWith({ 'a.html': page('frame.html'), 'frame.html': `${page()}shouldBe WANTS_own` });
  await toyRun(tree);
  expect(tree.read('frame.html')).toContain('own WANTS');
  expect(tree.read('frame-testharness.html')).toContain('assert WANTS');
});

test('a read-only or linked helper is copied, and a read-only page blocks nobody', async () => {
  const tree = treeWith({
    'a.html': page('h.js', 'link.js'),
    'b.html': page('g.js'),
    'c.html': page('g.js'),
    'h.js': 'shouldBe',
    'g.js': 'shouldBe',
    'real.js': 'shouldBe',
  });
  fs.symlinkSync('real.js', tree.at('link.js'));
  for (const name of ['h.js', 'c.html']) fs.chmodSync(tree.at(name), 0o444);
  expect(outcomes(tree, await toyRun(tree))).toEqual({
    'a.html': 'completed',
    'b.html': 'completed',
    'c.html': 'read-only',
  });
  expect(tree.snapshot()).toMatchObject({
    'h.js': 'shouldBe',
    'g.js': 'shouldBe',
    'real.js': 'shouldBe',
    'link-testharness.js': 'assert',
  });
});

test('a page that changes only itself does not make the run look at the tree', async () => {
  const tree = treeWith({ 'a.html': page(), 'other/b.html': page() });
  const readdir = vi.spyOn(fs, 'readdirSync');
  await toyRun(tree, { paths: ['a.html'] });
  const listed = readdir.mock.calls.map(([folder]) => folder);
  readdir.mockRestore();
  expect(tree.read('a.html')).toContain('testharness.js');
  expect(listed).not.toContain(tree.at('other'));
});

test('in the ledger, the old site is in the helper and what holds it is in the copy', async () => {
  const tree = treeWith({ 'a.html': page('h.js'), 'b.html': page('h.js'), 'h.js': 'shouldBe' });
  const span = { file: tree.at('h.js'), line: 1, column: 1, endLine: 1, endColumn: 7 };
  const row = { line: 1, text: 'PASS', guarantee: 'assertion' as const, site: span, heldBy: span };
  const ledger = { hasBaseline: true, rows: [row], pairs: [], pins: [] };
  const loadMigratePage = async () => (request: PageRequest) => ({ ...toyMigration(request), ledger });
  const { pages } = await toyRun(tree, { paths: ['a.html'], steps: { loadMigratePage } });
  expect(pages[0]!.ledger).toEqual([{ ...row, heldBy: { ...span, file: tree.at('h-testharness.js') } }]);
});

test('the search for users can be stopped half way', async () => {
  const tree = treeWith(Object.fromEntries(Array.from({ length: 300 }, (_, index) => [`${index}.html`, page('h.js')])));
  const controller = new AbortController();
  const scan = new HelperUsers(tree.root).scanTree(controller.signal);
  controller.abort();
  await expect(scan).rejects.toThrow('aborted');
});

test.each([
  ['names the helper itself', page('h.js'), 1],
  ['reaches it through a script that needs no change', page('outer.js'), 3],
])('a page that %s is migrated no more often than its copies need', async (_, text, count) => {
  const tree = treeWith({ 'a.html': text, 'outer.js': '"h.js"', 'h.js': 'shouldBe', 'other.html': page('outer.js') });
  const migrate = vi.fn(toyMigration);
  await toyRun(tree, { paths: ['a.html'], steps: { loadMigratePage: async () => migrate } });
  expect(tree.read('a.html')).toContain('-testharness.js');
  expect(migrate.mock.calls.filter(([request]) => request.path === tree.at('a.html'))).toHaveLength(count);
});
