import fs from 'node:fs';
import { describe, expect, test, vi } from 'vitest';
import type { Candidate, Verification } from '../../src/model/verification.js';
import { withoutNote } from '../../src/run/helpers/copy-note.js';
import { outcomes, PASSES, runTree, warningCodes } from './run-tree.js';
import { page, toyRun } from './toy-migration.js';
import { type Tree, treeWith } from './tree.js';

const MISMATCH: Verification = { status: 'mismatch', reason: 'a check differs' };
const wanting = (version: string, ...urls: string[]) => `${page(...(urls.length ? urls : ['h.js']))}WANTS_${version}`;
const migratedPage = (url: string) => page(url).replace('js-test', 'testharness');
const copiesIn = (tree: Tree) =>
  Object.entries(tree.snapshot())
    .filter(([name]) => name.includes('-testharness'))
    .map(([name, text]) => [name, `${withoutNote(Buffer.from(text))}`]);
const rejectingFirstPlanOf =
  (tree: Tree, name: string) =>
  ({ files }: Candidate) =>
    `${files.get(tree.at(name))}`.endsWith('>') ? MISMATCH : PASSES;

describe('two versions of a helper that no other page needs', () => {
  const FILES = { 'a.html': wanting('x'), 'b.html': wanting('y'), 'c.html': wanting('y'), 'h.js': 'shouldBe' };

  test('the commoner gets the helper and the other its copy, so a second run has nothing to do', async () => {
    const tree = treeWith(FILES);
    expect(Object.values(outcomes(tree, await toyRun(tree)))).toEqual(['completed', 'completed', 'completed']);
    expect(tree.snapshot()).toMatchObject({ 'h.js': 'y', 'h-testharness.js': 'x' });
    expect(tree.read('a.html')).toContain('"h-testharness.js"');
  });

  test.each([
    [[['a.html'], ['b.html', 'c.html']]],
    [[['b.html', 'c.html'], ['a.html']]],
    [[['b.html'], ['c.html'], ['a.html']]],
  ])('runs on %j give the same tree as one run', async (runs) => {
    const files = { ...FILES, 'h.js': 'shouldBe "h.js" "i.js"', 'i.js': 'CAUTION' };
    const [stepwise, atOnce] = [treeWith(files), treeWith(files)];
    for (const paths of runs) await toyRun(stepwise, { paths });
    await toyRun(atOnce);
    expect(stepwise.snapshot()).toEqual(atOnce.snapshot());
  });

  test('they are written together: where the copy cannot be, the helper stays', async () => {
    const tree = treeWith(FILES);
    const before = tree.snapshot();
    const rename = vi.spyOn(fs, 'renameSync').mockImplementationOnce(() => {
      throw new Error('EIO');
    });
    await toyRun(tree);
    rename.mockRestore();
    expect(tree.snapshot()).toEqual(before);
  });

  test('a more cautious plan gets the copy', async () => {
    const tree = treeWith({ 'a.html': page('h.js'), 'b.html': page('h.js'), 'h.js': 'CAUTION' });
    await toyRun(tree, { judge: rejectingFirstPlanOf(tree, 'b.html') });
    expect(tree.snapshot()).toMatchObject({ 'h.js': 'natural', 'h-testharness.js': 'isolated' });
  });
});

