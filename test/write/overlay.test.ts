import fs from 'node:fs';
import { afterEach, expect, test, vi } from 'vitest';
import { withOverlay } from '../../src/write/overlay.js';
import { recoverWrites } from '../../src/write/recover.js';
import { folderWith, type Tree } from '../run/tree.js';

const FILES = { 'a.html': 'old a', 'b.html': 'old b' };

function overlay<T>(tree: Tree, files: Record<string, string | undefined>, action: () => T) {
  const bytes = Object.entries(files).map(
    ([name, text]) => [tree.at(name), text ? Buffer.from(text) : undefined] as const,
  );
  return withOverlay(tree.root, new Map(bytes), async () => action());
}

afterEach(() => void vi.restoreAllMocks());

test('files are replaced, added and hidden for the time of the action', async () => {
  const tree = folderWith(FILES);
  fs.chmodSync(tree.at('a.html'), 0o750);
  const { ino, mtimeMs, mode } = fs.statSync(tree.at('a.html'));
  const files = { 'a.html': 'new a', 'b.html': undefined, 'c.js': 'new c', 'never.js': undefined };
  const seen = await overlay(tree, files, () => [
    tree.read('a.html'),
    fs.statSync(tree.at('a.html')).mode,
    tree.has('b.html'),
    tree.read('c.js'),
  ]);
  expect(seen).toEqual(['new a', mode, false, 'new c']);
  expect(tree.snapshot()).toEqual(FILES);
  expect(fs.statSync(tree.at('a.html'))).toMatchObject({ ino, mtimeMs, mode });
});

test('a single file is restored too, also when the action fails', async () => {
  const tree = folderWith(FILES);
  await expect(overlay(tree, { 'a.html': 'new' }, () => Promise.reject(new Error('no build')))).rejects.toThrow(
    'no build',
  );
  expect(tree.snapshot()).toEqual(FILES);
});

test('where a file cannot be placed, the action does not run and nothing stays', async () => {
  const tree = folderWith(FILES);
  const action = vi.fn();
  await expect(overlay(tree, { 'a.html': 'new', 'no/c.js': 'new' }, action)).rejects.toThrow('cannot be written');
  expect(action).not.toHaveBeenCalled();
  expect(tree.snapshot()).toEqual(FILES);
});

test('a link stays a link, and one that leaves the root is refused', async () => {
  const [tree, outside] = [folderWith(FILES), folderWith(FILES)];
  fs.symlinkSync('a.html', tree.at('in.html'));
  fs.symlinkSync(outside.at('a.html'), tree.at('out.html'));
  expect(await overlay(tree, { 'in.html': 'new' }, () => tree.read('a.html'))).toBe('new');
  expect(fs.readlinkSync(tree.at('in.html'))).toBe('a.html');
  await expect(overlay(tree, { 'out.html': 'new' }, () => {})).rejects.toThrow('is outside');
  expect([tree.snapshot(), outside.snapshot()]).toEqual([FILES, FILES]);
});

test('an edit in the meantime stays, and no original is lost', async () => {
  const tree = folderWith(FILES);
  for (const edit of ['first edit', 'second edit']) {
    const run = overlay(tree, { 'a.html': 'new', 'b.html': 'new' }, () => tree.write('b.html', edit));
    await expect(run).rejects.toThrow('b.html.before-verification');
  }
  expect(tree.snapshot()).toEqual({
    'a.html': 'old a',
    'b.html': 'second edit',
    'b.html.before-verification': 'old b',
    'b.html.before-verification-2': 'first edit',
  });
});

test('where restoring fails, the next run does it', async () => {
  const tree = folderWith(FILES);
  const breakDisk = () =>
    vi.spyOn(fs, 'renameSync').mockImplementationOnce(() => {
      throw new Error('EIO');
    });
  await expect(overlay(tree, { 'a.html': 'new' }, breakDisk)).rejects.toThrow('EIO');
  expect(recoverWrites(tree.root)).toMatchObject([{ code: 'tree-restored' }]);
  expect(tree.snapshot()).toEqual(FILES);
});

test('the overlay of another living process keeps this one out', async () => {
  const files = { ...FILES, [`.web-test-transformer-${process.ppid}.overlay`]: '' };
  const tree = folderWith(files);
  expect(() => recoverWrites(tree.root)).toThrow(`another run (process ${process.ppid})`);
  await expect(overlay(tree, { 'a.html': 'new' }, () => {})).rejects.toThrow('another run');
  expect(tree.snapshot()).toEqual(files);
});

test('so does one of this process, which is left as it is', async () => {
  const tree = folderWith(FILES);
  await overlay(tree, { 'a.html': 'first' }, async () => {
    expect(() => recoverWrites(tree.root)).toThrow('another run');
    await expect(overlay(tree, { 'a.html': 'second' }, () => {})).rejects.toThrow('another run');
    expect(tree.read('a.html')).toBe('first');
  });
  expect(tree.snapshot()).toEqual(FILES);
});
