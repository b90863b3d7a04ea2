import { expect, test } from 'vitest';
import type { Candidate } from '../../src/model/verification.js';
import { outcomes, PASSES } from './run-tree.js';
import { page, toyRun } from './toy-migration.js';
import { type Tree, treeWith } from './tree.js';

const NAMES = Array.from({ length: 30 }, (_, index) => `p${index + 10}.html`);
const pagesLoading = (helper: string) => Object.fromEntries(NAMES.map((name) => [name, page(helper)]));

/** Verifies `count` pages, and is interrupted during the next. Returns the result, and the pages that passed. */
async function runUntil(tree: Tree, count: number) {
  const interruption = new AbortController();
  const passed: string[] = [];
  const judge = (candidate: Candidate) => {
    if (passed.length === count) interruption.abort();
    interruption.signal.throwIfAborted();
    passed.push(tree.nameOf(candidate.page));
    return PASSES;
  };
  return { result: await toyRun(tree, { judge, signal: interruption.signal }), passed };
}

test("an interrupt keeps the verified pages that load a helper's copy, and a second run does the rest", async () => {
  const files = { ...pagesLoading('h.js'), 'z.html': `${page('h.js')}DECLINE`, 'h.js': 'shouldBe' };
  const [tree, reference] = [treeWith(files), treeWith(files)];
  const { result, passed } = await runUntil(tree, 26);
  expect(result.interrupted).toBe(true);
  expect(passed).toHaveLength(26);
  expect(NAMES.filter((name) => outcomes(tree, result)[name] === 'completed')).toEqual(passed);
  expect(NAMES.filter((name) => tree.read(name).includes('h-testharness.js'))).toEqual(passed);

  expect((await runUntil(tree, Infinity)).passed).toEqual(NAMES.slice(26));
  await runUntil(reference, Infinity);
  expect(tree.snapshot()).toEqual(reference.snapshot());
});

test('the verified pages of a helper that was to be rewritten get a copy, which the second run takes away', async () => {
  const files = { ...pagesLoading('h.js'), 'h.js': 'shouldBe' };
  const [tree, reference] = [treeWith(files), treeWith(files)];
  const { passed } = await runUntil(tree, 26);
  expect(tree.snapshot()).toMatchObject({ 'h.js': 'shouldBe', 'h-testharness.js': 'assert' });
  expect(NAMES.filter((name) => tree.read(name).includes('h-testharness.js'))).toEqual(passed);
  expect(NAMES.filter((name) => tree.read(name) === page('h.js'))).toEqual(NAMES.slice(26));

  expect((await runUntil(tree, Infinity)).passed).toEqual(NAMES.slice(26));
  await runUntil(reference, Infinity);
  expect(tree.snapshot()).toEqual(reference.snapshot());
});

test('a page is on disk before the last one is verified', async () => {
  const tree = treeWith({ ...pagesLoading('h.js'), 'z.html': `${page('h.js')}DECLINE`, 'h.js': 'shouldBe' });
  const seen: boolean[] = [];
  await toyRun(tree, { judge: () => (seen.push(tree.read(NAMES[0]!).includes('testharness.js')), PASSES) });
  expect([seen[0], seen.at(-1)]).toEqual([false, true]);
});

test('progress counts the js-test pages, and no other file', async () => {
  const tree = treeWith({ 'a.html': page(), 'b.html': '<p>', 'c.html': page(), 'd.html': '<!-- js-test.js -->' });
  const updates: unknown[] = [];
  await toyRun(tree, { onProgress: (update) => update.phase === 'migrate' && updates.push(update) });
  expect(updates).toEqual([{ phase: 'migrate', done: 2, total: 2 }]);
});
