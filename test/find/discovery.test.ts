import { execFileSync } from 'node:child_process';
import { describe, expect, test } from 'vitest';
import { findPages, type PageSearch } from '../../src/find/pages.js';
import { isGenerated } from '../../src/find/test-files.js';
import type { MigratePage } from '../../src/run/threads/disk-migration.js';
import { page } from '../run/pages.js';
import { runTree, type TreeOptions, warningCodes } from '../run/run-tree.js';
import { type Tree, treeWith } from '../run/tree.js';

const treeOf = (names: string) => treeWith(Object.fromEntries(names.split(/\s+/).map((name) => [name, ''])));
const find = (tree: Tree, paths: string, search: Partial<PageSearch> = {}) =>
  findPages(paths.split(' '), { cwd: tree.root, recursive: true, ...search });
const namesFound = (...args: Parameters<typeof find>) =>
  find(...args)
    .pages.map((found) => args[0].nameOf(found.path))
    .join(' ');

async function reasons(tree: Tree, options: TreeOptions = {}) {
  const { pages } = await runTree(tree, { dryRun: true, ...options });
  return Object.fromEntries(pages.map((each) => [tree.nameOf(each.path), each.skipReason ?? each.status]));
}

test('a search finds what the runners run', () => {
  const tests = 'a.mht a.php a.pl a.shtml a.xml a.xsl http/tests/a.py';
  const others = 'a.py a.js a-expected.html a-expected-mismatch.svg http/tests/a_wsh.py';
  const helpers = 'support/a.html x/reference/a.html reftest/a.html node_modules/a.html';
  expect(namesFound(treeOf(`${tests} ${others} ${helpers}`), '.')).toBe(tests);
});

test('only in WebKit is tools a helper folder', () => {
  const tree = treeOf('tools/a.html');
  expect([namesFound(tree, '.'), namesFound(tree, '.', { project: 'webkit' })]).toEqual(['tools/a.html', '']);
});

describe('globs', () => {
  const names = `fast/range-1.html fast/range-1-expected.txt fast/dom/range-2.html fast/dom/x.html
    fast/dom/resources/range-3.html fast/old/range-4.html svg/[1].svg svg/1.svg (x)/a.svg`;

  test.each([
    ['fast/**/range-*.html', [], 'fast/dom/range-2.html fast/old/range-4.html fast/range-1.html'],
    ['fast/range-*', [], 'fast/range-1.html'],
    ['./fast/d*', [], 'fast/dom/range-2.html fast/dom/x.html'],
    ['*/{dom,old}/r*.html', [], 'fast/dom/range-2.html fast/old/range-4.html'],
    ['**/resources/*.html', [], 'fast/dom/resources/range-3.html'],
    ['fast/dom/resources fast/dom/x.html', [], 'fast/dom/x.html'],
    ['fast/dom/resources', [], 'fast/dom/resources/range-3.html'],
    ['(x)/*.svg', [], '(x)/a.svg'],
    ['svg/[1].svg', [], 'svg/[1].svg'],
    ['fast', ['old/', 'x.*'], 'fast/dom/range-2.html fast/range-1.html'],
    ['fast', ['fast/dom', './fast/old/**'], 'fast/range-1.html'],
    ['fast', ['dom/*.html', '*-4.html'], 'fast/range-1.html'],
    ['fast/range-1.html fast/dom/x.html fast/old', ['dom', 'old'], 'fast/range-1.html'],
  ])('%s without %j', (paths, exclude, expected) => {
    expect(namesFound(treeOf(names), paths, { exclude })).toBe(expected);
  });

  test('an output folder mirrors the folder where a glob starts, and a glob that finds nothing fails', () => {
    const tree = treeOf(names);
    expect(find(tree, 'fast/*/x.html fast/*.svg')).toMatchObject({
      pages: [{ base: tree.at('fast') }],
      refusals: [{ file: tree.at('fast/*.svg'), message: 'Nothing matches this pattern.' }],
    });
  });

  test("the baselines that a shell's glob takes in are not reported", async () => {
    const paths = ['a.html', 'a-expected.txt', 'a-expected.png'];
    expect(await reasons(treeOf(paths.join(' ')), { paths })).toEqual({ 'a.html': 'not-js-test' });
  });
});

