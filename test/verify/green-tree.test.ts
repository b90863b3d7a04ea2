// A whole run, then the one command that it prints, then every test again: all under the stand-in runners.
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, it } from 'vitest';
import { migratePaths } from '../../src/index.js';
import type { RunOptions } from '../../src/run/options.js';
import { callsIn, makeCheckout, makeWebKit } from './fake-checkouts.js';
import { isAllPass } from './fake-rules.js';
import { oldPage, SHELL, writeFiles } from './helpers.js';

function succeeds(root: string, command: string) {
  const { status, stderr } = spawnSync('sh', ['-c', command], { cwd: root, encoding: 'utf8' });
  expect({ status, stderr }).toMatchObject({ status: 0 });
}

async function migrateAndReset(root: string, options: Partial<RunOptions>) {
  const result = await migratePaths({ cwd: root, paths: ['fast'], ...options });
  expect(result.pages.filter(({ status }) => status === 'failed')).toEqual([]);
  const [list] = result.rebaselineLists ?? [];
  const listed = list ? fs.readFileSync(list.file, 'utf8').trim().split('\n') : [];
  if (list) {
    succeeds(root, list.command);
    fs.rmSync(list.file);
  }
  return { listed, pages: result.pages };
}

function baselinesIn(root: string) {
  const names = fs.readdirSync(root, { recursive: true, encoding: 'utf8' }).filter((name) => name.endsWith('.txt'));
  return Object.fromEntries(names.map((name) => [name, fs.readFileSync(path.join(root, name), 'utf8')]));
}

function move(root: string, name: string, mirror: string, left: string) {
  writeFiles(root, { [`${mirror}/${name}`]: fs.readFileSync(path.join(root, name)), [name]: left });
}

describe.runIf(SHELL && process.platform === 'linux')('the tree is left green', () => {
  const PLAIN = ['passes', 'platform', 'virtual'].map((name) => `fast/${name}.html`);
  const VIRTUAL = ['exclusive', 'virtual'].map((name) => `virtual/v/fast/${name}.html`);
  const runChromium = (root: string, ...args: string[]) =>
    succeeds(root, `../tools/run_web_tests.py -t Default ${args.join(' ')}`);

  function chromiumTree() {
    const root = makeCheckout();
    writeFiles(root, {
      VirtualTestSuites: JSON.stringify([
        { prefix: 'v', platforms: ['Linux'], bases: ['fast'], args: ['on'], exclusive_tests: ['fast/exclusive.html'] },
      ]),
      'fast/exclusive.html': oldPage('shouldBeEqualToString("location.search", "?on");'),
      'fast/passes.html': oldPage('shouldBe("1 + 1", "2");'),
      'fast/platform.html': oldPage('shouldBe("1 + 1", "3");'),
      'fast/virtual.html': oldPage('shouldBeEqualToString("location.search", "");'),
    });
    runChromium(root, '--reset-results', ...PLAIN, ...VIRTUAL);
    const failure = fs.readFileSync(path.join(root, 'fast/platform-expected.txt'), 'utf8');
    move(root, 'fast/platform-expected.txt', 'platform/win', failure.replace(/^FAIL.*/m, 'PASS 1 + 1 is 3'));
    return root;
  }

  it("under Chromium's runner", async () => {
    const root = chromiumTree();
    const { listed, pages } = await migrateAndReset(root, { runnerArgs: ['--disable-breakpad'] });
    expect(pages.map(({ verification }) => verification?.status)).toEqual(Array(4).fill('verified'));
    expect(listed).toEqual(['fast/virtual.html', 'virtual/v/fast/virtual.html']);
    expect(
      callsIn(root)
        .slice(1)
        .every(({ flags }) => flags['disable-breakpad']),
    ).toBe(true);
    runChromium(root, ...PLAIN, ...VIRTUAL);
    expect(baselinesIn(root)).toEqual({
      'platform/win/fast/platform-expected.txt': expect.stringContaining('[FAIL]'),
      'virtual/v/fast/virtual-expected.txt': expect.stringContaining('[FAIL]'),
    });
  });

  it("under Chromium's runner, after --noverify", async () => {
    const root = chromiumTree();
    await migrateAndReset(root, { verify: false });
    runChromium(root, ...PLAIN, ...VIRTUAL);
    expect(Object.values(baselinesIn(root)).filter(isAllPass)).toEqual([]);
  });

  it("under Chromium's runner, with no baseline for a constant console message", async () => {
    const root = makeCheckout();
    writeFiles(root, { 'fast/logs.html': oldPage('console.log("Adding.");\nshouldBe("1 + 1", "2");') });
    runChromium(root, '--reset-results', 'fast/logs.html');
    expect(baselinesIn(root)).toEqual({ 'fast/logs-expected.txt': expect.stringContaining('Adding.') });
    const { pages } = await migrateAndReset(root, {});
    expect(pages.map(({ verification }) => verification?.status)).toEqual(['verified']);
    runChromium(root, 'fast/logs.html');
    expect(baselinesIn(root)).toEqual({});
  });

  it.each([true, false])("under WebKit's runner, on the port that is named (verified: %s)", async (verify) => {
    const root = makeWebKit();
    writeFiles(root, {
      TestExpectations: 'fast/skipped.html [ Skip ]\n',
      'fast/port.html': oldPage('shouldBe("1 + 1", "2");'),
      'fast/skipped.html': oldPage('shouldBe("1 + 1", "2");'),
      'fast/threads.html': oldPage('startWorker("resources/worker.js");'),
      'fast/resources/worker.js':
        'importScripts("../../resources/js-test.js");\nshouldBe("1 + 1", "2");\nfinishJSTest();\n',
    });
    const runAll = '../Tools/Scripts/run-webkit-tests --wpe --no-build --skipped=ignore fast/*.html';
    succeeds(root, `${runAll} --reset-results`);
    move(root, 'fast/port-expected.txt', 'platform/wpe', 'FAIL 1 + 1 should be 2. Was 3.\n');
    const { pages } = await migrateAndReset(root, { verify, runner: 'webkit', runnerArgs: ['--wpe'] });
    expect(pages.map(({ verification }) => verification?.status)).toEqual(
      Array(3).fill(verify ? 'verified' : undefined),
    );
    succeeds(root, runAll);
  });
});
