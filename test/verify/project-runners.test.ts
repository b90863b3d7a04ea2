import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, it, vi } from 'vitest';
import { splitIntoBatches } from '../../src/verify/project/batches.js';
import { observeResult } from '../../src/verify/project/read-output.js';
import { VerifierUnavailableError } from '../../src/verify/errors.js';
import { createVerifier } from '../../src/verify/index.js';
import { callsIn, makeCheckout, makeWebKit } from './fake-checkouts.js';
import {
  baselineWith,
  candidateOf,
  makeFolder,
  makeTree,
  newPage,
  oldPage,
  optionsFor as anyOptionsFor,
  pairOf,
  SHELL,
  snapshot,
  withLedger,
} from './helpers.js';

const optionsFor: typeof anyOptionsFor = (root, more) => anyOptionsFor(root, { inPlace: true, ...more });
const passing = (root: string) => pairOf(root, 'shouldBe("1", "1");', 'test(() => assert_equals(1, 1), "a");');

/** In a container nothing may be there to collect a process that has ended. */
function isAlive(pid: number) {
  try {
    process.kill(pid, 0);
    return process.platform !== 'linux' || !/^State:\s*Z/m.test(fs.readFileSync(`/proc/${pid}/status`, 'utf8'));
  } catch {
    return false;
  }
}