test.each([
  ['d/e/a.html', ['needs-recursive']],
  ['d/a.html d/e/a.html', []],
  ['d/a.txt d/resources/a.html', []],
])('with %s, a search of one level warns %j', (names, codes) => {
  expect(find(treeOf(names), 'd', { recursive: false }).warnings.map(({ code }) => code)).toEqual(codes);
});

describe("pages that are not the tree's own", () => {
  function checkout() {
    const tree = treeWith({
      '.gitignore': 'scratch/\n*.tmp.html\n',
      'd/own.html': page(),
      'd/imported/own.html': page(),
      'd/made.html': `<!-- DO NOT EDIT! -->${page()}`,
      'd/a.tmp.html': page(),
      'd/tracked.tmp.html': page(),
      'scratch/a.html': page(),
      'external/a.html': page(),
      'imported/a.html': page(),
      'imported/plain.html': '',
    });
    // In a hook, the environment names the repository that is being committed to.
    const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !name.startsWith('GIT_')));
    execFileSync('git', ['init', '-q'], { cwd: tree.root, env });
    execFileSync('git', ['add', '-f', 'd/tracked.tmp.html'], { cwd: tree.root, env });
    return tree;
  }

  test('are skipped, with the reason', async () => {
    expect(await reasons(checkout())).toEqual({
      'd/own.html': 'completed',
      'd/imported/own.html': 'completed',
      'd/made.html': 'generated',
      'd/a.tmp.html': 'git-ignored',
      'd/tracked.tmp.html': 'completed',
      'scratch/a.html': 'git-ignored',
      'external/a.html': 'imported',
      'imported/a.html': 'imported',
      'imported/plain.html': 'not-js-test',
    });
  });

  test('are migrated where they are named, or lie in an ignored folder that is', async () => {
    const paths = ['d', 'd/made.html', 'd/a.tmp.html', 'imported/a.html', 'scratch'];
    expect(Object.values(await reasons(checkout(), { paths }))).toEqual(Array(7).fill('completed'));
  });

  test('cost a warning where git cannot be asked', async () => {
    const tree = treeWith({ '.git': 'not a repository', 'a.html': page() });
    expect(warningCodes(await runTree(tree))).toContain('git-failed');
  });
});

test.each([
  ['<!-- DO NOT EDIT! This test has been generated by gen.py. -->', true],
  ['<!DOCTYPE html>\n<!--\nThis file is auto-generated from a template.\n-->', true],
  ['<!-- Do not edit -->', true],
  ['<script>\n// Do not edit this file: run make.\n', true],
  ['<style>/* Generated by make, so do not modify. */', true],
  ['<div contenteditable>DO NOT EDIT</div>', false],
  ['<script>\n// Do not edit the selection here.\n', false],
  ['<!-- Tests generated content. -->', false],
  ['<!-- The id is automatically generated by the parser. -->', false],
])('%j is generated: %s', (text, expected) => {
  expect(isGenerated(Buffer.from(text))).toBe(expected);
});

test("the migration is told of a baseline's copies", async () => {
  const tree = treeOf('d/a.html platform/mac/d/a-expected.txt platform/mac/d/b-expected.txt');
  const told: unknown[] = [];
  const migratePage: MigratePage = ({ baselineCopies }) => {
    told.push(baselineCopies);
    return { status: 'skipped', reason: 'not-js-test' };
  };
  await runTree(tree, { steps: { loadMigratePage: async () => migratePage } });
  expect(told).toEqual([[tree.at('platform/mac/d/a-expected.txt')]]);
});
