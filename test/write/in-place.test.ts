import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import { afterEach, expect, test, vi } from 'vitest';
import { BASELINE, CHECK, page } from '../run/pages.js';
import { outcomes, PASSES, runTree } from '../run/run-tree.js';
import { treeWith } from '../run/tree.js';

const UNIT = { 'a.html': page('h.js'), 'a-expected.txt': BASELINE, 'b.html': page('h.js'), 'h.js': CHECK };

afterEach(() => void vi.restoreAllMocks());

test('a file keeps its mode', async () => {
  const tree = treeWith(UNIT);
  fs.chmodSync(tree.at('a.html'), 0o750);
  await runTree(tree);
  expect(tree.read('a.html')).toContain('testharness.js');
  expect(fs.statSync(tree.at('a.html')).mode & 0o777).toBe(0o750);
});

test('a name of the greatest length is written', async () => {
  const name = `${'a'.repeat(250)}.html`;
  const tree = treeWith({ [name]: page() });
  expect(outcomes(tree, await runTree(tree))).toEqual({ [name]: 'completed' });
});

test('a dry run changes nothing, and gives the contents', async () => {
  const tree = treeWith(UNIT);
  const before = tree.snapshot();
  fs.chmodSync(tree.at('a.html'), 0o444);
  const result = await runTree(tree, { dryRun: true, judge: () => PASSES });
  expect(tree.snapshot()).toEqual(before);
  expect(
    result.pages[0]!.changes.slice(1).map((change) => [change.action, `${change.before}`, `${change.after}`]),
  ).toEqual([
    ['modify', CHECK, expect.stringContaining('assert_equals')],
    ['delete', BASELINE, 'undefined'],
  ]);
});

test('a file that changed since it was read stops its unit only', async () => {
  const tree = treeWith({ ...UNIT, 'z.html': page() });
  const result = await runTree(tree, { judge: () => (tree.write('h.js', 'edited'), PASSES) });
  expect(outcomes(tree, result)).toEqual({
    'a.html': 'changed-since-read',
    'b.html': 'changed-since-read',
    'z.html': 'completed',
  });
  expect(tree.snapshot()).toMatchObject({ ...UNIT, 'h.js': 'edited' });
});

test.each([
  ...[1, 2, 3, 4, 5].map((call) => ['writeFileSync', call, 'ENOSPC', 'disk-full'] as const),
  ...[1, 2, 3].map((call) => ['renameSync', call, 'EACCES', 'read-only'] as const),
  ['unlinkSync', 1, 'EIO', 'write-failed'] as const,
])('when %s number %i fails with %s, the unit stays as it was', async (method, failingCall, code, refusal) => {
  const tree = treeWith({ ...UNIT, 'z.html': page() });
  const before = tree.snapshot();
  const original = fs[method] as (...args: unknown[]) => void;
  let calls = 0;
  vi.spyOn(fs, method).mockImplementation((...args: unknown[]) => {
    if (++calls !== failingCall) return original(...args);
    if (method === 'writeFileSync') original(args[0], 'par');
    throw Object.assign(new Error(code), { code });
  });
  const result = await runTree(tree, { judge: () => PASSES });
  expect(outcomes(tree, result)).toEqual({ 'a.html': refusal, 'b.html': refusal, 'z.html': 'completed' });
  expect({ ...tree.snapshot(), 'z.html': page() }).toEqual(before);
});

test('a file system without hard links works too', async () => {
  const tree = treeWith(UNIT);
  vi.spyOn(fs, 'linkSync').mockImplementation(() => {
    throw new Error('EPERM');
  });
  expect(outcomes(tree, await runTree(tree))).toEqual({ 'a.html': 'completed', 'b.html': 'completed' });
});

test.each([0, 40])('uncommitted changes get a warning and a copy, among %i more pages', async (count) => {
  const more = Object.fromEntries(Array.from({ length: count }, (_, index) => [`more/${index}.html`, page()]));
  const tree = treeWith({ 'clean.html': page(), 'd/é [x].html': page(), ...more });
  const git = (...args: string[]) =>
    execFileSync('git', ['-c', 'user.name=t', '-c', 'user.email=t@example.com', ...args], {
      cwd: tree.root,
      encoding: 'utf8',
    });
  git('init', '-q');
  git('add', '.');
  git('commit', '-qm', 'Start');
  tree.write('d/é [x].html', `${page()}edited`);
  tree.write('new.html', `${page()}untracked`);
  const warnings = (await runTree(tree)).pages
    .flatMap((done) => done.warnings)
    .filter(({ code }) => code !== 'no-baseline');
  expect(warnings.map((warning) => [warning.code, tree.nameOf(warning.file!)])).toEqual([
    ['uncommitted-changes', 'd/é [x].html'],
    ['uncommitted-changes', 'new.html'],
  ]);
  expect(Object.values(tree.snapshot('.web-test-transformer-backups'))).toEqual([
    '*\n',
    `${page()}edited`,
    `${page()}untracked`,
  ]);
  expect(git('status', '--porcelain')).not.toContain('backups');
});

test('where git fails, every file gets a copy', async () => {
  const tree = treeWith({ 'a.html': page(), '.git': 'not a repository' });
  const warnings = (await runTree(tree)).warnings.filter(({ message }) => message.includes('all are copied'));
  expect(warnings).toMatchObject([{ code: 'git-failed' }]);
  expect(Object.values(tree.snapshot('.web-test-transformer-backups'))).toEqual(['*\n', page()]);
});

test('a read-only page stays as it is, and costs no other', async () => {
  const tree = treeWith({ 'a.html': page(), 'b.html': page() });
  fs.chmodSync(tree.at('a.html'), 0o444);
  expect(outcomes(tree, await runTree(tree))).toEqual({ 'a.html': 'read-only', 'b.html': 'completed' });
  expect(tree.read('a.html')).toBe(page());
});