describe('versions that compete for the copy, because a page needs the original', () => {
  const KEPT = { 'old.html': `${page('g.js', 'h.js')}DECLINE`, 'g.js': 'shouldBe', 'h.js': 'shouldBe' };
  const FILES = { ...KEPT, 'a.html': wanting('x'), 'b.html': wanting('y'), 'c.html': wanting('y') };

  test('most pages win, and the others fail with the cause named', async () => {
    const tree = treeWith(FILES);
    const result = await toyRun(tree);
    expect(outcomes(tree, result)).toMatchObject({ 'a.html': 'helper-conflict', 'b.html': 'completed' });
    expect(result.pages[0]!.refusal).toMatchObject({
      file: tree.at('h.js'),
      message: expect.stringMatching(/version of h.js than b.html: `x` in place of `y`.* old.html, which/),
    });
    expect(copiesIn(tree)).toEqual([['h-testharness.js', 'y']]);
    expect(tree.snapshot()).toMatchObject({ 'a.html': FILES['a.html'], 'h.js': 'shouldBe' });
  });

  test('the remedy in the message works', async () => {
    const tree = treeWith(FILES);
    const { remedy } = (await toyRun(tree)).pages[0]!.refusal!;
    const [, from, to] = /Copy (\S+) to (\S+) beside it/.exec(remedy!)!;
    tree.write(to, tree.read(from));
    tree.write('a.html', tree.read('a.html').replace(from, to));
    expect(outcomes(tree, await toyRun(tree))).toMatchObject({ 'a.html': 'completed' });
  });

  test.each([
    ['one run', ['.']],
    ['a run that was not given the loser', ['b.html', 'c.html']],
  ])('after %s, no later run makes a second copy', async (_, paths) => {
    const tree = treeWith(FILES);
    await toyRun(tree, { paths });
    const before = tree.snapshot();
    expect(outcomes(tree, await toyRun(tree))).toMatchObject({ 'a.html': 'helper-conflict' });
    expect(tree.snapshot()).toEqual(before);
  });

  test('the loser is not held up once a later release gives it another text', async () => {
    const tree = treeWith(FILES);
    await toyRun(tree);
    tree.write('a.html', wanting('z'));
    expect(outcomes(tree, await toyRun(tree))).toMatchObject({ 'a.html': 'completed' });
  });

  test('of three versions one gets the copy, also in a second run', async () => {
    const tree = treeWith({
      'a.html': wanting('x'),
      'b.html': wanting('y'),
      'c.html': wanting('z'),
      'h.js': 'shouldBe',
    });
    await toyRun(tree);
    const before = tree.snapshot();
    expect(Object.values(outcomes(tree, await toyRun(tree)))).toEqual([
      'skipped',
      'helper-conflict',
      'helper-conflict',
    ]);
    expect(tree.snapshot()).toEqual(before);
  });

  test('a tie goes to the first path, in whatever order they are given', async () => {
    const tree = treeWith({ ...KEPT, 'a.html': wanting('y'), 'b.html': wanting('x') });
    await toyRun(tree, { paths: ['b.html', 'a.html'] });
    expect(copiesIn(tree)).toEqual([['h-testharness.js', 'y']]);
  });

  test('a loser keeps its other helpers too', async () => {
    const tree = treeWith({
      ...KEPT,
      'a.html': wanting('x'),
      'b.html': wanting('y', 'h.js', 'i.js'),
      'c.html': wanting('y', 'i.js'),
      'i.js': 'shouldBe',
    });
    expect(outcomes(tree, await toyRun(tree))).toMatchObject({ 'b.html': 'helper-conflict', 'c.html': 'completed' });
    expect(tree.snapshot()).toMatchObject({ 'i.js': 'shouldBe', 'i-testharness.js': 'y' });
  });

  test('no page loses to one that fails over another helper', async () => {
    const tree = treeWith({
      ...KEPT,
      'a.html': wanting('x', 'g.js', 'h.js'),
      'b.html': wanting('y', 'g.js'),
      'c.html': wanting('y'),
      'd.html': wanting('y'),
    });
    expect(outcomes(tree, await toyRun(tree))).toMatchObject({ 'a.html': 'helper-conflict', 'b.html': 'completed' });
  });

  test('a loser is verified and written where the winner drops out', async () => {
    const tree = treeWith({ ...KEPT, 'a.html': wanting('x'), 'b.html': wanting('y') });
    const judge = ({ page: file }: Candidate) => (file.endsWith('a.html') ? MISMATCH : PASSES);
    const result = await toyRun(tree, { judge });
    expect(result.pages[0]!.status).toBe('failed');
    expect(result.pages[1]).toMatchObject({ status: 'completed', verification: { status: 'verified' } });
    expect(copiesIn(tree)).toEqual([['h-testharness.js', 'y']]);
  });

  test('a more cautious plan neither displaces a page that passed, nor gets a copy in a second run', async () => {
    const tree = treeWith({ ...KEPT, 'a.html': page('h.js'), 'b.html': page('h.js'), 'h.js': 'CAUTION' });
    const judge = rejectingFirstPlanOf(tree, 'a.html');
    expect(outcomes(tree, await toyRun(tree, { judge }))).toMatchObject({ 'a.html': 'helper-conflict' });
    expect(outcomes(tree, await toyRun(tree, { judge }))).toMatchObject({ 'a.html': 'helper-conflict' });
    expect(copiesIn(tree)).toEqual([['h-testharness.js', 'natural']]);
  });

  test.each([
    ['h.js', /^y\r\nz\r\n\/\* Other pages need .* \*\/\r\n$/],
    ['resources/f.html', /^y\r\nz<!-- Other pages need .* -->$/],
  ])('the note in a copy of %s is a comment of its kind', async (helper, text) => {
    const tree = treeWith({
      'a.html': wanting('y', helper),
      'b.html': wanting('x', helper),
      [helper]: 'shouldBe\r\nz',
    });
    await toyRun(tree, { paths: ['a.html'] });
    expect(tree.read(helper.replace('.', '-testharness.'))).toMatch(text);
  });
});

