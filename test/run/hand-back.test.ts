import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import fc from 'fast-check';
import { afterEach, expect, test, vi } from 'vitest';
import type { Candidate } from '../../src/model/verification.js';
import { formatDiff } from '../../src/report/diff.js';
import { outcomes, PASSES, warningCodes } from './run-tree.js';
import { page, toyRun } from './toy-migration.js';
import { folderWith, type Tree, treeWith } from './tree.js';

type Files = Parameters<typeof treeWith>[0];

const PAIR = { 'x.html': page('h.js'), 'y.html': page('h.js'), 'h.js': 'shouldBe' };

afterEach(() => void vi.restoreAllMocks());

async function migrated(files: Files, ...runs: string[][]) {
  const tree = treeWith(files);
  for (const paths of runs) await toyRun(tree, { paths });
  return tree;
}

function applyDiff(tree: Tree, result: Awaited<ReturnType<typeof toyRun>>) {
  execFileSync('git', ['apply'], { cwd: tree.root, input: formatDiff(result, { color: false }) });
}

test('the copy takes the name back when the last page is migrated', async () => {
  const tree = await migrated(PAIR, ['x.html']);
  const result = await toyRun(tree, { paths: ['y.html'] });
  expect(result.pages[0]!.changes.map(({ action, appliedTo }) => [action, tree.nameOf(appliedTo!)])).toEqual([
    ['modify', 'y.html'],
    ['modify', 'h.js'],
    ['modify', 'x.html'],
    ['delete', 'h-testharness.js'],
  ]);
  expect(warningCodes(result)).toEqual(['helper-restored']);
  expect(tree.snapshot()).toEqual((await migrated(PAIR, ['.'])).snapshot());
});

test.each<[string, Files]>([
  ['a helper that loads a helper', { ...PAIR, 'h.js': 'shouldBe "i.js"', 'i.js': 'shouldBe' }],
  ['go-betweens with no checks', { ...PAIR, 'h.js': '"g.js"', 'g.js': '"i.js"', 'i.js': 'shouldBe' }],
  ['a script of the first page alone', { ...PAIR, 'x.html': page('own.js'), 'own.js': 'shouldBe "h.js"' }],
  ['a helper that loads itself', { ...PAIR, 'h.js': 'shouldBe; new Worker("h.js")' }],
  [
    'comments that name the helper',
    { ...PAIR, 'h.js': 'shouldBe // (h.js)', 'x.html': `${page('h.js')}<!--(h.js)-->` },
  ],
  [
    'a frame',
    { 'x.html': page('resources/f.html'), 'y.html': page('resources/f.html'), 'resources/f.html': 'shouldBe' },
  ],
  ['a UTF-16 page', { ...PAIR, 'x.html': Buffer.from(`\ufeffé${page('h.js')}`, 'utf16le') }],
  ['a Latin-1 page', { ...PAIR, 'x.html': Buffer.from(`é\r\n${page('h.js')}é`, 'latin1') }],
])('one page after the other leaves the same bytes as both at once, with %s', async (_, files) => {
  const bytesOf = (tree: Tree) => Object.keys(tree.snapshot()).map((name) => [name, fs.readFileSync(tree.at(name))]);
  const stepwise = await migrated(files, ['x.html']);
  expect(Object.keys(stepwise.snapshot()).join()).toContain('-testharness');
  await toyRun(stepwise, { paths: ['y.html'] });
  expect(bytesOf(stepwise)).toEqual(bytesOf(await migrated(files, ['.'])));
});

