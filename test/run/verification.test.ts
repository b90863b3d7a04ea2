import { spawnSync } from 'node:child_process';
import path from 'node:path';
import { describe, expect, test, vi } from 'vitest';
import { fileRefusal } from '../../src/model/errors.js';
import type { PageMigration, PageRequest } from '../../src/model/migration.js';
import type { Candidate, RunnerName, Verification } from '../../src/model/verification.js';
import { outcomes, PASSES, runTree, warningCodes } from './run-tree.js';
import { page, toyMigration, toyRun } from './toy-migration.js';
import { treeWith } from './tree.js';

const MISMATCH: Verification = { status: 'mismatch', reason: 'a check differs' };
const FAILS: Verification = { status: 'verified', after: { verdict: 'fail', results: [] } };
const stubVerifier = (runner: RunnerName, judge: (candidate: Candidate) => Verification) => ({
  runner,
  verify: async (candidates: Candidate[]) => candidates.map(judge),
  close: async () => {},
});
const textOf = ({ page: file, files }: Candidate) => Buffer.from(files.get(file)!).toString();

test('a mismatch is retried with more caution, and only that page is run again', async () => {
  const tree = treeWith({ 'a.html': `${page()}HARD `, 'b.html': page() });
  const runs: string[] = [];
  const judge = (candidate: Candidate) => {
    runs.push(tree.nameOf(candidate.page));
    return /HARD (?!literal)/.test(textOf(candidate)) ? MISMATCH : PASSES;
  };
  const result = await toyRun(tree, { judge });
  expect(result.pages.map((done) => done.caution)).toEqual(['literal', 'natural']);
  expect(runs).toEqual(['a.html', 'b.html', 'a.html', 'a.html']);
  expect(tree.read('a.html')).toMatch(/literal$/);
});

test('a retry holds back no other page', async () => {
  const tree = treeWith({ 'a.html': `${page()}HARD `, 'b.html': page() });
  let wasWritten = false;
  const judge = (candidate: Candidate) => {
    if (textOf(candidate).includes('isolated')) wasWritten = tree.read('b.html') !== page();
    return /HARD (?!isolated)/.test(textOf(candidate)) ? MISMATCH : PASSES;
  };
  await toyRun(tree, { judge });
  expect(wasWritten).toBe(true);
  expect(tree.read('a.html')).toMatch(/isolated$/);
});

test('a page that never agrees stays, and its neighbour is verified again with the copy that it gets', async () => {
  const files = {
    'a.html': `${page('h.js')}HARD`,
    'a-expected.txt': 'PASS',
    'b.html': page('h.js'),
    'h.js': 'shouldBe',
  };
  const tree = treeWith(files);
  let lastVerified: Candidate | undefined;
  const judge = (candidate: Candidate) =>
    textOf(candidate).includes('HARD') ? MISMATCH : ((lastVerified = candidate), PASSES);
  const result = await toyRun(tree, { judge });
  expect(outcomes(tree, result)).toEqual({ 'a.html': 'verification-mismatch', 'b.html': 'completed' });
  expect(result.pages[0]!.refusal!.message).toBe('a check differs');
  expect(tree.snapshot()).toMatchObject({ ...files, 'b.html': textOf(lastVerified!) });
  expect([...lastVerified!.files.keys()].map(tree.nameOf)).toEqual(['b.html', 'h-testharness.js']);
});

test('a mismatched page carries its first attempt, for the reports', async () => {
  const tree = treeWith({ 'a.html': page('h.js'), 'h.js': 'shouldBe' });
  const { changes } = (await toyRun(tree, { judge: () => MISMATCH, keepContents: true })).pages[0]!;
  expect(changes.map(({ before, after, appliedTo }) => [`${before}`, `${after}`, appliedTo])).toEqual([
    [page('h.js'), page('h.js').replace('js-test', 'testharness'), undefined],
    ['shouldBe', 'assert', undefined],
  ]);
});

test('keepFailed writes the most readable attempt and keeps its baseline', async () => {
  const tree = treeWith({ 'a.html': page(), 'a-expected.txt': 'PASS' });
  const result = await toyRun(tree, { judge: () => MISMATCH, keepFailed: true });
  expect(result.pages).toMatchObject([
    { status: 'completed', refusal: undefined, verification: { status: 'mismatch' }, rebaseline: undefined },
  ]);
  expect(tree.snapshot()).toMatchObject({
    'a.html': '<script src="testharness.js"></script>',
    'a-expected.txt': 'PASS',
  });
});

test('a runner that breaks fails its pages and writes nothing', async () => {
  const tree = treeWith({ 'a.html': page() });
  const result = await toyRun(tree, {
    judge: () => {
      throw new Error('no display');
    },
  });
  expect(result.pages[0]!.refusal).toMatchObject({
    code: 'verification-error',
    message: expect.stringContaining('no display'),
  });
  expect(tree.read('a.html')).toBe(page());
});

