import fs from 'node:fs';
import { afterEach, describe, expect, test, vi } from 'vitest';
import type { PageRequest } from '../../src/model/migration.js';
import type { Candidate } from '../../src/model/verification.js';
import { formatDiff } from '../../src/report/diff.js';
import { outcomes, PASSES } from './run-tree.js';
import { page, SUPPORT, toyMigration, toyRun } from './toy-migration.js';
import { folderWith, type Tree, treeWith } from './tree.js';

const PAGES = { 'a.html': `${page()}SUPPORT`, 'b.html': `${page()}SUPPORT`, 'plain.html': page() };

afterEach(() => void vi.restoreAllMocks());

test('it is served, written once, and listed by the pages that load it', async () => {
  const tree = treeWith(PAGES);
  const rename = vi.spyOn(fs, 'renameSync');
  const served: (string | undefined)[] = [];
  const judge = ({ files }: Candidate) => (served.push(files.get(tree.at(SUPPORT.name))?.toString()), PASSES);
  const { pages } = await toyRun(tree, { judge });
  expect(served).toEqual([SUPPORT.text, SUPPORT.text, undefined]);
  expect(tree.read(SUPPORT.name)).toBe(SUPPORT.text);
  expect(rename.mock.calls.map(([, to]) => tree.nameOf(`${to}`))).toEqual([SUPPORT.name, ...Object.keys(PAGES)]);
  const listed = { action: 'create', path: tree.at(SUPPORT.name) };
  expect(pages.map((done) => done.changes.slice(1))).toMatchObject([[listed], [listed], []]);
});

test('the diff has it once', async () => {
  const tree = treeWith(PAGES);
  const diff = `${formatDiff(await toyRun(tree, { dryRun: true }), { color: false })}`;
  expect(diff.split(`+++ b/${SUPPORT.name}\n@@ -0,0 +1,2 @@\n+line 1\n+line 2\n`)).toHaveLength(2);
  expect(tree.has(SUPPORT.name)).toBe(false);
});

test.each([
  ['.', SUPPORT.name],
  ['d', `_outside/${SUPPORT.name}`],
])('an output folder for %s gets it as %s, also a second time', async (given, name) => {
  const tree = treeWith({ 'd/a.html': PAGES['a.html'], 'd/b.html': PAGES['b.html'] });
  const out = folderWith({});
  await toyRun(tree, { paths: [given], outputDir: out.root });
  const second = await toyRun(tree, { paths: [given], outputDir: out.root });
  expect(second.pages.map((done) => done.status)).toEqual(['completed', 'completed']);
  expect(out.read(name)).toBe(SUPPORT.text);
  expect(tree.has(SUPPORT.name)).toBe(false);
});

test('the same text with other line ends is the same file', async () => {
  const text = SUPPORT.text.replaceAll('\n', '\r\n');
  const tree = treeWith({ ...PAGES, [SUPPORT.name]: text });
  expect((await toyRun(tree)).pages[0]).toMatchObject({ status: 'completed', changes: [{ action: 'modify' }] });
  expect(tree.read(SUPPORT.name)).toBe(text);
});

test.each([{}, { dryRun: true }, { outputDir: 'out' }, { judge: () => PASSES }])(
  'another file of its name fails the pages that need it, with %o',
  async (options) => {
    const tree = treeWith({ ...PAGES, [SUPPORT.name]: 'mine' });
    const result = await toyRun(tree, options);
    expect(Object.values(outcomes(tree, result))).toEqual(['support-conflict', 'support-conflict', 'completed']);
    expect(result.pages[0]!.refusal!.file).toBe(tree.at(SUPPORT.name));
    expect(tree.snapshot()).toMatchObject({ 'a.html': PAGES['a.html'], [SUPPORT.name]: 'mine' });
  },
);

test('a page that fails for that keeps its helper', async () => {
  const files = { 'a.html': `${page('h.js')}SUPPORT`, 'h.js': 'shouldBe', [SUPPORT.name]: 'mine' };
  const tree = treeWith({ ...files, 'b.html': page('h.js') });
  await toyRun(tree);
  expect(tree.snapshot()).toMatchObject({ ...files, 'h-testharness.js': 'assert' });
});

test('nor does it replace a file in the output folder, or one that appears during the run', async () => {
  const tree = treeWith({ 'a.html': PAGES['a.html'] });
  const out = folderWith({ [SUPPORT.name]: 'mine' });
  expect(outcomes(tree, await toyRun(tree, { outputDir: out.root }))).toEqual({ 'a.html': 'support-conflict' });
  expect(out.snapshot()).toEqual({ [SUPPORT.name]: 'mine' });

  const judge = () => (tree.write(SUPPORT.name, 'mine'), PASSES);
  expect(outcomes(tree, await toyRun(tree, { judge }))).toEqual({ 'a.html': 'support-conflict' });
  expect(tree.read(SUPPORT.name)).toBe('mine');
});

