import fs from 'node:fs';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { BaselineCopies } from '../../src/find/baseline-copies.js';
import type { Verification } from '../../src/model/verification.js';
import { Baselines } from '../../src/run/baselines/changes.js';
import { staleBaselineWarning } from '../../src/run/baselines/stale.js';
import { PASSES, warningCodes } from '../run/run-tree.js';
import { page, toyRun } from '../run/toy-migration.js';
import { folderWith, treeWith } from '../run/tree.js';

const OLD = 'PASS a is 1\nTEST COMPLETE\n';
const NEW = '\nPASS a \n\n';
const dumps = (webkitText: string, runnerLines?: string[]) => () =>
  ({ ...PASSES, transcript: { webkitText, runnerLines } }) as Verification;

test('the copies of a baseline are found in every mirror', () => {
  const copies = ['flag-specific/f/', 'platform/mac/', 'platform/mac/virtual/v/', 'virtual/v/'].map(
    (mirror) => `${mirror}d/e/a-expected.txt`,
  );
  const others = ['platform/win/d/a-expected.txt', 'platform/win/d/e/b-expected.txt', 'platform/README'];
  const tree = folderWith(Object.fromEntries([...copies, ...others].map((name) => [name, ''])));
  expect(new BaselineCopies(tree.root).of(tree.at('d/e/a.html')).map(tree.nameOf).sort()).toEqual(copies);
});

describe('in a WebKit tree', () => {
  const files = { 'jsc-layout-tests.yaml': '', 'd/a.html': page(), 'd/a-expected.txt': OLD };

  test('a passing page gets a new baseline, and so do the copies that said the same', async () => {
    const differs = `CONSOLE MESSAGE: gtk\n${OLD}`;
    const tree = treeWith({
      ...files,
      'd/none.html': page(),
      'platform/win/d/a-expected.txt': OLD.replaceAll('\n', '\r\n'),
      'platform/gtk/d/a-expected.txt': differs,
    });
    const result = await toyRun(tree, { judge: dumps(NEW), runnerArgs: ['--wpe'] });
    expect(tree.snapshot()).toMatchObject({
      'd/a-expected.txt': NEW,
      'd/none-expected.txt': NEW,
      'platform/win/d/a-expected.txt': NEW,
      'platform/gtk/d/a-expected.txt': differs,
    });
    expect(warningCodes(result)).toEqual(['baseline-differs']);
  });

  test.each([
    ['today', 'void dumpFrameText() { stripTrailingSpaces(); }', 'a  b\n\nPASS a\n\n'],
    ['earlier', 'void dumpFrameText() {}', 'a  b  \n\nPASS a \n\n'],
  ])('lines end as the driver of %s ends them', async (_, driver, wanted) => {
    const tree = folderWith({
      'Tools/WebKitTestRunner/InjectedBundle/InjectedBundlePage.cpp': driver,
      'LayoutTests/d/a.html': page(),
    });
    await toyRun(tree, { paths: ['LayoutTests'], judge: dumps(`a  b  \n${NEW}`) });
    expect(tree.read('LayoutTests/d/a-expected.txt')).toBe(wanted);
  });

  test("the runner's own lines come first", async () => {
    const tree = treeWith(files);
    await toyRun(tree, { judge: dumps(NEW, ['ALERT: one', 'ALERT: two']) });
    expect(tree.read('d/a-expected.txt')).toBe(`ALERT: one\nALERT: two\n${NEW}`);
  });

  test("a browser's text is left for the runner to confirm where the page logged", async () => {
    const tree = treeWith({ ...files, 'd/a-expected.txt': `CONSOLE MESSAGE: hello\n${OLD}` });
    const result = await toyRun(tree, { judge: dumps(NEW) });
    expect(warningCodes(result)).toEqual(['baseline-unconfirmed']);
    expect(result.pages[0]!.rebaseline).toBeDefined();
  });

  test('a text that lacks the results is not made a baseline', async () => {
    const tree = treeWith(files);
    const result = await toyRun(tree, { judge: dumps('') });
    expect(tree.read('d/a-expected.txt')).toBe(OLD);
    expect(warningCodes(result)).toEqual(['results-not-shown']);
    expect(result.pages[0]!.rebaseline).toBeDefined();
  });

  test('an unverified page needs a baseline even where it had none, and --project makes any tree one', async () => {
    const rebaselineIn = async (project?: 'webkit') =>
      (await toyRun(treeWith({ 'd/a.html': page() }), { project })).pages[0]!.rebaseline;
    expect(await rebaselineIn('webkit')).toBe('run-webkit-tests --no-build --skipped=ignore --reset-results d/a.html');
    expect(await rebaselineIn()).toBeUndefined();
  });

  test('no baseline is made that another test would be held to', async () => {
    const tree = treeWith({ 'jsc-layout-tests.yaml': '', 'd/a.html': page(), 'd/a.php': '' });
    expect(warningCodes(await toyRun(tree, { judge: dumps(NEW) }))).toEqual(['baseline-shared']);
    expect(tree.has('d/a-expected.txt')).toBe(false);
  });
});

