import { describe, expect, test } from 'vitest';
import type { Candidate, Verification } from '../../src/model/verification.js';
import { outcomes, PASSES, warningCodes } from './run-tree.js';
import { page, toyRun } from './toy-migration.js';
import { type Tree, treeWith } from './tree.js';

const MISMATCH: Verification = { status: 'mismatch', reason: 'a check differs' };
const wanting = (version: string, ...urls: string[]) => `${page(...(urls.length ? urls : ['h.js']))}WANTS_${version}`;
const migratedPage = (url: string) => page(url).replace('js-test', 'testharness');
const copiesIn = (tree: Tree) => Object.entries(tree.snapshot()).filter(([name]) => name.includes('-testharness'));

describe('pages that want different versions of a helper', () => {
  test('most pages win, and the others fail with the helper and the winner named', async () => {
    const files = { 'a.html': wanting('x'), 'b.html': wanting('y'), 'c.html': wanting('y'), 'h.js': 'shouldBe' };
    const tree = treeWith(files);
    const result = await toyRun(tree);
    expect(outcomes(tree, result)).toEqual({
      'a.html': 'helper-conflict',
      'b.html': 'completed',
      'c.html': 'completed',
    });
    expect(result.pages[0]!.refusal).toMatchObject({
      file: tree.at('h.js'),
      message: expect.stringContaining('version of h.js than b.html'),
    });
    expect(copiesIn(tree)).toEqual([['h-testharness.js', 'y']]);
    expect(tree.snapshot()).toMatchObject({ 'a.html': files['a.html'], 'h.js': 'shouldBe' });
  });

  test('a tie goes to the first path, in whatever order they are given', async () => {
    const tree = treeWith({ 'a.html': wanting('y'), 'b.html': wanting('x'), 'h.js': 'shouldBe' });
    await toyRun(tree, { paths: ['b.html', 'a.html'] });
    expect(copiesIn(tree)).toEqual([['h-testharness.js', 'y']]);
  });

  test('a loser keeps its other helpers too', async () => {
    const tree = treeWith({
      'a.html': wanting('x'),
      'b.html': wanting('y', 'h.js', 'g.js'),
      'c.html': wanting('y', 'g.js'),
      'g.js': 'shouldBe',
      'h.js': 'shouldBe',
    });
    expect(outcomes(tree, await toyRun(tree))).toMatchObject({ 'b.html': 'helper-conflict', 'c.html': 'completed' });
    expect(tree.snapshot()).toMatchObject({ 'g.js': 'shouldBe', 'g-testharness.js': 'y' });
  });

  test('no page loses to one that fails over another helper', async () => {
    const tree = treeWith({
      'a.html': wanting('x', 'g.js', 'h.js'),
      'b.html': wanting('y', 'g.js'),
      'c.html': wanting('y'),
      'd.html': wanting('y'),
      'g.js': 'shouldBe',
      'h.js': 'shouldBe',
    });
    expect(outcomes(tree, await toyRun(tree))).toMatchObject({ 'a.html': 'helper-conflict', 'b.html': 'completed' });
  });

  test('a loser is verified and written where the winner drops out', async () => {
    const tree = treeWith({ 'a.html': wanting('x'), 'b.html': wanting('y'), 'h.js': 'shouldBe' });
    const judge = ({ page: file }: Candidate) => (file.endsWith('a.html') ? MISMATCH : PASSES);
    const result = await toyRun(tree, { judge });
    expect(result.pages[0]!.status).toBe('failed');
    expect(result.pages[1]).toMatchObject({ status: 'completed', verification: { status: 'verified' } });
    expect(copiesIn(tree)).toEqual([['h-testharness.js', 'y']]);
  });

  test('a more cautious plan does not displace a page that passed', async () => {
    const tree = treeWith({ 'a.html': page('h.js'), 'b.html': page('h.js'), 'h.js': 'CAUTION' });
    const judge = ({ files }: Candidate) => (`${files.get(tree.at('a.html'))}`.endsWith('>') ? MISMATCH : PASSES);
    const result = await toyRun(tree, { judge });
    expect(outcomes(tree, result)).toEqual({ 'a.html': 'helper-conflict', 'b.html': 'completed' });
    expect(copiesIn(tree)).toEqual([['h-testharness.js', 'natural']]);
  });

  test('the version that the copy has already beats any majority', async () => {
    const tree = treeWith({
      'a.html': wanting('x'),
      'b.html': wanting('x'),
      'c.html': wanting('y'),
      'h.js': 'shouldBe',
      'h-testharness.js': 'y',
    });
    const result = await toyRun(tree);
    expect(outcomes(tree, result)).toMatchObject({ 'a.html': 'helper-conflict', 'c.html': 'completed' });
    expect(result.pages[0]!.refusal!.message).toContain('h-testharness.js, which nothing seems to load');
    expect(copiesIn(tree)).toEqual([['h-testharness.js', 'y']]);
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

  test('a page that would need one more copy fails, and says what is in the way', async () => {
    const tree = treeWith({ ...EARLIER, ...REST });
    const before = tree.snapshot();
    const { refusal } = (await toyRun(tree, { paths: ['a.html'] })).pages[0]!;
    expect(refusal!.code).toBe('helper-conflict');
    expect(refusal!.message).toContain('h-testharness.js, which one.html loads. b.html may still need this helper');
    expect(tree.snapshot()).toEqual(before);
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
