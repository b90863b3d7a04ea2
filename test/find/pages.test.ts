import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { TreeReader } from '../../src/disk/read-file.js';
import { findRoots } from '../../src/find/root.js';
import { migratePage } from '../../src/migrate-page.js';
import type { MigratePage } from '../../src/run/threads/disk-migration.js';
import { CHECK, page } from '../run/pages.js';
import { outcomes, runTree, warningCodes } from '../run/run-tree.js';
import { folderWith, treeWith } from '../run/tree.js';

test('a folder gives its documents, but not its frames and templates', async () => {
  const names = [
    'a.html',
    'b.SVG',
    'c.txt',
    'd/e.xhtml',
    'resources/f.html',
    'script-tests/TEMPLATE.html',
    '.git/g.html',
  ];
  const tree = treeWith(Object.fromEntries(names.map((name) => [name, ''])));
  const found = async (options: object) => Object.keys(outcomes(tree, await runTree(tree, options)));
  expect(await found({ recursive: false })).toEqual(['a.html', 'b.SVG']);
  expect(await found({})).toEqual(['a.html', 'b.SVG', 'd/e.xhtml']);
  expect(await found({ paths: ['resources/f.html', 'c.txt', 'd', 'd/e.xhtml'] })).toEqual([
    'c.txt',
    'd/e.xhtml',
    'resources/f.html',
  ]);
});

test('bad paths, bad links and a bug each cost one page', async () => {
  const tree = treeWith({ 'd/good.html': page(), 'd/bug.html': page() });
  fs.symlinkSync('loop.html', tree.at('d/loop.html'));
  fs.symlinkSync('nowhere', tree.at('d/dangling.html'));
  fs.symlinkSync('good.html', tree.at('d/link.html'));
  fs.symlinkSync('.', tree.at('d/self'));
  const withBug: MigratePage = (request) =>
    request.path.endsWith('bug.html') ? expect.fail('a bug') : migratePage(request);
  const result = await runTree(tree, { paths: ['d', 'missing.html'], steps: { loadMigratePage: async () => withBug } });
  expect(outcomes(tree, result)).toEqual({
    'd/bug.html': 'internal-error',
    'd/dangling.html': 'broken-link',
    'd/good.html': 'completed',
    'd/link.html': 'symbolic-link',
    'd/loop.html': 'broken-link',
    'missing.html': 'unreadable',
  });
  expect(warningCodes(result)).toEqual(['link-not-followed']);
  expect(fs.readlinkSync(tree.at('d/link.html'))).toBe('good.html');
});

test('a URL that names the root is a missing file, not a way out', () => {
  const tree = treeWith({});
  expect(new TreeReader(tree.root).read(tree.root + path.sep)).toBeUndefined();
});

test('no link is followed out of the root', async () => {
  const outside = folderWith({ 'h.js': CHECK, 'p.html': page() });
  const tree = treeWith({ 'a.html': page('h.js'), 'b.html': page('linked/h.js') });
  fs.symlinkSync(outside.at('h.js'), tree.at('h.js'));
  fs.symlinkSync(outside.at('p.html'), tree.at('p.html'));
  fs.symlinkSync(outside.root, tree.at('linked'));
  expect(Object.values(outcomes(tree, await runTree(tree)))).toEqual(Array(3).fill('link-outside-root'));
  expect(outside.snapshot()).toEqual({ 'h.js': CHECK, 'p.html': page() });
});

test.each([
  ['the nearest harness', { 'resources/js-test.js': '', 'x/resources/testharness.js': '' }, 'x/y/a.html', 'x'],
  [
    'above js-test-pre.js',
    { 't/resources/testharness.js': '', 't/fast/js/resources/js-test-pre.js': '' },
    't/fast/js/a.html',
    't',
  ],
  [
    'above http/tests',
    { 't/resources/js-test.js': '', 't/http/tests/resources/testharness.js': '' },
    't/http/tests/x/a.html',
    't',
  ],
  ['a folder with the usual name', {}, 'src/LayoutTests/x/a.html', 'src/LayoutTests'],
  ['where the page and its harness meet', {}, 't/fast/dom/a.html', 't/fast'],
])('the root is %s', (_, files, name, root) => {
  const tree = folderWith({ ...files, [name]: '<script src="../js/resources/js-test-pre.js">' });
  expect(findRoots([tree.at(name)])).toEqual([tree.at(root)]);
});

test('guessed roots that nest are one tree, and the user is told where testharness.js goes', async () => {
  const tree = folderWith({ 'x/a.html': page(), 'x/y/b.html': page() });
  const { warnings } = await runTree(tree);
  expect(warnings).toMatchObject([{ code: 'testharness-missing', file: tree.at('x/resources/testharness.js') }]);
});

test('a page outside the root that was given is a usage error', async () => {
  const tree = treeWith({ 'a.html': page() });
  await expect(runTree(tree, { root: 'resources' })).rejects.toThrow('outside the root');
});
