import fs from 'node:fs';
import { expect, test } from 'vitest';
import { CHECK, page } from './pages.js';
import { outcomes, PASSES, runTree, warningCodes } from './run-tree.js';
import { treeWith } from './tree.js';

const FILES = {
  'a.html': page('script-tests/a.js', 'resources/h.js'),
  'b.html': page('resources/h.js'),
  'c.html': `${page()}<!-- like "resources/h.js" -->`,
  'script-tests/a.js': CHECK,
  'resources/h.js': 'var shared;',
  'resources/unused.js': '',
};

test.each([
  [['script-tests/a.js'], { 'a.html': 'completed' }],
  [['resources/h.js'], { 'a.html': 'completed', 'b.html': 'completed' }],
  [
    ['resources/unused.js', 'resources/testharness.js'],
    { 'resources/testharness.js': 'skipped', 'resources/unused.js': 'skipped' },
  ],
])('naming %s means the pages that load it', async (paths, expected) => {
  const tree = treeWith(FILES);
  expect(outcomes(tree, await runTree(tree, { paths }))).toEqual(expected);
});

test('the pages of a script obey --exclude, and keep their places in an output folder', async () => {
  const tree = treeWith(FILES);
  await runTree(tree, { paths: ['resources/h.js'], exclude: ['b.html'], outputDir: 'out' });
  expect(Object.keys(tree.snapshot('out'))).toEqual(['a.html', 'script-tests/a.js']);
});

test.each(['/d/../e/*.html', '/gone/../e', '/link/b.html'])(
  'an absolute --exclude may be spelt %s',
  async (pattern) => {
    const tree = treeWith({ 'd/a.html': '', 'e/b.html': '' });
    fs.symlinkSync(tree.at('e'), tree.at('link'), 'junction');
    expect(Object.keys(outcomes(tree, await runTree(tree, { exclude: [tree.root + pattern] })))).toEqual(['d/a.html']);
  },
);

test('a migrated page that is named says that nothing was run, and one that a search finds does not', async () => {
  const tree = treeWith({
    'a.html': '<script src="resources/testharness.js"></script><script src="a.js"></script>',
    'a.js': '',
  });
  for (const named of ['a.html', 'a.js']) {
    expect((await runTree(tree, { paths: [named] })).pages[0]!.warnings).toMatchObject([
      { message: expect.stringMatching(/nothing was run.*--recheck/) },
    ]);
  }
  expect(warningCodes(await runTree(tree))).toEqual([]);
});

test('blanks at the end of a baseline line become an assertion only with a warning, unless a run agreed', async () => {
  const warningsOn = async (baseline: string, options = {}) => {
    const tree = treeWith({
      'a.html': '<script src="js-test.js"></script><script>debug("mode: " + document.compatMode);</script>',
      'a-expected.txt': `${baseline}\nPASS successfullyParsed is true  \n\nTEST COMPLETE\n`,
    });
    const codes = warningCodes(await runTree(tree, options));
    return { isAsserted: /BackCompat +["']/.test(tree.read('a.html')), codes };
  };
  const padded = await warningsOn('mode: BackCompat  ');
  expect(padded).toEqual({ isAsserted: true, codes: ['baseline-trailing-blanks'] });
  expect((await warningsOn('mode: BackCompat')).codes).toEqual([]);
  expect((await warningsOn('mode: BackCompat  ', { judge: () => PASSES })).codes).toEqual([]);
});
