import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { bundle } from './bundle.js';
import { page } from './pages.js';
import { outcomes, runTree } from './run-tree.js';
import { treeWith } from './tree.js';

const steps = { workerUrl: pathToFileURL(bundle(path.join(import.meta.dirname, 'crashing-worker.ts'))).href };

const manyPages = () =>
  treeWith(Object.fromEntries(Array.from({ length: 420 }, (_, index) => [`p${index}.html`, page()])));

test('a crashed worker costs its page only', async () => {
  const tree = manyPages();
  tree.write('p100-crash.html', page());
  const all = Object.entries(outcomes(tree, await runTree(tree, { jobs: 2, steps })));
  expect(all).toHaveLength(421);
  expect(all.filter(([, outcome]) => outcome !== 'completed')).toEqual([['p100-crash.html', 'worker-crashed']]);
});

test('an interrupt stops the pool and keeps the pages so far', async () => {
  const tree = manyPages();
  const interruption = new AbortController();
  const result = await runTree(tree, {
    jobs: 2,
    steps,
    outputDir: 'out',
    signal: interruption.signal,
    onProgress: () => interruption.abort(),
  });
  expect(result.interrupted).toBe(true);
  expect(result.pages.length).toBeGreaterThan(0);
  expect(Object.keys(tree.snapshot('out'))).toEqual(result.pages.map((done) => tree.nameOf(done.path)));
});
