import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import { createServer } from 'node:http';
import { createRequire } from 'node:module';
import type { AddressInfo } from 'node:net';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { afterAll, afterEach, beforeAll, describe, expect, it, onTestFinished, vi } from 'vitest';
import type { Candidate, Verifier, VerifierOptions } from '../../src/model/verification.js';
import { createVerifier } from '../../src/verify/index.js';
import { sweepScratch } from '../../src/verify/scratch.js';
import { Mirror } from '../../src/verify/shell/mirror.js';
import {
  baselineWith,
  candidateOf,
  CHROMIUM_REPORTER,
  makeFolder,
  makeTree,
  newPage,
  oldPage,
  optionsFor,
  pairOf,
  SHELL,
  snapshot,
  writeFiles,
} from './helpers.js';

const root = makeTree();
const passing = (tree = root) => pairOf(tree, 'shouldBe("1", "1");', 'test(() => assert_equals(1, 1), "a");');
afterEach(() => vi.unstubAllEnvs());

async function verifyOnce(candidates: Candidate[], more: Partial<VerifierOptions> = {}) {
  const verifier = await createVerifier(optionsFor(candidates[0]!.root, more));
  return verifier.verify(candidates).finally(() => verifier.close());
}

describe.skipIf(!SHELL)('in a real shell', () => {
  let verifier: Verifier;
  beforeAll(async () => (verifier = await createVerifier(optionsFor(root))));
  afterAll(() => verifier.close());
  const verify = async (candidate: Candidate) => (await verifier.verify([candidate]))[0]!;

  it('is the default, and names its version', () => {
    expect(verifier).toMatchObject({ runner: 'shell', program: { version: expect.stringMatching(/\d+\.\d+/) } });
  });

  it('runs eventSender, and leaves the tree as it was', async () => {
    const press = 'onkeydown = (event) => key = event.key; eventSender.keyDown("a");';
    const candidate = pairOf(
      root,
      `${press} shouldBe("key", "'a'");`,
      `${press} test(() => assert_equals(key, "a"), "a");`,
      baselineWith("PASS key is 'a'"),
    );
    const before = snapshot(root);
    expect(await verify(candidate)).toMatchObject({ status: 'verified', after: { verdict: 'pass', checkCount: 1 } });
    expect(snapshot(root)).toEqual(before);
  });

  it('gives each version its own helper, at one URL', async () => {
    const load = '<script src="resources/h.js"></script>';
    const candidate = candidateOf(
      root,
      { 'fast/h.html': load + oldPage('check();'), 'fast/resources/h.js': 'check = () => shouldBeTrue("true");' },
      { 'fast/h.html': load + newPage('test(check, "a");'), 'fast/resources/h.js': 'check = () => assert_true(true);' },
    );
    for (let turn = 0; turn < 2; turn++) expect(await verify(candidate)).toMatchObject({ status: 'verified' });
  });

  it('holds the whole text against the baseline', async () => {
    const candidate = pairOf(
      root,
      'debug("width 7"); testPassed("a");',
      'test(() => {}, "a");',
      baselineWith('width 8', 'PASS a'),
    );
    expect(await verify(candidate)).toMatchObject({
      doubt: 'contradicts-baseline',
      reason: expect.stringContaining('width 7'),
    });
  });

  it('hears a page that turns console messages off, or prints the marks of the protocol', async () => {
    const quiet = 'testRunner.setDumpConsoleMessages(false); console.log("hidden");';
    const candidate = pairOf(
      root,
      `${quiet} debug("#EOF"); debug("#CRASHED"); shouldBe("1", "1");`,
      `${quiet} test(() => assert_equals(1, 1), "a");`,
      baselineWith('#EOF', '#CRASHED', 'PASS 1 is 1'),
    );
    expect(await verify(candidate)).toMatchObject({ status: 'verified', before: { checkCount: 1 } });
  });

  describe('console messages and dialogs', () => {
    const prints = 'console.warn("careful"); alert("hi");';
    const printing = (after: string, tree = root) =>
      pairOf(
        tree,
        `${prints} testPassed("a");`,
        `${after} test(() => {}, "a");`,
        baselineWith('CONSOLE WARNING: line 4: careful', 'ALERT: hi', 'PASS a'),
      );

    it('go into a new baseline', async () => {
      const { baseline } = await verify(printing(`testRunner.setDumpJavaScriptDialogs(true); ${prints}`));
      expect(String(baseline).trimEnd()).toBe(
        'CONSOLE WARNING: careful\nALERT: hi\nThis is a testharness.js-based test.\nHarness: the test ran to completion.',
      );
    });

    it("must be printed again, although Chromium's reporter hides dialogs", async () => {
      expect(await verify(printing(prints))).toMatchObject({
        status: 'mismatch',
        reason: expect.stringMatching(/ALERT: hi$/),
      });
    });

    it("go into the transcript in WebKit's tree", async () => {
      const [result] = await verifyOnce([printing(prints)], { project: 'webkit' });
      expect(result!.baseline).toBeUndefined();
      expect(result!.transcript).toEqual({
        runnerLines: ['CONSOLE WARNING: careful', 'ALERT: hi'],
        dependsOnEngine: expect.any(Boolean),
        webkitText: expect.stringContaining('PASS a \n'),
      });
    });
  });

  it("makes a failing page's baseline only with Chromium's own reporter", async () => {
    const own = makeTree();
    writeFiles(own, { 'resources/testharnessreport.js': CHROMIUM_REPORTER });
    const failing = (tree: string) => pairOf(tree, 'shouldBe("1", "2");', 'test(() => assert_equals(1, 2), "a");');
    const results = await verifier.verify([failing(own), failing(root), passing(own)]);
    expect(results.map(({ status }) => status)).toEqual(Array(3).fill('verified'));
    expect(results.map(({ baseline }) => baseline && String(baseline))).toEqual([
      expect.stringMatching(/^This is a testharness.js-based test.\n\[FAIL\] a\n {2}assert_equals/),
      undefined,
      undefined,
    ]);
  });

  it.skipIf(process.platform === 'win32')('keeps windows, workers and sockets from another server', async () => {
    let connections = 0;
    const other = createServer((_request, response) => response.end()).on('connection', () => connections++);
    await once(other.listen(0, '127.0.0.1'), 'listening');
    onTestFinished(() => void other.close());
    const host = `127.0.0.1:${(other.address() as AddressInfo).port}`;
    const attempts = `promise_test(() => Promise.allSettled([
      fetch("http://${host}/", { mode: "no-cors" }),
      fetch("https://${host}/", { mode: "no-cors" }),
      new Promise(resolve => new WebSocket("ws://${host}/").onclose = resolve),
      new Promise(resolve => new Worker(URL.createObjectURL(new Blob([
        'fetch("http://${host}/", { mode: "no-cors" }).finally(() => postMessage(0))']))).onmessage = resolve),
    ]), "a");`;
    expect([(await verify(pairOf(root, 'testPassed("a");', attempts))).status, connections]).toEqual(['verified', 0]);
  });

  it('loses only the page that crashes', async () => {
    const results = await verifier.verify([pairOf(root, 'internals.crash();', ''), passing(), passing()]);
    expect(results).toMatchObject([
      { reason: 'The old page crashes this browser.' },
      { status: 'verified' },
      { status: 'verified' },
    ]);
  });

  it('goes on after a page that spins', async () => {
    const options = optionsFor(root, { timeoutMs: 500 });
    const hasty = await createVerifier(options);
    onTestFinished(() => hasty.close());
    expect(await hasty.verify([pairOf(root, 'for (;;);', '')])).toMatchObject([{ doubt: 'never-ends' }]);
    options.timeoutMs = 60_000;
    expect(await hasty.verify([passing()])).toMatchObject([{ status: 'verified' }]);
  });

  it('rejects when aborted, and leaves no temporary file', async () => {
    const [temporary, hanging, quick] = [makeFolder(), pairOf(root, 'for (;;);', ''), passing()];
    vi.stubEnv('TMPDIR', temporary);
    const controller = new AbortController();
    const aborted = await createVerifier(optionsFor(root, { signal: controller.signal, timeoutMs: 600_000 }));
    await expect(aborted.verify([hanging, quick], () => controller.abort())).rejects.toThrow(/abort/);
    expect(fs.readdirSync(temporary)).toEqual([]);
  });
});