describe.skipIf(process.platform === 'win32')('the Chromium runner', () => {
  it('verifies in batches, runs disagreements again, and leaves the tree as it was', async () => {
    const root = makeCheckout();
    const candidates = [
      passing(root),
      pairOf(
        root,
        'shouldBe("1", "2");',
        'test(() => assert_equals(1, 2), "a");',
        'FAIL 1 should be 2. Was 1.\nPASS successfullyParsed is true\n',
      ),
      pairOf(root, 'shouldBe("1", "1"); shouldBe("2", "2");', 'test(() => assert_equals(1, 1), "a");'),
      pairOf(root, 'shouldBe("1", "2");', 'test(() => assert_equals(1, 2), "a");', 'PASS 1 is 2\n'),
      candidateOf(
        root,
        { 'fast/resources/not-a-test.html': 'old' },
        { 'fast/resources/not-a-test.html': 'new', 'fast/resources/copy.js': '' },
      ),
    ];
    fs.chmodSync(candidates[0]!.page, 0o755);
    const before = snapshot(root);
    const verifier = await createVerifier(optionsFor(root));
    const results = await verifier.verify(candidates);

    expect(verifier.runner).toBe('chromium');
    expect(results).toMatchObject([
      { status: 'verified', after: { verdict: 'pass', checkCount: 1 } },
      { status: 'verified', after: { verdict: 'fail' } },
      { status: 'mismatch', reason: expect.stringMatching(/Only 1 of 2 checks/) },
      { status: 'inconclusive', reason: expect.stringContaining('contradicts its baseline') },
      { status: 'inconclusive', reason: 'run_web_tests.py does not run this page.' },
    ]);
    expect(results[0]!.baseline).toBeUndefined();
    expect(`${String(results[1]!.baseline).trimEnd()}\n`).toBe(
      'This is a testharness.js-based test.\n[FAIL] a\n  assert_equals: expected 2 but got 1\n' +
        'Harness: the test ran to completion.\n',
    );
    // The old pages, the new ones, and the second runs of those in doubt.
    expect(callsIn(root).map(({ names }) => names.length)).toEqual([4, 3, 1, 1, 1, 1]);
    expect(snapshot(root)).toEqual(before);
  });

  it('pairs checks, and tells the runner that the copy of a frame is no test', async () => {
    const root = makeCheckout();
    const frame = (name: string) => `<iframe src="${name}"></iframe>`;
    const candidate = candidateOf(
      root,
      { 'fast/a.html': oldPage('shouldBeTrue("true");') + frame('f.html'), 'fast/f.html': '' },
      {
        'fast/a.html': newPage('test(() => assert_true(true), "a");') + frame('f-testharness.html'),
        'fast/f-testharness.html': '',
      },
    );
    const paired = withLedger(candidate, [['shouldBeTrue("true")', 'assert_true(true)', 'assert_true']]);
    const results = await (await createVerifier(optionsFor(root))).verify([paired]);
    expect(results).toMatchObject([{ status: 'verified', paired: true }]);
    expect(callsIn(root).map(({ flags }) => flags['ignore-tests'])).toEqual([undefined, ['fast/f-testharness.html']]);
  });

  it.each([
    ['in place, in a build', {}, true, 'chromium'],
    ['not in place, when it is named', { inPlace: false, runner: 'chromium' as const }, true, 'chromium'],
    ['not in place', { inPlace: false }, true, 'browser'],
    ['where the build folder has no shell', {}, false, 'browser'],
  ])('is chosen or not: %s', async (_name, more, isBuilt, runner) => {
    const root = makeCheckout();
    if (!isBuilt) fs.rmSync(path.join(root, '../../../out/Default/content_shell'));
    // The empty file that stands for the shell cannot start.
    vi.stubEnv('PATH', isBuilt ? process.env.PATH : makeFolder());
    const verifier = await createVerifier(optionsFor(root, more)).finally(vi.unstubAllEnvs);
    await verifier.close();
    expect(verifier.runner).toBe(runner);
  });

  it.each([252, 130, 0])('reports exit code %i with no results, and restores the tree', async (code) => {
    const root = makeCheckout(`console.error("no content_shell"); process.exitCode = ${code};`);
    const candidate = passing(root);
    const before = snapshot(root);
    const verifier = await createVerifier(optionsFor(root));
    await expect(verifier.verify([candidate])).rejects.toThrow(new RegExp(`exited with ${code}.*\\nno content_shell`));
    expect(snapshot(root)).toEqual(before);
  });

  it('gives a page that timed out more time from then on', async () => {
    const root = makeCheckout();
    const candidate = candidateOf(
      root,
      { 'fast/slow.html': oldPage('shouldBe("1", "1");') },
      { 'fast/slow.html': newPage('test(() => assert_equals(1, 1), "a");') },
    );
    const results = await (await createVerifier(optionsFor(root, { timeoutMs: 6000 }))).verify([candidate]);
    expect(results).toMatchObject([{ status: 'verified' }]);
    expect(callsIn(root).map(({ flags }) => flags['timeout-ms'])).toEqual([undefined, '30000', '30000']);
  });

  it('quotes only what stopped the runner', async () => {
    const log = `Command line: ${'x'.repeat(900)}\nChecking build ...\nNo httpd found.\nFor complete Linux build:\n\n    URL`;
    const root = makeCheckout(`console.error(${JSON.stringify(log)}); process.exitCode = 255;`);
    const verifying = (await createVerifier(optionsFor(root))).verify([passing(root)]);
    await expect(verifying).rejects.toThrow(/gave no results\.\nNo httpd found\.\nMend the build/);
  });

  it('interrupts the runner once, ends the shell that it leaves, and restores the tree when aborted', async () => {
    // Like the real one, it gives its shell a process group of its own.
    const root = makeCheckout(`const fs = require("fs");
      const shell = require("child_process").spawn("sleep", ["600"], { detached: true, stdio: "ignore" });
      process.on("SIGINT", () => { fs.appendFileSync("../signals", "INT"); setTimeout(process.exit, 300); });
      fs.writeFileSync("../pids", process.pid + " " + shell.pid);`);
    const candidate = passing(root);
    const before = snapshot(root);
    const controller = new AbortController();
    const verifying = (await createVerifier(optionsFor(root, { signal: controller.signal }))).verify([candidate]);
    const pids = await vi.waitUntil(
      () => fs.existsSync(`${root}/../pids`) && fs.readFileSync(`${root}/../pids`, 'utf8'),
      60_000,
    );
    controller.abort();
    await expect(verifying).rejects.toThrow(/abort/);
    await vi.waitFor(() => expect(pids.split(' ').map(Number).filter(isAlive)).toEqual([]), 20_000);
    expect(fs.readFileSync(`${root}/../signals`, 'utf8')).toBe('INT');
    expect(snapshot(root)).toEqual(before);
  });

  it.each([
    [
      'image_diff',
      (root: string) => fs.rmSync(`${root}/../../../out/Default/image_diff`),
      /image_diff in .*blink_tests/,
    ],
    [
      'its interpreter',
      (root: string) => fs.writeFileSync(`${root}/../tools/run_web_tests.py`, '#!/usr/bin/env vpython9\n'),
      /vpython9: put depot_tools on PATH/,
    ],
  ])('says that it lacks %s, and another runner takes over', async (_name, damage, message) => {
    const root = makeCheckout();
    damage(root);
    await expect(createVerifier(optionsFor(root, { runner: 'chromium' }))).rejects.toThrow(message);
    if (SHELL) {
      fs.rmSync(`${root}/../../../out/Default/content_shell`);
      fs.symlinkSync(SHELL, `${root}/../../../out/Default/content_shell`);
    }
    const verifier = await createVerifier(optionsFor(root));
    await verifier.close();
    expect(verifier.runner).toBe(SHELL ? 'shell' : 'browser');
    expect(verifier.warnings![0]).toEqual({ code: 'runner-incomplete', message: expect.stringMatching(message) });
  });

  it.skipIf(!SHELL)('tells whose pixels are checked, whether or not an image lies beside the page', async () => {
    const root = makeCheckout();
    const candidates = [pairOf(root, 'testRunner.dumpAsTextWithPixelResults();', ''), passing(root)];
    for (const { page } of candidates) fs.writeFileSync(page.replace('.html', '-expected.png'), 'An image');
    const before = snapshot(root);
    expect(await (await createVerifier(optionsFor(root))).verify(candidates)).toMatchObject([
      { status: 'mismatch', checksPixels: true },
      { status: 'verified', checksPixels: false },
    ]);
    expect(snapshot(root)).toEqual(before);
  });

  it('never lists a name that the runner would read as a comment or a wildcard', async () => {
    const root = makeCheckout('process.exit(255);');
    const candidates = ['#a.html', 'fast/*.html'].map((name) =>
      candidateOf(root, { [name]: 'old' }, { [name]: 'new' }),
    );
    const results = await (await createVerifier(optionsFor(root))).verify(candidates);
    expect(results.map(({ status }) => status)).toEqual(['inconclusive', 'inconclusive']);
  });

  it('names the build that is missing', async () => {
    const error = await createVerifier(
      optionsFor(makeCheckout(), { runner: 'chromium', targetBuild: 'Release' }),
    ).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(VerifierUnavailableError);
    expect(error.message).toContain(path.join('my src', 'out', 'Release'));
  });
});

