import fs from 'node:fs';
import { expect, test } from 'vitest';
import { exitCodeOf } from '../../src/cli/exit-codes.js';
import { createTriage } from '../../src/report/triage.js';
import { outcomes } from '../run/run-tree.js';
import { baseline, checkoutWith, DUMP, jsTest } from './checkout.js';

const RECHECK = { recheck: true };
const PLAIN = {
  'a.html': jsTest('shouldBe("1 + 1", "2");\nshouldBe("2 + 2", "4");\nshouldBe("3 + 3", "6");'),
  'a-expected.txt': baseline('PASS 1 + 1 is 2', 'PASS 2 + 2 is 4', 'PASS 3 + 3 is 6'),
};
const usesHelper = jsTest('check();', '<script src="resources/h.js"></script>\n');
const SHARING = {
  'a.html': usesHelper,
  'a-expected.txt': baseline('PASS 1 + 1 is 2'),
  'b.html': usesHelper,
  'b-expected.txt': baseline('PASS 1 + 1 is 2'),
  'resources/h.js': 'function check() {\n    shouldBe("1 + 1", "2");\n}\n',
};

async function migrated(files: Record<string, string>) {
  const tree = checkoutWith(files);
  expect((await tree.first()).verification?.status).toBe('verified');
  return tree;
}

test('a page is reported as if it had just been migrated, and nothing changes', async () => {
  const tree = checkoutWith(PLAIN);
  const fresh = await tree.first();
  tree.commit();
  const before = tree.snapshot();
  const again = await tree.first(RECHECK);
  expect(again).toMatchObject({ status: 'completed', ledger: fresh.ledger, verification: fresh.verification });
  const diffOf = ({ changes }) => changes.map(({ action, path, before, after }) => [action, path, `${before}${after}`]);
  expect(diffOf(again)).toEqual(diffOf(fresh));
  expect(tree.snapshot()).toEqual(before);
});

test('an edit beside the assertions leaves the page safe, with a ledger that has moved along', async () => {
  const tree = await migrated(PLAIN);
  tree.edit('a.html', '<body>', '<!-- A remark\nof two lines. -->\n<body>');
  const page = await tree.first(RECHECK);
  expect(createTriage([page])(page).outcome).toBe('safe');
  expect(tree.read('a.html').split('\n')[page.ledger![1]!.heldBy!.line - 1]).toContain('2 + 2');
});

test('an assertion that was rewritten needs a look, and one that was broken or taken out fails', async () => {
  const tree = await migrated(PLAIN);
  const text = tree.read('a.html');
  const after = (replacement: string) => {
    tree.write('a.html', text);
    tree.edit('a.html', /^.*2 \+ 2.*\n/m, replacement);
    return tree.run(RECHECK);
  };
  expect((await after('assert_true(2 * 2 === 4);\n')).pages).toMatchObject([
    { verification: { status: 'verified', paired: false }, warnings: [{ code: 'assertion-edited' }] },
  ]);
  expect(exitCodeOf(await after('assert_equals(2 + 2, 5);\n'))).toBe(1);
  expect((await after('')).pages[0]!.refusal).toMatchObject({
    code: 'differs-from-git',
    message: expect.stringMatching(/shouldBe\("2 \+ 2"\).*never runs/),
  });
});

test('a revision picks the pages that were migrated since, and no js-test page is migrated', async () => {
  const tree = checkoutWith({ ...PLAIN, 'b.html': PLAIN['a.html'], 'c.html': PLAIN['a.html'] });
  for (const page of ['a.html', 'b.html']) {
    await tree.run({ paths: [page], verify: false });
    tree.commit();
  }
  const { pages } = await tree.run({ paths: ['.'], recheck: 'HEAD~' });
  expect(pages.map((page) => page.skipReason ?? page.verification?.status)).toEqual([
    'already-migrated',
    'verified',
    'not-migrated',
  ]);
  expect((await tree.first({ recheck: 'HEAD' })).warnings).toMatchObject([{ code: 'not-in-git' }]);
  await expect(tree.run({ recheck: 'no-such-branch' })).rejects.toThrow('no such revision');
  fs.rmSync(tree.at('.git'), { recursive: true });
  await expect(tree.run(RECHECK)).rejects.toThrow('in no checkout');
});