describe.skipIf(process.platform === 'win32')('a shell that does not start', () => {
  const shell = path.join(makeFolder(), 'content_shell');
  fs.writeFileSync(shell, '#!/bin/sh\necho "libfoo.so is missing" >&2; exit 127\n', { mode: 0o755 });

  it('gives one warning with the cause, and the browser takes over', async () => {
    const verifier = await createVerifier(optionsFor(root, { shell }));
    onTestFinished(() => verifier.close());
    expect(verifier.runner).toBe('browser');
    expect(verifier.warnings!.filter(({ code }) => code === 'shell-did-not-start')).toMatchObject([
      { message: expect.stringContaining('exited with 127: libfoo.so is missing') },
    ]);
    expect(await verifier.verify([passing()])).toMatchObject([{ status: 'verified' }]);
  });

  it('is an error under --runner shell, and so is a wrong path', async () => {
    await expect(createVerifier(optionsFor(root, { shell, runner: 'shell' }))).rejects.toThrow(/did not start.*libfoo/);
    await expect(createVerifier(optionsFor(root, { shell: `${shell}2` }))).rejects.toThrow(/shell2: no such file/);
  });
});

it.runIf(process.platform === 'linux').for(['browser', 'shell'])(
  'leaves nothing of a killed %s run to the next',
  async (runner, { skip }) => {
    if (runner === 'shell' && !SHELL) skip();
    const temporary = makeFolder();
    const script = `const { createVerifier } = await import(${JSON.stringify(new URL('../../src/verify/index.ts', import.meta.url))});
    await createVerifier(${JSON.stringify({ ...optionsFor(root), runner })}); console.log("started");`;
    const tsx = pathToFileURL(createRequire(import.meta.url).resolve('tsx')).href;
    const env = { ...process.env, TMPDIR: temporary, TSX_DISABLE_CACHE: '1' };
    const child = spawn(process.execPath, ['--import', tsx, '--input-type=module', '-e', script], { env });
    await once(child.stdout, 'data');
    const leftovers = () => fs.readdirSync(temporary).filter((name) => !name.startsWith('tsx-'));
    vi.stubEnv('TMPDIR', temporary);
    sweepScratch();
    expect(leftovers()).not.toEqual([]);

    child.kill('SIGKILL');
    await once(child, 'exit');
    const commandOf = (pid: string) => fs.promises.readFile(`/proc/${pid}/cmdline`, 'utf8').catch(() => '');
    const commands = () => Promise.all(fs.readdirSync('/proc').filter(Number).map(commandOf));
    await vi.waitUntil(async () => !(await commands()).join().includes(temporary), 60_000);
    sweepScratch();
    expect(leftovers()).toEqual([]);
  },
);