test('after any series of runs the tree is as if their pages had been migrated at once', async () => {
  const helpers = ['h0.js', 'h1.js', 'h2.js', 'h3.js'];
  const helper = fc.record({ hasChecks: fc.boolean(), loads: fc.subarray(helpers, { maxLength: 2 }) });
  const onePage = fc.record({ run: fc.nat(3), loads: fc.subarray(helpers, { minLength: 1, maxLength: 2 }) });
  const trees = fc.tuple(fc.tuple(...helpers.map(() => helper)), fc.array(onePage, { minLength: 2, maxLength: 5 }));
  const property = fc.asyncProperty(trees, async ([scripts, pages]) => {
    const files = Object.fromEntries([
      ...scripts.map(({ hasChecks, loads }, index) => [
        helpers[index],
        `${hasChecks ? 'shouldBe' : ''}${loads.map((name) => ` "${name}"`).join('')}`,
      ]),
      ...pages.map(({ loads }, index) => [`p${index}.html`, page(...loads)]),
    ]);
    // The pages of run 3 are never migrated.
    const runs = [0, 1, 2]
      .map((turn) => pages.flatMap(({ run }, index) => (run === turn ? [`p${index}.html`] : [])))
      .filter((paths) => paths.length > 0);
    fc.pre(runs.length > 1);
    expect((await migrated(files, ...runs)).snapshot()).toEqual((await migrated(files, runs.flat())).snapshot());
  });
  await fc.assert(property, {
    numRuns: Number(process.env.PROPERTY_RUNS ?? 100),
    seed: Number(process.env.PROPERTY_SEED ?? 1),
  });
}, 600_000);

test('only URLs of this copy are pointed back, where another suite has one of the same name', async () => {
  const suite = (folder: string) => ({
    [`${folder}/x.html`]: page('own.js'),
    [`${folder}/own.js`]: '"h.js"',
    [`${folder}/y.html`]: page('h.js'),
    [`${folder}/h.js`]: 'shouldBe',
  });
  const tree = await migrated({ ...suite('a'), ...suite('b') }, ['a/x.html', 'b/x.html'], ['a']);
  expect(tree.snapshot()).toMatchObject({ 'a/own.js': '"h.js"', 'b/own.js': '"h-testharness.js"' });
  expect([tree.has('a/h-testharness.js'), tree.has('b/h-testharness.js')]).toEqual([false, true]);
});

test('bytes that are invalid in the declared encoding survive being pointed back', async () => {
  const tree = await migrated(PAIR, ['x.html']);
  const head = Buffer.from('<meta charset="shift_jis">\x81 \xff', 'latin1');
  tree.write('x.html', Buffer.concat([head, Buffer.from(tree.read('x.html'))]));
  await toyRun(tree, { paths: ['y.html'] });
  expect(fs.readFileSync(tree.at('x.html'))).toEqual(Buffer.concat([head, Buffer.from(tree.read('y.html'))]));
});

test('a baseline that quotes the URL is pointed back with its page', async () => {
  const tree = await migrated(PAIR, ['x.html']);
  tree.write('x-expected.txt', 'PASS run("h-testharness.js") \n');
  await toyRun(tree, { paths: ['y.html'] });
  expect(tree.read('x-expected.txt')).toBe('PASS run("h.js") \n');
});

/** Two suites far enough apart to be written in two batches, and a page that was migrated to copies of both. */
async function twoBatches() {
  const fillers = Array.from({ length: 120 }, (_, index) => [`new/m${index}.html`, page('../g.js')]);
  const files = {
    'x.html': page('g.js', 'h.js'),
    'new/z.html': page('../h.js'),
    'g.js': 'shouldBe\n',
    'h.js': 'shouldBe\n',
    ...Object.fromEntries(fillers),
  };
  return { tree: await migrated(files, ['x.html']), expected: (await migrated(files, ['.'])).snapshot() };
}

test('a dry run writes nothing, and its diff does it all', async () => {
  const { tree, expected } = await twoBatches();
  const before = tree.snapshot();
  const result = await toyRun(tree, { dryRun: true });
  expect(tree.snapshot()).toEqual(before);
  applyDiff(tree, result);
  expect(tree.snapshot()).toEqual(expected);
});