describe.skipIf(process.platform === 'win32')('the WebKit runner', () => {
  it('verifies, gives a passing page its baseline, and leaves the tree as it was', async () => {
    const root = makeWebKit();
    const candidates = [
      pairOf(root, 'shouldBe("1", "1");', 'test(() => assert_equals(1, 1), "a");', baselineWith('PASS 1 is 1')),
      pairOf(root, 'shouldBe("1", "2");', 'test(() => assert_equals(1, 1), "a");'),
    ];
    const before = snapshot(root);
    const verifier = await createVerifier(optionsFor(root, { runner: 'webkit', targetBuild: 'Debug' }));
    const results = await verifier.verify(candidates);
    expect(results).toMatchObject([{ status: 'verified' }, { status: 'mismatch' }]);
    expect(String(results[0]!.baseline)).toBe('PASS a \n');
    expect(callsIn(root)[0].flags).toMatchObject({ debug: true, 'no-new-test-results': true });
    expect(snapshot(root)).toEqual(before);
  });

  it('takes a page that passes as expected, and so is not in the results, for one that ran', async () => {
    const root = makeWebKit();
    // With its console off, the old page prints its baseline and nothing else, and the new one only its results.
    const quiet = '<script>console.log = () => {};</script>';
    const candidate = candidateOf(
      root,
      { 'fast/a.html': quiet + oldPage('testPassed("a");') },
      { 'fast/a.html': quiet + newPage('test(() => {}, "b");') },
    );
    spawnSync(`${root}/../Tools/Scripts/run-webkit-tests`, ['--no-build', '--reset-results', 'fast/a.html'], {
      cwd: root,
    });
    expect(fs.readFileSync(`${root}/fast/a-expected.txt`, 'utf8')).toContain('PASS a');
    const results = await (await createVerifier(optionsFor(root, { runner: 'webkit' }))).verify([candidate]);
    expect(results).toMatchObject([{ status: 'verified', before: { verdict: 'pass' } }]);
  });

  it('knows when no page is a test', async () => {
    const root = makeWebKit();
    const candidate = candidateOf(root, { 'resources/a.html': 'old' }, { 'resources/a.html': 'new' });
    const results = await (await createVerifier(optionsFor(root, { runner: 'webkit' }))).verify([candidate]);
    expect(results).toMatchObject([{ doubt: 'not-run', reason: 'run-webkit-tests does not run this page.' }]);
  });

  it('names the script that is missing', async () => {
    await expect(createVerifier(optionsFor(makeTree(), { runner: 'webkit' }))).rejects.toThrow(
      /needs .*run-webkit-tests/,
    );
  });
});

it('splits a batch only where two candidates want different bytes at one path', () => {
  const wanting = (page: string, helper: string) => ({
    page,
    side: 'new' as const,
    files: new Map([
      [page, Buffer.from(page)],
      ['/helper.js', Buffer.from(helper)],
    ]),
  });
  const batches = splitIntoBatches([wanting('/a', 'x'), wanting('/b', 'y'), wanting('/c', 'x')]);
  expect(batches.map(({ requests }) => requests.map(({ page }) => page))).toEqual([['/a', '/c'], ['/b']]);
});

it.each([
  [
    'FAIL',
    'PASS a\nFAIL b why\n',
    {
      ending: 'harness',
      results: [
        { name: 'a', passed: true },
        { name: 'b why', passed: false },
      ],
    },
  ],
  [
    'FAIL',
    'Harness Error. harness_status.status = 1 , harness_status.message = boom\n',
    { ending: 'harness', harnessError: 'boom' },
  ],
  ['TIMEOUT', '', { ending: 'timeout' }],
  ['CRASH', '', { ending: 'crash' }],
])('reads a %s with the text %j', (status, lines, expected) => {
  const output = Buffer.from(`This is a testharness.js-based test.\n${lines}Harness: the test ran to completion.\n`);
  expect(observeResult({ status, output }, undefined)).toMatchObject(expected);
});