test('it goes with a unit that fails, and comes with the next', async () => {
  const rename = fs.renameSync;
  vi.spyOn(fs, 'renameSync').mockImplementation((from, to) => {
    if (`${to}`.endsWith('a.html')) throw new Error('EIO');
    rename(from, to);
  });
  const alone = treeWith({ 'a.html': PAGES['a.html'] });
  await toyRun(alone);
  expect(alone.has(SUPPORT.name)).toBe(false);

  const tree = treeWith(PAGES);
  expect(outcomes(tree, await toyRun(tree))).toMatchObject({ 'a.html': 'write-failed', 'b.html': 'completed' });
  expect(tree.read(SUPPORT.name)).toBe(SUPPORT.text);
});

test('it does not join its pages into one batch', async () => {
  const tree = treeWith(Object.fromEntries(Array.from({ length: 101 }, (_, n) => [`${n}.html`, PAGES['a.html']])));
  const wasWritten: boolean[] = [];
  await toyRun(tree, { judge: () => (wasWritten.push(tree.has(SUPPORT.name)), PASSES) });
  expect([wasWritten[0], wasWritten[99]]).toEqual([false, true]);
});

test('a root without resources/ gets the folder', async () => {
  const tree = folderWith(PAGES);
  await toyRun(tree, { root: tree.root });
  expect(tree.read(SUPPORT.name)).toBe(SUPPORT.text);
});

describe('a support file that an earlier release wrote', () => {
  const HEADING = '// Written by web-test-transformer.\n\n';
  const OLD = `${HEADING}function both() { return 1; }\n\n// Dropped.\nfunction log() { lines.push(both()); }\n\nvar lines = [];\n\nfunction gc() {}\n`;
  const NEW = `${HEADING}function both() { return 2; }\n\nself.gc ??= () => {};\n`;
  const UPGRADED = `${NEW}\n// Dropped.\nfunction log() { lines.push(both()); }\n\nvar lines = [];\n`;
  const migration = (request: PageRequest) => {
    const result = toyMigration(request);
    return 'support' in result && result.support
      ? { ...result, support: { ...result.support, bytes: Buffer.from(NEW) } }
      : result;
  };
  const run = (tree: Tree, options = {}) =>
    toyRun(tree, { ...options, steps: { loadMigratePage: async () => migration } });

  test.each(['\n', '\r\n'])('gets the new text, and keeps what that lacks, with the line end %j', async (end) => {
    const tree = treeWith({ ...PAGES, [SUPPORT.name]: OLD.replaceAll('\n', end) });
    const served = new Set<string>();
    const judge = ({ files }: Candidate) => (served.add(`${files.get(tree.at(SUPPORT.name)) ?? ''}`), PASSES);
    await run(tree, { paths: ['a.html'], judge });
    expect([tree.read(SUPPORT.name), ...served]).toEqual(Array(2).fill(UPGRADED.replaceAll('\n', end)));
    const { pages } = await run(tree, { paths: ['b.html'] });
    expect(pages[0]!.changes.map((change) => tree.nameOf(change.path))).toEqual(['b.html']);
  });

  test('is upgraded once in a run of several batches', async () => {
    const pages = Object.fromEntries(Array.from({ length: 101 }, (_, n) => [`${n}.html`, PAGES['a.html']]));
    const tree = treeWith({ ...pages, [SUPPORT.name]: OLD });
    expect(new Set(Object.values(outcomes(tree, await run(tree))))).toEqual(new Set(['completed']));
    expect(tree.read(SUPPORT.name)).toBe(UPGRADED);
  });

  test.each(['tree', 'output folder'])('in the %s is upgraded in the output folder', async (place) => {
    const [tree, out] = [treeWith(PAGES), folderWith({})];
    (place === 'tree' ? tree : out).write(SUPPORT.name, OLD);
    const before = tree.snapshot();
    for (const turn of [1, 2])
      expect(outcomes(tree, await run(tree, { outputDir: out.root })), `run ${turn}`).toMatchObject({
        'a.html': 'completed',
      });
    expect(out.read(SUPPORT.name)).toBe(UPGRADED);
    expect(tree.snapshot()).toEqual(before);
  });

  test.each<[string, (tree: Tree) => void]>([
    ['support-conflict', (tree) => tree.write(SUPPORT.name, `${OLD}<<<<<<< HEAD`)],
    ['read-only', (tree) => fs.chmodSync(tree.at(SUPPORT.name), 0o444)],
  ])('costs only its own pages, with %s, where it cannot be upgraded', async (code, meddle) => {
    const tree = treeWith({ ...PAGES, [SUPPORT.name]: OLD });
    meddle(tree);
    expect(Object.values(outcomes(tree, await run(tree)))).toEqual([code, code, 'completed']);
  });
});
