import fs from 'node:fs';
import { expect, test } from 'vitest';
import { recoverWrites } from '../../src/write/recover.js';
import { runTree, warningCodes } from '../run/run-tree.js';
import { folderWith } from '../run/tree.js';

// What release bd4e12d left when it was killed in a write, and under Chromium's runner. Only the process id was changed.
const { writing, verifying } = JSON.parse(fs.readFileSync(new URL('left-by-release.json', import.meta.url), 'utf8'));
const ORIGINAL = { 'd/a.html': 'old d/a.html', 'd/a-expected.txt': 'old d/a-expected.txt', 'd/h.js': 'old d/h.js' };
const FOLDER = '.web-test-transformer-verifying';
const JOURNAL = `${FOLDER}/journal.json`;

test('its half-written unit is undone, and the one before stays', async () => {
  const tree = folderWith(writing);
  expect(warningCodes(await runTree(tree, { root: tree.root, dryRun: true }))).toEqual(['recovered']);
  expect(tree.snapshot()).toEqual({ ...ORIGINAL, 'done.html': 'new done.html' });
});

test('its overlay is undone', async () => {
  const tree = folderWith(verifying);
  expect(warningCodes(await runTree(tree, { root: tree.root, dryRun: true }))).toEqual(['tree-restored']);
  expect(tree.snapshot()).toEqual(ORIGINAL);
  expect(tree.has(FOLDER)).toBe(false);
});

test('so is an overlay that it had half restored', () => {
  const tree = folderWith(verifying);
  fs.renameSync(tree.at(`${FOLDER}/0.original`), tree.at('d/a.html'));
  recoverWrites(tree.root);
  expect(tree.snapshot()).toEqual(ORIGINAL);
});

test('a file that was edited since keeps both versions', () => {
  const tree = folderWith({ ...verifying, 'd/h.js': 'edited' });
  expect(recoverWrites(tree.root).map((warning) => warning.code)).toEqual(['tree-restored', 'edited-while-verifying']);
  expect(tree.snapshot()).toEqual({ ...ORIGINAL, 'd/h.js': 'edited', 'd/h.js.before-verification': 'old d/h.js' });
});

test('a folder that it left before touching the tree just goes', () => {
  const tree = folderWith({ ...ORIGINAL, [`${FOLDER}/0.original`]: 'old d/a' });
  expect(recoverWrites(tree.root)).toEqual([]);
  expect(tree.snapshot()).toEqual(ORIGINAL);
});

test.each([
  ['of a living process', '99999999', `${process.ppid}`, /another run/],
  ['that names no process', '99999999', '0', /journal\.json.*no process/],
  ['that points outside the tree', 'd/h.js', '../h.js', /journal\.json.*outside/],
])('an overlay %s stops the run and stays', (_, from, to, message) => {
  const files = { ...verifying, [JOURNAL]: verifying[JOURNAL].replace(from, to) };
  const tree = folderWith(files);
  expect(() => recoverWrites(tree.root)).toThrow(message);
  expect(tree.snapshot()).toEqual(files);
});
