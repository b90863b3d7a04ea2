import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { describe, expect, it, vi } from 'vitest';
import { packagedTestharness } from '../../src/verify/browser/packaged-harness.js';
import { splitIntoBatches } from '../../src/verify/chromium/batches.js';
import { observeResult } from '../../src/verify/chromium/read-output.js';
import { VerifierUnavailableError } from '../../src/verify/errors.js';
import { createVerifier } from '../../src/verify/index.js';
import { recoverTree } from '../../src/verify/recover.js';
import { candidateOf, makeFolder, makeTree, optionsFor, pairOf, snapshot, writeFiles } from './helpers.js';

const tsx = pathToFileURL(createRequire(import.meta.url).resolve('tsx')).href;
const urlOf = (relative: string) => JSON.stringify(new URL(relative, import.meta.url).href);

const REPORTER = `setup({ output: false });
add_completion_callback(tests => {
  const failures = tests.filter(t => t.status).map(t => "[FAIL] " + t.name + "\\n  " + t.message + "\\n");
  window.report = "This is a testharness.js-based test.\\n" + failures.join("") +
    "Harness: the test ran to completion.\\n";
});`;

/** A checkout whose run_web_tests.py is the given JavaScript. */
function makeCheckout(script = `import(${urlOf('fake-run-web-tests.ts')});`) {
  const src = path.join(makeFolder(), 'my src');
  const root = makeTree(path.join(src, 'third_party', 'blink', 'web_tests'));
  writeFiles(root, {
    'resources/testharness.js': packagedTestharness(),
    'resources/testharnessreport.js': REPORTER,
    '../tools/main.cjs': script,
    '../tools/run_web_tests.py': `#!/bin/sh
exec "${process.execPath}" --import "${tsx}" "$(dirname "$0")/main.cjs" "$@"
`,
    '../../../out/Default/args.gn': '',
  });
  fs.chmodSync(path.join(root, '../tools/run_web_tests.py'), 0o755);
  return root;
}
const passing = (root: string) => pairOf(root, 'shouldBe("1", "1");', 'test(() => assert_equals(1, 1), "a");');

describe.skipIf(process.platform === 'win32')('the Chromium runner', () => {
  it('verifies in two batches, runs disagreements again, and leaves the tree as it was', async () => {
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
      { status: 'mismatch', reason: expect.stringMatching(/Only 1 of 2 checks.*: 2$/) },
      { status: 'inconclusive', reason: expect.stringContaining('contradicts its baseline') },
      { status: 'inconclusive', reason: 'run_web_tests.py does not run this page.' },
    ]);
    expect(results[0]!.baseline).toBeUndefined();
    expect(String(results[1]!.baseline)).toBe(
      'This is a testharness.js-based test.\n[FAIL] a\n  assert_equals: expected 2 but got 1\n' +
        'Harness: the test ran to completion.\n',
    );
    expect(fs.readFileSync(path.join(root, '../calls.log'), 'utf8')).toBe(
      'Default 4\nDefault 4\nDefault 1\nDefault 1\n',
    );
    expect(snapshot(root)).toEqual(before);
  });

  it.each([252, 130, 0])('reports exit code %i with no results, and restores the tree', async (code) => {
    const root = makeCheckout(`console.error("no content_shell"); process.exitCode = ${code};`);
    const candidate = passing(root);
    const before = snapshot(root);
    const verifier = await createVerifier(optionsFor(root));
    await expect(verifier.verify([candidate])).rejects.toThrow(new RegExp(`exited with ${code}.*\\nno content_shell`));
    expect(snapshot(root)).toEqual(before);
  });

  it('stops the runner and restores the tree when aborted', async () => {
    const root = makeCheckout(
      'require("fs").writeFileSync("../pid", String(process.pid)); setInterval(() => {}, 1000);',
    );
    const candidate = passing(root);
    const before = snapshot(root);
    const controller = new AbortController();
    const verifying = (await createVerifier(optionsFor(root, { signal: controller.signal }))).verify([candidate]);
    const pid = await vi.waitUntil(
      () => fs.existsSync(`${root}/../pid`) && Number(fs.readFileSync(`${root}/../pid`, 'utf8')),
      60_000,
    );
    controller.abort();
    await expect(verifying).rejects.toThrow(/abort/);
    expect(() => process.kill(pid, 0)).toThrow(/ESRCH/);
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

describe('recoverTree', () => {
  function killedTree() {
    const root = makeFolder();
    writeFiles(root, { 'a.html': 'old a', 'b.html': 'old b' });
    const before = snapshot(root);
    const script = `const { withOverlay } = await import(${urlOf('../../src/verify/chromium/overlay.ts')});
      const files = ["a.html", "b.html", "added.js"].map(name => [process.cwd() + "/" + name, Buffer.from("new")]);
      await withOverlay(process.cwd(), new Map(files), () => process.kill(process.pid, "SIGKILL"));`;
    spawnSync(process.execPath, ['--import', tsx, '--input-type=module', '-e', script], { cwd: root });
    expect(fs.readFileSync(path.join(root, 'a.html'), 'utf8')).toBe('new');
    return { root, before };
  }
  const writeJournal = (root: string, journal: object) =>
    writeFiles(root, { '.web-test-transformer-verifying/journal.json': JSON.stringify(journal) });

  it('restores the tree after a kill', () => {
    const { root, before } = killedTree();
    expect(recoverTree(root)).toMatchObject([{ code: 'tree-restored' }]);
    expect(snapshot(root)).toEqual(before);
    expect(recoverTree(root)).toEqual([]);
  });

  it('keeps both versions of a file that was edited since', () => {
    const { root } = killedTree();
    writeFiles(root, { 'b.html': 'edited' });
    expect(recoverTree(root)).toContainEqual(expect.objectContaining({ code: 'edited-while-verifying' }));
    expect(snapshot(root).map(([name, , text]) => [name, text])).toEqual([
      ['a.html', 'old a'],
      ['b.html', 'edited'],
      ['b.html.before-verification', 'old b'],
    ]);
  });

  it('leaves a run that is still going alone', () => {
    const root = makeFolder();
    writeJournal(root, { pid: process.ppid, files: [] });
    expect(() => recoverTree(root)).toThrow(/another run/);
  });

  it('refuses a journal that points outside the tree', () => {
    const root = makeFolder();
    writeJournal(root, { pid: process.pid, files: [{ name: '../elsewhere', hash: '' }] });
    expect(() => recoverTree(root)).toThrow(/journal\.json.*outside the tree/);
  });
});

it('splits a batch only where two candidates want different bytes at one path', () => {
  const wanting = (page: string, helper: string) => ({
    page,
    root: '/',
    files: new Map([
      [page, Buffer.from(page)],
      ['/helper.js', Buffer.from(helper)],
    ]),
  });
  const batches = splitIntoBatches([wanting('/a', 'x'), wanting('/b', 'y'), wanting('/c', 'x')]);
  expect(batches.map(({ candidates }) => candidates.map(({ page }) => page))).toEqual([['/a', '/c'], ['/b']]);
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