test('one report has the change of several runs, with the helper that they shared', async () => {
  const tree = await migrated(SHARING);
  await tree.run({ paths: ['b.html'] });
  const result = await tree.run({ ...RECHECK, paths: ['resources/h.js'] });
  expect(outcomes(tree, result)).toEqual({ 'a.html': 'completed', 'b.html': 'completed' });
  expect(result.pages[0]!.changes.map(({ action, path }) => `${action} ${tree.nameOf(path)}`)).toEqual([
    'modify a.html',
    'modify resources/h.js',
    'delete a-expected.txt',
  ]);
});

test("a commit that lacks a helper's copy fails, whether or not the file is on disk", async () => {
  const tree = await migrated(SHARING);
  const refusal = async () => (await tree.first(RECHECK)).refusal?.message;
  expect(await refusal()).toBeUndefined();
  tree.commit('a.html', 'a-expected.txt');
  expect(await refusal()).toBe('The page loads resources/h-testharness.js, which is not committed with it.');
  tree.commit();
  expect(await refusal()).toBeUndefined();
  fs.rmSync(tree.at('resources/h-testharness.js'));
  expect(await refusal()).toBe('The page loads resources/h-testharness.js, which does not exist.');
});

test('a commit that lacks the support file, or the migrated text of a helper, fails', async () => {
  const tree = checkoutWith(SHARING);
  await tree.run({ paths: ['.'], verify: false });
  tree.commit('a.html');
  expect((await tree.first(RECHECK)).refusal?.message).toMatch(/h\.js, whose migrated text is not committed/);
  tree.edit('a.html', '<body>', '<script src="resources/testharness-extras.js"></script><body>');
  tree.commit();
  tree.write('resources/testharness-extras.js', '');
  expect((await tree.first(RECHECK)).refusal?.message).toMatch(/testharness-extras\.js, which is not committed/);
});

test("a page that fails as it did is judged by the old baseline, not by the new page's", async () => {
  const tree = checkoutWith({
    'a.html': jsTest('shouldBe("1 + 1", "3");\nshouldBe("2 + 2", "4");'),
    'a-expected.txt': baseline('FAIL 1 + 1 should be 3. Was 2.', 'PASS 2 + 2 is 4'),
  });
  await tree.run({ verify: false });
  const recorded = 'This is a testharness.js-based test.\n[FAIL] 1 + 1\nHarness: the test ran to completion.\n';
  tree.write('a-expected.txt', recorded);
  expect(await tree.first(RECHECK)).toMatchObject({ verification: { status: 'verified' }, rebaseline: undefined });
  expect(tree.read('a-expected.txt')).toBe(recorded);
  tree.edit('a.html', /1 \+ 1, 3/, '1 + 1, 2');
  expect((await tree.first(RECHECK)).verification?.status).toBe('mismatch');
});

test("the old baseline is the one for the runner's platform, although the migration deleted it", async () => {
  const tree = checkoutWith({
    'a.html': jsTest('debug("mode: " + document.compatMode);'),
    'platform/linux/a-expected.txt': baseline('mode: CSS1Compat'),
  });
  const onLinux = { runnerArgs: ['--platform=linux'] };
  await tree.run(onLinux);
  fs.rmSync(tree.at('platform/linux/a-expected.txt'), { force: true });
  expect((await tree.first({ ...RECHECK, ...onLinux })).verification?.status).toBe('verified');
});

test('a list that differs is shown whole, is kept for mending, and loses its baseline once it is mended', async () => {
  const tree = checkoutWith({ ...DUMP, 'a-expected.txt': DUMP['a-expected.txt'].replace('word-25', 'word-25  ') });
  const kept = await tree.first({ keepFailed: true });
  const [{ line, expected, actual }] = kept.listDifferences as [NonNullable<typeof kept.listDifferences>[0]];
  expect(tree.read('a.html').split('\n')[line - 1]).toContain('assert_array_equals');
  expect([expected[25], actual[25], actual.length]).toEqual(['"word-25  "', '"word-25"', 30]);
  expect(kept.rebaseline).toBeUndefined();
  expect(kept.warnings.map(({ code }) => code)).toContain('baseline-trailing-blanks');

  expect((await tree.first(RECHECK)).listDifferences).toEqual(kept.listDifferences);
  expect(tree.has('a-expected.txt')).toBe(true);
  tree.edit('a.html', 'word-25  ', 'word-25');
  expect((await tree.first({ ...RECHECK, dryRun: true })).verification?.status).toBe('verified');
  expect(tree.has('a-expected.txt')).toBe(true);
  await tree.run(RECHECK);
  expect(tree.has('a-expected.txt')).toBe(false);
});