describe('in a Chromium tree', () => {
  test('a passing page gets the baseline that its runner wrote for it', async () => {
    const tree = treeWith({ 'd/a.html': page(), 'd/a-expected.txt': OLD });
    await toyRun(tree, { judge: () => ({ ...PASSES, baseline: Buffer.from('ALERT: x\n') }) });
    expect(tree.read('d/a-expected.txt')).toBe('ALERT: x\n');
  });

  const ALL_PASS = 'This is a testharness.js-based test.\nHarness: the test ran to completion.\n';
  const FAILS = ALL_PASS.replace('\n', '\n[FAIL] a\n  assert_true: expected true got false\n');
  const OLD_FAILS = 'FAIL a should be 1. Was 2.\nTEST COMPLETE\n';

  test.each([
    ['CONSOLE MESSAGE: a', false],
    ['EDITING DELEGATE: a', false],
    ['CONSOLE WARNING: a', true],
    ['FAIL a assert_true: expected true got false', true],
  ])('a baseline whose only other line is %j is written: %s', async (line, isWritten) => {
    const tree = treeWith({ 'd/a.html': page(), 'd/a-expected.txt': OLD });
    await toyRun(tree, { judge: () => ({ ...PASSES, baseline: Buffer.from(`${line}\n${ALL_PASS}`) }) });
    expect(tree.has('d/a-expected.txt')).toBe(isWritten);
  });

  // The old and the new text under each mirror, for a page that is verified on Linux.
  test.each<[string, Record<string, [string, string | undefined]>]>([
    [
      'passes everywhere',
      { '': [OLD, undefined], 'platform/linux/': [`a\n${OLD}`, undefined], 'virtual/v/': [`b\n${OLD}`, undefined] },
    ],
    [
      'fails only here',
      { '': [OLD, undefined], 'platform/linux/': [OLD_FAILS, FAILS], 'platform/mac/': [OLD, undefined] },
    ],
    [
      'fails as on Windows',
      { 'platform/win/': [OLD_FAILS, FAILS], 'platform/win10/': [OLD, ''], '': [OLD, undefined] },
    ],
    ['passes only elsewhere', { '': [OLD_FAILS, FAILS], 'platform/mac/': [OLD, ''], 'virtual/v/': [OLD_FAILS, FAILS] }],
    ['passes only here', { '': [OLD_FAILS, OLD_FAILS], 'platform/linux/': [OLD, ''] }],
  ])('a page that %s leaves each platform the baseline that it needs', (_, texts) => {
    const nameOf = (mirror: string) => `${mirror}d/a-expected.txt`;
    const entries = Object.entries(texts);
    const tree = treeWith(Object.fromEntries(entries.map(([mirror, [before]]) => [nameOf(mirror), before])));
    const fails = entries.some(([, [, after]]) => after === FAILS);
    const failure = { after: { verdict: 'fail' as const, results: [] }, baseline: Buffer.from(FAILS) };
    const { changes } = new Baselines(tree.root, { runnerArgs: ['--platform', 'linux'] }).planFor({
      path: tree.at('d/a.html'),
      verification: { ...PASSES, ...(fails && failure) },
    });
    const textOf = ({ action, path, after }: (typeof changes)[0]) =>
      action === 'keep' ? fs.readFileSync(path, 'utf8') : after && Buffer.from(after).toString();
    expect(Object.fromEntries(changes.map((change) => [tree.nameOf(change.path), textOf(change)]))).toStrictEqual(
      Object.fromEntries(entries.map(([mirror, [, after]]) => [nameOf(mirror), after])),
    );
  });

  test('a baseline with lines of the runner is never just deleted', () => {
    const tree = treeWith({ 'a-expected.txt': OLD });
    const needsBaseline = { code: 'runner-output', message: '', file: '', line: 1, column: 1, lineText: '' } as const;
    const plan = new Baselines(tree.root).planFor({
      path: tree.at('a.html'),
      verification: PASSES,
      migration: { needsBaseline },
    });
    expect(plan).toMatchObject({ changes: [{ action: 'keep' }], rebaseline: expect.any(String) });
  });
});