it.skipIf(process.platform === 'win32')(
  'mirrors only what a page needs of a large folder, and writes through no link',
  () => {
    const tree = makeFolder();
    const others = Object.fromEntries(Array.from({ length: 2001 }, (_, index) => [`big/${index}.html`, '']));
    writeFiles(tree, {
      ...others,
      'big/a.html': 'old',
      'big/sub/h.js': 'old',
      'far/x.js': '',
      'other.html': '',
      'other-expected.txt': '',
      'frame.html': '',
    });
    const mirror = new Mirror(tree, path.join(makeFolder(), 'tests'));
    const show = (name: string) =>
      mirror.show(new Map([[path.join(tree, name), Buffer.from('new')]]), [Buffer.from('"7.html"')]);
    const textsIn = (folder: string) =>
      ['big/a.html', 'big/sub/h.js'].map((name) => fs.readFileSync(path.join(folder, name), 'utf8'));
    show('big/a.html');
    expect(fs.readdirSync(path.join(mirror.home, 'big'))).toEqual(['7.html', 'a.html', 'sub']);
    expect(fs.readdirSync(mirror.home)).toEqual(['big', 'far', 'frame.html']);
    expect(textsIn(mirror.home)).toEqual(['new', 'old']);
    show('big/sub/h.js');
    expect([textsIn(mirror.home), textsIn(tree)]).toEqual([
      ['old', 'new'],
      ['old', 'old'],
    ]);
  },
);