describe('a tree with the numbered copies of an earlier release', () => {
  const EARLIER = {
    'one.html': migratedPage('h-testharness.js'),
    'two.html': migratedPage('h-testharness-2.js'),
    'h-testharness.js': 'first',
    'h-testharness-2.js': 'second',
  };
  const REST = { 'a.html': page('h.js'), 'b.html': page('h.js'), 'h.js': 'shouldBe' };

  test('the remaining pages get the helper itself, and the earlier ones keep their copies', async () => {
    const tree = treeWith({ ...EARLIER, ...REST });
    expect(warningCodes(await toyRun(tree))).toEqual(['helper-copy-kept', 'helper-copy-kept']);
    expect(tree.snapshot()).toMatchObject({ ...EARLIER, 'a.html': migratedPage('h.js'), 'h.js': 'assert' });
  });

  test('where a page needs the original, the others share one more copy, which goes at the end', async () => {
    const files = { ...EARLIER, ...REST, 'c.html': page('h.js') };
    const [tree, atOnce] = [treeWith(files), treeWith(files)];
    await toyRun(tree, { paths: ['a.html'] });
    await toyRun(tree, { paths: ['b.html'] });
    expect(tree.snapshot()).toMatchObject({
      ...EARLIER,
      'a.html': migratedPage('h-testharness-3.js'),
      'b.html': migratedPage('h-testharness-3.js'),
      'h-testharness-3.js': 'assert',
    });
    await toyRun(tree);
    await toyRun(atOnce);
    expect(tree.snapshot()).toEqual(atOnce.snapshot());
  });

  test('an old copy with the right text is not used where it loads an old copy with the wrong one', async () => {
    const tree = treeWith({
      'one.html': migratedPage('outer-testharness.js'),
      'outer-testharness.js': '"h-testharness.js"',
      'h-testharness.js': 'first',
      'a.html': page('outer.js'),
      'b.html': page('outer.js'),
      'outer.js': '"h.js"',
      'h.js': 'shouldBe',
    });
    await toyRun(tree, { paths: ['a.html'] });
    expect(tree.snapshot()).toMatchObject({
      'a.html': migratedPage('outer-testharness-2.js'),
      'outer-testharness-2.js': '"h-testharness-2.js"',
      'h-testharness-2.js': 'assert',
    });
  });

  test('a numbered copy with the right text is used, and goes at the end', async () => {
    const tree = treeWith({ ...EARLIER, ...REST, 'h.js': 'shouldBe "h.js"' });
    tree.write('h-testharness-2.js', 'assert "h-testharness-2.js"');
    await toyRun(tree, { paths: ['a.html'] });
    expect(tree.read('a.html')).toBe(migratedPage('h-testharness-2.js'));
    await toyRun(tree);
    expect(copiesIn(tree)).toEqual([['h-testharness.js', 'first']]);
    expect(tree.snapshot()).toMatchObject({ 'a.html': migratedPage('h.js'), 'two.html': migratedPage('h.js') });
  });

  test('an original that all its pages have left holds back nothing that it loads', async () => {
    const tree = treeWith({
      ...EARLIER,
      ...REST,
      'three.html': migratedPage('outer-testharness.js'),
      'outer-testharness.js': '"h-testharness.js"',
      'outer.js': '"h.js"',
    });
    expect(outcomes(tree, await toyRun(tree))).toMatchObject({ 'a.html': 'completed', 'b.html': 'completed' });
    expect(tree.read('h.js')).toBe('assert');
  });

  test('an earlier page that still loads the original keeps it', async () => {
    const tree = treeWith({ ...REST, 'one.html': migratedPage('h.js') });
    await toyRun(tree);
    expect(tree.snapshot()).toMatchObject({ 'h.js': 'shouldBe', 'h-testharness.js': 'assert' });
  });
});

test('a page and a worker share the copy of a script, though only the worker loads the copy that it imports', async () => {
  const harness = '<script src="resources/js-test.js"></script>';
  const inWorker = `${harness}<script>startWorker("resources/body.js");</script>`;
  const tree = treeWith({
    'body.html': `${harness}<script src="resources/utils.js"></script><script src="resources/body.js"></script>`,
    'body-worker.html': inWorker,
    'left-behind.html': inWorker,
    'resources/body.js':
      'if (this.importScripts) importScripts("js-test.js", "common.js", "utils.js");\n' +
      'self.jsTestIsAsync = true;\nsetTimeout(() => {\n  shouldBe("self.first", "self.second");\n  cleanUp();\n});\n',
    'resources/utils.js': 'function cleanUp() {\n  finishJSTest();\n}\n',
    'resources/common.js': 'function checkName() {\n  shouldBeDefined("self.name");\n}\n',
  });
  const result = await runTree(tree, { paths: ['body.html', 'body-worker.html'] });
  expect(outcomes(tree, result)).toEqual({ 'body.html': 'completed', 'body-worker.html': 'completed' });
  expect(tree.read('resources/body-testharness.js')).toContain('"common-testharness.js"');
});
