import { spawnSync } from 'node:child_process';
import path from 'node:path';
import { expect, test } from 'vitest';
import { recoverWrites } from '../../src/write/recover.js';
import { bundle } from '../run/bundle.js';
import { BASELINE, CHECK, page } from '../run/pages.js';
import { PASSES, runTree } from '../run/run-tree.js';
import { folderWith, type Tree, treeWith } from '../run/tree.js';

const killedRun = bundle(path.join(import.meta.dirname, 'killed-run.ts'));
const UNIT = {
  'a.html': page('h.js', 'g.js'),
  'a-expected.txt': BASELINE,
  'b.html': page('h.js'),
  'h.js': CHECK,
  'g.js': CHECK,
  'other.html': '"g.js"',
};
const wasKilled = (tree: Tree, call: number, ...mode: string[]) =>
  spawnSync(process.execPath, [killedRun, tree.root, `${call}`, ...mode]).status !== 0;
const OWN_JOURNAL = `.web-test-transformer-${process.pid}.journal`;

test('after a kill at any step each file is old or new, and the next run undoes the unit and finishes', async () => {
  const reference = treeWith(UNIT);
  const before = reference.snapshot();
  await runTree(reference, { judge: () => PASSES });
  const after = reference.snapshot();

  let halfWritten = 0;
  for (let call = 1, tree = treeWith(UNIT); wasKilled(tree, call); call++, tree = treeWith(UNIT)) {
    const left = tree.snapshot();
    for (const name of Object.keys({ ...before, ...after })) expect([before[name], after[name]]).toContain(left[name]);
    if (left['a.html'] === after['a.html'] && left['b.html'] === before['b.html']) halfWritten++;

    await runTree(tree, { dryRun: true });
    expect([before, after]).toContainEqual(tree.snapshot());
    await runTree(tree, { judge: () => PASSES });
    expect(tree.snapshot()).toEqual(after);
  }
  expect(halfWritten).toBeGreaterThan(0);
});

test('a kill while a single page is written leaves nothing behind after the next run', async () => {
  for (const call of [1, 2, 3, 4]) {
    const tree = treeWith({ 'a.html': page() });
    expect(wasKilled(tree, call)).toBe(true);
    await runTree(tree);
    expect(tree.snapshot()).toEqual({
      'a.html': expect.stringContaining('assert_equals'),
      'resources/testharness.js': '',
    });
  }
});

test('after a kill at any step of an overlay, the next run restores the tree', () => {
  const files = { 'a.html': 'old', 'hidden.txt': 'old' };
  let overlaid = 0;
  for (let call = 1, tree = folderWith(files); wasKilled(tree, call, 'overlay'); call++, tree = folderWith(files)) {
    const isOverlaid = tree.read('a.html') === 'new';
    const codes = recoverWrites(tree.root).map((warning) => warning.code);
    expect(tree.snapshot()).toEqual(files);
    if (!isOverlaid) continue;
    overlaid++;
    expect(codes).toEqual(['tree-restored']);
  }
  expect(overlaid).toBeGreaterThan(0);
});

test('an edit made after the kill is not undone', () => {
  let tree = treeWith(UNIT);
  for (let call = 1; wasKilled(tree, call) && tree.read('a.html') === UNIT['a.html']; call++) tree = treeWith(UNIT);
  tree.write('a.html', 'mended by hand');
  expect(recoverWrites(tree.root).map((warning) => warning.code)).toEqual(['recovery-conflict', 'recovered']);
  expect(tree.read('a.html')).toBe('mended by hand');
  expect(tree.read('a.html.before-migration')).toBe(UNIT['a.html']);
});

test.each([
  ['of another version', '{"version":2}\n', 'version 2'],
  [
    'that names a file outside its folder',
    '{"version":1,"files":[{"path":"../x","existed":false,"after":null}]}\n',
    'outside its folder',
  ],
  ['that is damaged', 'rubbish\n', 'JSON'],
])('a journal %s stops the run and stays', async (_, journal, message) => {
  const tree = treeWith({ ...UNIT, [OWN_JOURNAL]: journal });
  await expect(runTree(tree)).rejects.toThrow(message);
  expect(tree.snapshot()).toMatchObject({ ...UNIT, [OWN_JOURNAL]: journal });
});

test('a torn last record is ignored, and the journal of a living process is left alone', () => {
  const living = `.web-test-transformer-${process.ppid}.journal`;
  const tree = treeWith({ [OWN_JOURNAL]: '{"version":1,"fil', [living]: '' });
  expect(recoverWrites(tree.root).map((warning) => warning.code)).toEqual(['journal-in-use']);
  expect([tree.has(OWN_JOURNAL), tree.has(living)]).toEqual([false, true]);
});
