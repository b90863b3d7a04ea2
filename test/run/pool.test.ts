import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { Dispatcher } from '../../src/run/threads/dispatcher.js';
import { bundle } from './bundle.js';
import { CHECK, page } from './pages.js';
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

test('a task may bring its own bytes for the page and a helper', async () => {
  const tree = treeWith({ 'a.html': 'on disk' });
  const files = { 'a.html': page('h.js'), 'h.js': CHECK };
  const overlay = new Map(Object.entries(files).map(([name, text]) => [tree.at(name), Buffer.from(text)]));
  const dispatcher = new Dispatcher({ ...steps, loadMigratePage: () => expect.fail() }, 1);
  const [[, outcome]] = await dispatcher.all([{ path: tree.at('a.html'), root: tree.root, overlay }]);
  await dispatcher.close();
  expect(outcome).toMatchObject({ edits: [{ path: tree.at('a.html') }, { path: tree.at('h.js') }] });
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