test('only the text of js-test.js is stale for a migrated page', () => {
  const tree = treeWith({
    'old-expected.txt': OLD.replaceAll('\n', '\r\n'),
    'new-expected.txt': 'PASS TEST COMPLETE \n',
  });
  const codes = ['old', 'new', 'none'].map(
    (name) => staleBaselineWarning(tree.at(`${name}.html`), new Baselines(tree.root).search)?.code,
  );
  expect(codes).toEqual(['stale-baseline', undefined, undefined]);
});

describe('the list of pages that need a baseline', () => {
  const names = ['d/a', 'd/b', 'd/c#1'];
  const files = Object.fromEntries(
    names.flatMap((name) => [
      [`${name}.html`, page()],
      [`${name}-expected.txt`, OLD],
    ]),
  );

  function temporaryFolder(name = '.') {
    const folder = folderWith({});
    for (const variable of ['TMPDIR', 'TEMP']) vi.stubEnv(variable, folder.at(name));
    onTestFinished(() => void vi.unstubAllEnvs());
    return folder;
  }

  test('is one file outside the tree, with one command', async () => {
    const [tree, temporary] = [treeWith({ ...files, 'd/none.html': page() }), temporaryFolder()];
    const [list, ...others] = (await toyRun(tree)).rebaselineLists!;
    expect(others).toEqual([]);
    expect(temporary.snapshot()).toEqual({ [temporary.nameOf(list!.file)]: 'd/a.html\nd/b.html\n' });
    expect(list!.command).toMatch(/^run_web_tests.py .*--reset-results .*--test-list/);
    expect(list!.command).toContain(list!.file);
  });

  test('has each virtual test with a baseline of its own, and those that run only as one', async () => {
    const suites = [
      'A comment',
      { prefix: 'one', bases: ['d'], exclusive_tests: ['d/b.html'] },
      { prefix: 'two', bases: ['d/'] },
      { prefix: 'away', platforms: ['Fuchsia'], bases: ['d'] },
    ];
    const copies = ['two', 'away'].map((prefix) => [`virtual/${prefix}/d/a-expected.txt`, OLD]);
    const tree = treeWith({ ...files, ...Object.fromEntries(copies), VirtualTestSuites: JSON.stringify(suites) });
    temporaryFolder();
    const [list] = (await toyRun(tree)).rebaselineLists!;
    expect(fs.readFileSync(list!.file, 'utf8')).toBe('d/a.html\nvirtual/two/d/a.html\nvirtual/one/d/b.html\n');
  });

  test('comes with a warning where VirtualTestSuites is no JSON', async () => {
    temporaryFolder();
    const result = await toyRun(treeWith({ ...files, VirtualTestSuites: '[{' }));
    expect(warningCodes(result)).toEqual(['virtual-suites-unreadable']);
  });

  test('leaves out a page that never ends, and names the copies that it cannot reach', async () => {
    const tree = treeWith({ ...files, 'platform/android/d/b-expected.txt': OLD });
    temporaryFolder();
    const result = await toyRun(tree, {
      judge: ({ page }) => ({ status: 'inconclusive', doubt: page.endsWith('a.html') ? 'never-ends' : 'flaky' }),
    });
    expect(result.rebaselineLists![0]!.pages).toEqual([tree.at('d/b.html')]);
    expect(result.pages[0]!.rebaseline).toBeUndefined();
    expect(warningCodes(result)).toEqual(['not-listed', 'baseline-elsewhere']);
  });

  test('is not written by a dry run', async () => {
    const [tree, temporary] = [treeWith(files), temporaryFolder()];
    await toyRun(tree, { dryRun: true });
    expect(fs.readdirSync(temporary.root)).toEqual([]);
  });

  test('costs only a warning where it cannot be written', async () => {
    const tree = treeWith(files);
    temporaryFolder('missing');
    const result = await toyRun(tree);
    expect(warningCodes(result)).toEqual(['list-not-written']);
    expect(result.pages.map(({ status }) => status)).toEqual(Array(3).fill('completed'));
  });
});