test('without a browser nothing is written', async () => {
  const tree = treeWith({ 'a.html': page() });
  const steps = { createVerifier: () => Promise.reject(new Error('no browser')) };
  await expect(toyRun(tree, { verify: true, outputDir: 'out', steps })).rejects.toThrow('no browser');
  expect(tree.has('out')).toBe(false);
});

const BASELINES = {
  'd/a.html': page(),
  'd/a-expected.txt': 'PASS x\n',
  'platform/win/d/a-expected.txt': 'PASS x\r\n',
  'platform/mac/virtual/gpu/d/a-expected.txt': 'PASS x\n',
  'virtual/gpu/d/a-expected.txt': 'PASS x\n',
  'flag-specific/f/d/a-expected.txt': 'FAIL x\n',
};

test('a verified page that passes loses its baseline and the copies that agree with it', async () => {
  const tree = treeWith(BASELINES);
  const result = await toyRun(tree, { judge: () => PASSES });
  expect(Object.keys(tree.snapshot())).toEqual([
    'd/a.html',
    'flag-specific/f/d/a-expected.txt',
    'resources/testharness.js',
  ]);
  expect(warningCodes(result)).toEqual(['baseline-differs']);
  expect(result.pages[0]!.rebaseline).toBeUndefined();
});

test('an output folder only lists the baselines that would go', async () => {
  const tree = treeWith(BASELINES);
  const result = await toyRun(tree, { judge: () => PASSES, paths: ['d'], outputDir: 'out' });
  expect(tree.snapshot()).toMatchObject(BASELINES);
  expect(
    result.pages[0]!.changes.filter((change) => change.action === 'delete').map((change) => change.appliedTo),
  ).toEqual(Array(4).fill(undefined));
});

test.each([
  ['fails', () => FAILS],
  ['is inconclusive', (): Verification => ({ ...PASSES, status: 'inconclusive' })],
  ['is not verified', undefined],
])('a page that %s is written, and keeps its baseline with a command to regenerate it', async (_, judge) => {
  const tree = treeWith(BASELINES);
  const result = await toyRun(tree, { judge });
  expect(tree.snapshot()).toMatchObject({ ...BASELINES, 'd/a.html': expect.stringContaining('testharness.js') });
  expect(result.pages[0]!.rebaseline).toContain('--reset-results d/a.html');
});

test('a baseline that the runner made is written with the page', async () => {
  const tree = treeWith({ 'a.html': page(), 'a-expected.txt': 'FAIL old', 'b.html': page() });
  await toyRun(tree, { judge: () => ({ ...FAILS, baseline: Buffer.from('[FAIL] new') }) });
  expect(tree.snapshot()).toMatchObject({ 'a-expected.txt': '[FAIL] new', 'b-expected.txt': '[FAIL] new' });
});

test('a baseline that another test shares is kept', async () => {
  const tree = treeWith({ 'a.html': page(), 'a.svg': '<svg/>', 'a-expected.txt': 'PASS' });
  expect(warningCodes(await toyRun(tree, { judge: () => PASSES }))).toEqual(['baseline-shared']);
  expect(tree.has('a-expected.txt')).toBe(true);
});

test('a flaky page gets no more cautious plan', async () => {
  const tree = treeWith({ 'a.html': page() });
  const judge = vi.fn((): Verification => ({ ...MISMATCH, doubt: 'flaky' }));
  expect(outcomes(tree, await toyRun(tree, { judge }))).toEqual({ 'a.html': 'verification-mismatch' });
  expect(judge).toHaveBeenCalledOnce();
});

test("the result names the program, and has the verifier's warnings", async () => {
  const tree = treeWith({ 'a.html': page() });
  const [program, warning] = [
    { name: 'a-browser', version: '1.2' },
    { code: 'npm-browser', message: 'A copy.' },
  ];
  const createVerifier = vi.fn(async () => ({
    ...stubVerifier('browser', () => PASSES),
    program,
    warnings: [warning],
  }));
  const result = await toyRun(tree, { verify: true, dryRun: true, steps: { createVerifier } });
  expect(result).toMatchObject({ runner: 'browser', program, warnings: [warning] });
  expect(createVerifier).toHaveBeenCalledWith(expect.objectContaining({ inPlace: false }));
});

