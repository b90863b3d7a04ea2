import fc from 'fast-check';
import { expect, test } from 'vitest';
import type { PageRequest } from '../../src/model/migration.js';
import { outcomes } from './run-tree.js';
import { page, toyMigration, toyRun } from './toy-migration.js';
import { type Tree, treeWith } from './tree.js';

const HELPERS = ['h0.js', 'h1.js', 'h2.js'];
const OPTIONS = { numRuns: Number(process.env.PROPERTY_RUNS ?? 60), seed: Number(process.env.PROPERTY_SEED ?? 1) };

/** Helpers that load one another, and pages that each want one of `versions`, in one of three runs or in none. */
function trees(versions: string[]) {
  const helper = fc.record({ hasChecks: fc.boolean(), loads: fc.subarray(HELPERS, { maxLength: 2 }) });
  const onePage = fc.record({
    run: fc.nat(3),
    version: fc.constantFrom(...versions),
    loads: fc.subarray(HELPERS, { minLength: 1, maxLength: 2 }),
  });
  return fc
    .tuple(fc.tuple(...HELPERS.map(() => helper)), fc.array(onePage, { minLength: 2, maxLength: 6 }))
    .map(([scripts, pages]) => ({
      files: Object.fromEntries([
        ...scripts.map(({ hasChecks, loads }, index) => [
          HELPERS[index],
          `${hasChecks ? '<shouldBe>' : ''}${loads.map((name) => ` "${name}"`).join('')}`,
        ]),
        ...pages.map(({ loads, version }, index) => [`p${index}.html`, `${page(...loads)}WANTS_${version}`]),
      ]) as Record<string, string>,
      runs: [0, 1, 2]
        .map((turn) => pages.flatMap(({ run }, index) => (run === turn ? [`p${index}.html`] : [])))
        .filter((paths) => paths.length > 0),
    }));
}

/** The checks of all the helpers that a page reaches. */
function checksOf(files: Record<string, string>, name: string) {
  const reached = new Set([name]);
  for (const file of reached) for (const [, url] of files[file].matchAll(/"(h\d[^"]*)"/g)) reached.add(url);
  return [...reached].slice(1).flatMap((file) => /<(\w+)>/.exec(files[file])?.[1] ?? []);
}

function expectEachPageToWork(tree: Tree, original: Record<string, string>, prefixOf: (name: string) => string) {
  const files = tree.snapshot();
  for (const name of Object.keys(original).filter((file) => file.endsWith('.html'))) {
    const wanted = files[name].includes('js-test.js') ? 'shouldBe' : prefixOf(name) + files[name].split('WANTS_')[1];
    expect(checksOf(files, name), name).toEqual(checksOf(original, name).map(() => wanted));
  }
}

test('whatever versions pages need, each works, a helper has one copy at most, and a repeated run changes nothing', async () => {
  const property = fc.asyncProperty(trees(['x', 'x', 'y', 'z']), async ({ files, runs }) => {
    const tree = treeWith(files);
    for (const paths of runs) {
      await toyRun(tree, { paths });
      expectEachPageToWork(tree, files, () => '');
      const after = tree.snapshot();
      expect(Object.keys(after).join()).not.toContain('-testharness-');
      await toyRun(tree, { paths });
      expect(tree.snapshot()).toEqual(after);
    }
  });
  await fc.assert(property, OPTIONS);
}, 600_000);

/** The same migration with another text for each helper. */
function earlierRelease(request: PageRequest) {
  const read = (file: string) =>
    file === request.path ? request.read(file) : Buffer.from(`${request.read(file)}`.replace('<should', '<oldshould'));
  const migration = toyMigration({ ...request, read: (file) => request.read(file) && read(file) });
  if (migration.status !== 'migrated') return migration;
  return { ...migration, edits: migration.edits.map((edit) => ({ ...edit, before: request.read(edit.path)! })) };
}

test('after a release with other texts, each later page is migrated and each page works', async () => {
  const property = fc.asyncProperty(trees(['x']), async ({ files, runs: [early, ...later] }) => {
    fc.pre(later.length > 0);
    const tree = treeWith(files);
    await toyRun(tree, { paths: early, steps: { loadMigratePage: async () => earlierRelease } });
    for (const paths of later) {
      expect(Object.values(outcomes(tree, await toyRun(tree, { paths })))).toEqual(paths.map(() => 'completed'));
      expectEachPageToWork(tree, files, (name) => (early.includes(name) ? 'old' : ''));
    }
  });
  await fc.assert(property, OPTIONS);
}, 600_000);
