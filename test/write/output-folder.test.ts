import fs from 'node:fs';
import { expect, test } from 'vitest';
import { CHECK, page } from '../run/pages.js';
import { outcomes, runTree, warningCodes } from '../run/run-tree.js';
import { folderWith, treeWith } from '../run/tree.js';

test('it mirrors the folder given, and a helper outside that goes to _outside', async () => {
  const tree = treeWith({
    'd/e/a.html': page('own.js', '../../resources/h.js'),
    'd/e/own.js': CHECK,
    'resources/h.js': CHECK,
    'd/plain.html': '',
  });
  const before = tree.snapshot();
  const out = folderWith({});
  const result = await runTree(tree, { paths: ['d'], outputDir: out.at('new/deep') });
  expect(Object.keys(out.snapshot('new/deep'))).toEqual(['_outside/resources/h.js', 'e/a.html', 'e/own.js']);
  expect(warningCodes(result)).toEqual(['helper-outside-input']);
  expect(tree.snapshot()).toEqual(before);
});

test('of two inputs with the same output name, the second fails', async () => {
  const tree = treeWith({ 'x/a.html': `${page()}first`, 'y/a.html': page() });
  const result = await runTree(tree, { paths: ['y/a.html', 'x/a.html'], outputDir: 'out' });
  expect(outcomes(tree, result)).toEqual({ 'x/a.html': 'completed', 'y/a.html': 'output-clash' });
  expect(tree.snapshot('out')).toEqual({ 'a.html': expect.stringContaining('first') });
});

test('inside the input it is never searched, so a second run gives the same', async () => {
  const tree = treeWith({ 'a.html': page('h.js'), 'h.js': CHECK });
  await runTree(tree, { outputDir: 'out' });
  const second = await runTree(tree, { outputDir: 'out' });
  expect(outcomes(tree, second)).toEqual({ 'a.html': 'completed' });
  expect(warningCodes(second)).toEqual(['output-inside-input']);
  expect(Object.keys(tree.snapshot('out'))).toEqual(['a.html', 'h.js']);
});

test('it never overwrites input', async () => {
  const tree = treeWith({ 'a.html': page(), 'd/a.html': 'another test' });
  expect(outcomes(tree, await runTree(tree, { outputDir: 'd' }))).toEqual({ 'a.html': 'output-clash' });
  await expect(runTree(tree, { outputDir: '.' })).rejects.toThrow('folder of the input');
  expect(tree.snapshot()).toMatchObject({ 'a.html': page(), 'd/a.html': 'another test' });
});

test('a folder in the way costs one page', async () => {
  const tree = treeWith({ 'd/a.html': page(), 'd/b.html': page(), 'out/a.html/x': '' });
  expect(outcomes(tree, await runTree(tree, { paths: ['d'], outputDir: 'out' }))).toEqual({
    'd/a.html': 'write-failed',
    'd/b.html': 'completed',
  });
  expect(Object.keys(tree.snapshot('out'))).toEqual(['a.html/x', 'b.html']);
});

test('links in it lead no write elsewhere', async () => {
  const tree = treeWith({ 'a.html': page(), 'd/b.html': page() });
  const before = tree.snapshot();
  const out = folderWith({});
  fs.symlinkSync(tree.at('a.html'), out.at('a.html'));
  fs.symlinkSync(tree.at('d'), out.at('d'));
  expect(outcomes(tree, await runTree(tree, { outputDir: out.root }))).toEqual({
    'a.html': 'completed',
    'd/b.html': 'write-failed',
  });
  expect(tree.snapshot()).toEqual(before);
});