describe('a page whose baseline has lines of the runner', () => {
  const needsBaseline = fileRefusal('runner-output', 'a.html', 'It shows a dialog.');
  const migratePage = ({ path: file, root, read, copies }: PageRequest): PageMigration => ({
    status: 'migrated',
    form: 'test',
    edits: [file, path.join(root, 'h.js')].map((each) => ({
      path: each,
      before: read(each)!,
      after: Buffer.from(each === file ? `"${copies?.size ? 'h-testharness' : 'h'}.js"` : 'new'),
    })),
    warnings: [],
    ...(file.endsWith('a.html') && { needsBaseline }),
  });
  async function runWith(runner: RunnerName | undefined, found: Verification) {
    const tree = treeWith({
      'a.html': page('h.js'),
      'a-expected.txt': 'ALERT: hi',
      'b.html': page('h.js'),
      'h.js': 'old',
    });
    const judge = ({ page: file }: Candidate) => (file.endsWith('a.html') ? found : PASSES);
    const steps = {
      loadMigratePage: async () => migratePage,
      createVerifier: async () => stubVerifier(runner!, judge),
    };
    return { tree, result: await runTree(tree, { verify: runner !== undefined, keepFailed: true, steps }) };
  }
  const WITH_BASELINE = { ...PASSES, baseline: Buffer.from('ALERT: hi\nnew') };

  test('is written with the baseline that a shell made', async () => {
    const { tree, result } = await runWith('shell', WITH_BASELINE);
    expect(outcomes(tree, result)).toEqual({ 'a.html': 'completed', 'b.html': 'completed' });
    expect(tree.snapshot()).toMatchObject({ 'a-expected.txt': 'ALERT: hi\nnew', 'h.js': 'new' });
  });

  test.each<[string, RunnerName | undefined, Verification]>([
    ['without verification', undefined, WITH_BASELINE],
    ['in a browser', 'browser', WITH_BASELINE],
    ['where the runner gives no baseline', 'shell', PASSES],
    ['where it cannot be judged', 'shell', { status: 'inconclusive' }],
    ['on a mismatch, even with keepFailed', 'shell', MISMATCH],
  ])('stays as it is %s, and so does its helper', async (_name, runner, found) => {
    const { tree, result } = await runWith(runner, found);
    expect(outcomes(tree, result)).toEqual({ 'a.html': 'runner-output', 'b.html': 'completed' });
    expect(tree.snapshot()).toMatchObject({ 'a.html': page('h.js'), 'a-expected.txt': 'ALERT: hi', 'h.js': 'old' });
  });
});

test('keepFailed goes back to the first attempt where a more cautious one wants another helper', async () => {
  const tree = treeWith({ 'a.html': page('h.js'), 'b.html': page('h.js'), 'h.js': 'old' });
  const migratePage = ({ path: file, root, read, caution = 'natural' }: PageRequest): PageMigration => ({
    status: 'migrated',
    form: 'test',
    edits: [file, path.join(root, 'h.js')].map((each) => ({
      path: each,
      before: read(each)!,
      after: Buffer.from(caution),
    })),
    warnings: [],
  });
  const judge = ({ page: file }: Candidate) => (file.endsWith('a.html') ? MISMATCH : PASSES);
  const result = await runTree(tree, { judge, keepFailed: true, steps: { loadMigratePage: async () => migratePage } });
  expect(outcomes(tree, result)).toEqual({ 'a.html': 'completed', 'b.html': 'completed' });
  expect(tree.snapshot()).toMatchObject({ 'a.html': 'natural', 'b.html': 'natural', 'h.js': 'natural' });
});

test('the copy of a frame that a killed verification left is not taken for a page', async () => {
  const tree = treeWith({ 'a.html': page() });
  const script = `const { withOverlay } = await import(${JSON.stringify(new URL('../../src/write/overlay.ts', import.meta.url))});
    const files = new Map([[${JSON.stringify(tree.at('f-testharness.html'))}, Buffer.from("copy")]]);
    await withOverlay(${JSON.stringify(tree.root)}, files, () => process.kill(process.pid, "SIGKILL"));`;
  spawnSync(process.execPath, ['--import', 'tsx', '--input-type=module', '-e', script]);
  expect(tree.has('f-testharness.html')).toBe(true);
  expect(outcomes(tree, await toyRun(tree))).toEqual({ 'a.html': 'completed' });
});

test.each([
  [{ verify: false }, true],
  [{ verify: false, keepLedgers: false }, false],
  [{ judge: () => PASSES, keepLedgers: false }, true],
])('with %o, a page has its ledger: %s', async (options, hasLedger) => {
  const ledger = { hasBaseline: true, rows: [], pairs: [], pins: [] };
  const loadMigratePage = async () => (request: PageRequest) => ({ ...toyMigration(request), ledger });
  const { pages } = await toyRun(treeWith({ 'a.html': page() }), { ...options, steps: { loadMigratePage } });
  expect(pages[0]).toMatchObject({ status: 'completed', ledger: hasLedger ? [] : undefined });
});
