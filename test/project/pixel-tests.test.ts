import fs from 'node:fs';
import { describe, expect, test } from 'vitest';
import { createVerifier } from '../../src/verify/index.js';
import { outcomes, PASSES, runTree } from '../run/run-tree.js';
import { page, toyMigration, toyRun } from '../run/toy-migration.js';
import { treeWith } from '../run/tree.js';
import { baselineWith, oldPage, SHELL } from '../verify/helpers.js';

const script = (code: string) => `<script>${code}</script>`;
const FLAG = script('\n  window.enablePixelTesting = true;');
const HELPER = '<script src="resources/svg.js"></script>';
const SHARED = {
  'd/js-test.js': '// enablePixelTesting=true\ntestRunner.dumpAsTextWithPixelResults();',
  'd/resources/svg.js': 'var enablePixelTesting = 1;',
  'd/resources/frame.html': FLAG + page(),
};

test.each([
  ['sets the flag before the harness loads', FLAG + page(), {}],
  ['wants nothing but pixels', script('pixelTestingOnly = true') + page(), {}],
  ['loads a helper with the flag first', HELPER + page(), {}],
  ['defers the harness', `<script defer src="js-test.js"></script>${FLAG}`, {}],
  ['has a frame that sets the flag', `${page()}<iframe src="resources/frame.html"></iframe>`, {}],
  ["asks WebKit's runner", page() + script('testRunner.dumpAsText(window.wantsPixels);'), {}],
  ['dumps a drag image', page() + script('testRunner.dumpDragImage();'), {}],
  ['has an image and no text', page(), { 'platform/mac/virtual/gpu/d/a-expected.png': '' }],
  ['has a reference page', page(), { 'd/a-expected.svg': '', 'd/a-expected.txt': '' }],
])('a page that %s is a pixel test', async (_, text, more) => {
  const tree = treeWith({ ...SHARED, 'd/a.html': text, ...more });
  expect(outcomes(tree, await toyRun(tree))).toEqual({ 'd/a.html': 'pixel-test' });
});

test.each([
  ['sets the flag after the harness has loaded', page() + FLAG, {}],
  ['loads a helper with the flag afterwards', page() + HELPER, {}],
  ['turns the flag off', script('enablePixelTesting = false; // enablePixelTesting = true') + page(), {}],
  ['asks for text', page() + script('testRunner.dumpAsText(); testRunner.dumpAsText(false);'), {}],
  ['spells the harness oddly', page('..\\d\\js-test.js', 'js%2Dtest.js'), {}],
  ['has a leftover image', page(), { 'd/a-expected.png': '', 'd/a-expected.txt': '' }],
])('a page that %s is none', async (_, text, more) => {
  const tree = treeWith({ ...SHARED, 'd/a.html': text, ...more });
  expect(outcomes(tree, await toyRun(tree))).toEqual({ 'd/a.html': 'completed' });
});

test('a plain pixel test is refused at its flag, without being migrated', async () => {
  const tree = treeWith({ ...SHARED, 'd/a.html': FLAG + page(), 'd/b.html': HELPER + page(), 'd/c.html': page() });
  const migrated: string[] = [];
  const migrate: typeof toyMigration = (request) => (migrated.push(tree.nameOf(request.path)), toyMigration(request));
  const { pages } = await toyRun(tree, { steps: { loadMigratePage: async () => migrate } });
  expect(pages[0]!.refusal).toMatchObject({ line: 2, column: 10 });
  expect(pages[1]!.refusal!.file).toBe(tree.at('d/resources/svg.js'));
  expect(new Set(migrated)).toEqual(new Set(['d/c.html']));
});

test('a page that may ask for pixels stays where the runner does not tell', async () => {
  const tree = treeWith({ 'a.html': page() + script('if (x) testRunner.dumpAsTextWithPixelResults();') });
  const verifier = { runner: 'webkit' as const, verify: async () => [PASSES], close: async () => {} };
  const result = await toyRun(tree, { verify: true, steps: { createVerifier: async () => verifier } });
  expect(outcomes(tree, result)).toEqual({ 'a.html': 'pixel-test' });
});

describe.skipIf(!SHELL)('under a shell', () => {
  test('its answer decides', async () => {
    const pages = {
      asks: 'testRunner.dumpAsTextWithPixelResults();',
      hidden: 'testRunner["dumpAsTextWith" + "PixelResults"]();',
      undone: 'testRunner.dumpAsTextWithPixelResults(); testRunner.dumpAsText();',
      unused: 'function neverCalled() { testRunner.dumpAsTextWithPixelResults(); }',
    };
    const tree = treeWith({
      'resources/js-test.js': fs.readFileSync(new URL('../../fixtures/demo/resources/js-test.js', import.meta.url)),
    });
    fs.rmSync(tree.at('resources/testharness.js'));
    for (const [name, code] of Object.entries(pages)) {
      tree.write(`d/${name}.html`, oldPage(`${code}\nshouldBe("1", "1");`));
      tree.write(`d/${name}-expected.txt`, baselineWith('PASS 1 is 1'));
    }
    const result = await runTree(tree, { verify: true, timeoutMs: 60_000, steps: { createVerifier } });
    expect(result.pages.map(({ status }) => status)).toEqual(['failed', 'failed', 'failed', 'completed']);
    expect(result.pages.slice(0, 2).map(({ refusal }) => refusal!.code)).toEqual(['pixel-test', 'pixel-test']);
    expect(result.pages[1]!.refusal!.message).toContain('checks the pixels of the old page');
    // Migration drops dumpAsText(), which would leave the pixels on.
    expect(result.pages[2]!.refusal!.message).toContain('checks the pixels of the new page');
    expect(tree.has('d/unused-expected.txt')).toBe(false);
  });
});
