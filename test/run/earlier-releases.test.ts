import fs from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { afterAll, describe, expect, test } from 'vitest';
import { isFromRelease, upgradeSupport } from '../../src/run/helpers/support-upgrade.js';
import { Launcher } from '../../src/verify/browser/launcher.js';
import { packagedTestharness } from '../../src/verify/browser/packaged-harness.js';
import { SUPPORT_TEXT } from '../../transforms/support-file.js';
import { outcomes, runTree } from './run-tree.js';
import { folderWith, type Tree } from './tree.js';

const FIXTURES = path.resolve(import.meta.dirname, '../../fixtures');
const RELEASES = fs.readdirSync(path.join(FIXTURES, 'releases')).filter((name) => /^[\da-f]{7}$/.test(name));
const LATE = ['store/late-pair.html', 'store/late-quartet.html', 'store/late-till.html'];
const SUPPORT = 'resources/testharness-extras.js';
const REPORTER = `window.failures = new Promise(resolve => add_completion_callback((tests, harness) =>
  resolve([...tests, harness].filter(result => result.status).map(result => result.message))));`;
/** Not a js-test page, so the helpers that it loads stay as they are for good. */
const KEEPER = '<script src="resources/shelf.js"></script><iframe src="resources/till.html"></iframe>';

function treeLeftBy(release: string, others = {}) {
  const tree = folderWith({ 'resources/testharness.js': packagedTestharness(), ...others });
  fs.cpSync(path.join(FIXTURES, 'demo/resources/js-test.js'), tree.at('resources/js-test.js'));
  tree.write('resources/testharnessreport.js', REPORTER);
  for (const layer of ['original', release])
    fs.cpSync(path.join(FIXTURES, 'releases', layer), tree.root, { recursive: true });
  return tree;
}

const launcher = await Launcher.start(undefined);
afterAll(() => launcher.close());
const tab = await (await launcher.browser()).newPage();
// What bd4e12d wrote for asyncGC() needs a test shell.
await tab.addInitScript('window.GCController = { collect() {}, collectAll() {} };');

async function failuresOf(tree: Tree, name: string) {
  await tab.goto(pathToFileURL(tree.at(name)).href);
  return tab.evaluate<string[]>('failures');
}

/** A frame on a `file:` URL may not touch its parent, so those pages are only migrated. */
const pagesToRun = (tree: Tree) =>
  Object.keys(tree.snapshot()).filter((name) => /(early|late)-(?!till).*html/.test(name));

describe.each(RELEASES)('a tree that %s migrated in part', (release) => {
  test.each([
    ['no other page', {}],
    ['a page that needs the originals', { 'store/keeper.html': KEEPER }],
  ])('can be finished, with %s, and all its pages pass', async (_, others) => {
    const tree = treeLeftBy(release, others);
    expect(outcomes(tree, await runTree(tree))).toMatchObject(
      Object.fromEntries(LATE.map((name) => [name, 'completed'])),
    );
    expect(pagesToRun(tree)).toHaveLength(6);
    for (const name of pagesToRun(tree)) expect(await failuresOf(tree, name), name).toEqual([]);
    const finished = tree.snapshot();
    await runTree(tree);
    expect(tree.snapshot()).toEqual(finished);
  });

  test('is the same whether the rest is migrated page by page or at once', async () => {
    const [stepwise, atOnce] = [treeLeftBy(release), treeLeftBy(release)];
    for (const name of LATE)
      expect(outcomes(stepwise, await runTree(stepwise, { paths: [name] }))).toEqual({ [name]: 'completed' });
    await runTree(atOnce);
    expect(stepwise.snapshot()).toEqual(atOnce.snapshot());
  });

  test('keeps the frame that its earlier page loads', async () => {
    const tree = treeLeftBy(release);
    const frameOf = () => tree.read(`store/${/<iframe src="(.*?)"/.exec(tree.read('store/early-till.html'))![1]}`);
    const before = frameOf();
    await runTree(tree);
    expect(frameOf()).toBe(before);
  });
});

describe.each(RELEASES.filter((release) => fs.existsSync(path.join(FIXTURES, 'releases', release, SUPPORT))))(
  'the support file of %s, once upgraded,',
  (release) => {
    function upgradedTree() {
      const tree = treeLeftBy(release);
      const old = tree.read(SUPPORT);
      tree.write(SUPPORT, upgradeSupport(old, SUPPORT_TEXT));
      return { tree, names: [...old.matchAll(/^(?:var|(?:async )?function) (\w+)/gm)].map(([, name]) => name) };
    }

    test('has all its functions, and its pages pass', async () => {
      const { tree, names } = upgradedTree();
      for (const name of pagesToRun(tree).filter((page) => page.includes('early')))
        expect(await failuresOf(tree, name), name).toEqual([]);
      await failuresOf(tree, 'store/early-stock.html');
      expect(names).toContain('checksum_of');
      expect(await tab.evaluate((wanted) => wanted.filter((name) => !(name in globalThis)), names)).toEqual([]);
    });

    test('still fails a page whose values change', async () => {
      const { tree } = upgradedTree();
      tree.write('store/early-pair.html', tree.read('store/early-pair.html').replace(', "tea"', ''));
      expect(await failuresOf(tree, 'store/early-pair.html')).toHaveLength(1);
    });
  },
);

test("later releases can tell that today's support file is from a release", () => {
  expect(isFromRelease(SUPPORT_TEXT)).toBe(true);
});
