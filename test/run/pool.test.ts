import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { bundle } from './bundle.js';
import { page } from './toy-migration.js';
import { outcomes, toyRun } from './toy-run.js';
import { treeWith } from './tree.js';

const steps = { workerUrl: pathToFileURL(bundle(path.join(import.meta.dirname, 'toy-worker.ts'))).href };

function manyPages() {
  const pages = Array.from({ length: 620 }, (_, index) => [`p${index}.html`, index % 9 ? page() : `${page('h.js')}WANTS_a${index % 4}`]);
  return treeWith({ ...Object.fromEntries(pages), 'h.js': 'shouldBe' });
}

test('the output is the same whatever the number of jobs', async () => {
  const [one, three] = [manyPages(), manyPages()];
  await toyRun(one, { jobs: 1, steps });
  await toyRun(three, { jobs: 3, steps: { ...steps, loadMigratePage: () => Promise.reject(new Error('not in the pool')) } });
  expect(one.has('h-testharness-4.js')).toBe(true);
  expect(three.snapshot()).toEqual(one.snapshot());
});

test('a crashed worker costs its page only', async () => {
  const tree = manyPages();
  tree.write('p100-crash.html', page());
  const all = Object.entries(outcomes(tree, await toyRun(tree, { jobs: 2, steps })));
  expect(all).toHaveLength(621);
  expect(all.filter(([, outcome]) => outcome !== 'completed')).toEqual([['p100-crash.html', 'worker-crashed']]);
});

test('a small run starts no pool', async () => {
  const tree = treeWith({ 'a.html': page() });
  const result = await toyRun(tree, { jobs: 8, steps: { workerUrl: 'file:///no-such-worker.js' } });
  expect(outcomes(tree, result)).toEqual({ 'a.html': 'completed' });
});

test('an interrupt stops the pool and keeps the pages so far', async () => {
  const tree = manyPages();
  const interruption = new AbortController();
  const result = await toyRun(tree, { jobs: 2, steps, outputDir: 'out', signal: interruption.signal, onProgress: () => interruption.abort() });
  expect(result.interrupted).toBe(true);
  expect(result.pages.length).toBeGreaterThan(0);
  expect(Object.keys(tree.snapshot('out'))).toEqual(result.pages.map((done) => tree.nameOf(done.path)));
});