test('an output folder gets the pages that are pointed back, and the copies are only listed', async () => {
  const { tree, expected } = await twoBatches();
  const before = tree.snapshot();
  const out = folderWith({});
  const result = await toyRun(tree, { outputDir: out.root });
  expect(tree.snapshot()).toEqual(before);
  expect({ ...out.snapshot(), 'resources/testharness.js': '' }).toEqual(expected);
  const deletions = result.pages.flatMap((done) => done.changes).filter(({ action }) => action === 'delete');
  expect(deletions.map((change) => [tree.nameOf(change.path), change.appliedTo])).toEqual([
    ['g-testharness.js', undefined],
    ['h-testharness.js', undefined],
  ]);
});

test('where the last page drops out in verification, the copy stays and its neighbour joins it', async () => {
  const tree = await migrated({ ...PAIR, 'z.html': `${page('h.js')}HARD` }, ['x.html']);
  const before = tree.snapshot();
  const judge = ({ page: file }: Candidate) => (file.endsWith('z.html') ? { status: 'mismatch' as const } : PASSES);
  expect(outcomes(tree, await toyRun(tree, { judge }))).toMatchObject({ 'z.html': 'verification-mismatch' });
  expect(tree.snapshot()).toEqual({ ...before, 'y.html': before['x.html'] });
});

test('it is one unit: where the copy cannot be deleted, nothing changes', async () => {
  const tree = await migrated({ ...PAIR, 'z.html': page('h.js') }, ['x.html']);
  const before = tree.snapshot();
  vi.spyOn(fs, 'unlinkSync').mockImplementationOnce(() => {
    throw new Error('EIO');
  });
  expect(outcomes(tree, await toyRun(tree))).toMatchObject({ 'y.html': 'write-failed', 'z.html': 'write-failed' });
  expect(tree.snapshot()).toEqual(before);
});

test.each<[string, (tree: Tree) => void, string]>([
  ['was edited', (tree) => tree.write('h-testharness.js', 'assert // mended'), 'its text differs'],
  ['has a read-only page', (tree) => fs.chmodSync(tree.at('x.html'), 0o444), 'x.html loads it, and is read-only'],
  ['is linked to', (tree) => fs.symlinkSync('h-testharness.js', tree.at('link.js')), 'reached by a link'],
  [
    'may be meant by a computed URL',
    (tree) => (tree.write('other/h-testharness.js', ''), tree.write('s.js', 'load(folder + "/h-testharness.js")')),
    'a URL in s.js',
  ],
])('a copy that %s stays with its pages, and the helper is rewritten', async (_, meddle, reason) => {
  const tree = await migrated(PAIR, ['x.html']);
  meddle(tree);
  const before = tree.snapshot();
  const { pages } = await toyRun(tree, { paths: ['y.html'] });
  expect(pages[0]!.warnings).toMatchObject([{ code: 'helper-copy-kept', message: expect.stringContaining(reason) }]);
  expect(tree.snapshot()).toEqual({
    ...before,
    'h.js': 'assert',
    'y.html': page('h.js').replace('js-test', 'testharness'),
  });
});

test('a copy whose line ends a checkout changed is the same copy', async () => {
  const tree = await migrated({ ...PAIR, 'z.html': page('h.js'), 'h.js': 'shouldBe\n' }, ['x.html']);
  tree.write('h-testharness.js', 'assert\r\n');
  expect(outcomes(tree, await toyRun(tree, { paths: ['y.html'] }))).toEqual({ 'y.html': 'completed' });
  await toyRun(tree);
  expect(tree.has('h-testharness.js')).toBe(false);
});

test('an edited copy of an outer helper is pointed back at the inner one', async () => {
  const tree = await migrated({ ...PAIR, 'h.js': 'shouldBe "i.js"', 'i.js': 'shouldBe' }, ['x.html']);
  tree.write('h-testharness.js', 'mended "i-testharness.js"');
  await toyRun(tree);
  expect(tree.read('h-testharness.js')).toBe('mended "i.js"');
  expect(tree.has('i-testharness.js')).toBe(false);
});
