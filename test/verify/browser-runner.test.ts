import { once } from 'node:events';
import fs from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import path from 'node:path';
import { afterAll, afterEach, beforeAll, describe, expect, it, vi } from 'vitest';
import type { Verifier } from '../../src/model/verification.js';
import { VerifierUnavailableError } from '../../src/verify/errors.js';
import { createVerifier } from '../../src/verify/index.js';
import {
  candidateOf,
  makeFolder,
  makeTree,
  newPage,
  oldPage,
  optionsFor as anyOptionsFor,
  pairOf,
  writeFiles,
} from './helpers.js';

const optionsFor: typeof anyOptionsFor = (tree, more) => anyOptionsFor(tree, { runner: 'browser', ...more });
const outside = makeFolder();
const root = makeTree(path.join(outside, 'tree'));
const passing = () => pairOf(root, 'shouldBe("1", "1");', 'test(() => assert_equals(1, 1), "a");');
afterEach(() => vi.unstubAllEnvs());

describe('what pages can reach', () => {
  let verifier: Verifier;
  beforeAll(async () => (verifier = await createVerifier(optionsFor(root))));
  afterAll(() => verifier.close());

  /** What `expression` resolves to in a page. */
  async function evaluate(expression: string) {
    const [verification] = await verifier.verify([
      pairOf(
        root,
        'testPassed("a");',
        `setup({ explicit_done: true }); (${expression}).then(value => { test(() => {}, String(value)); done(); });`,
      ),
    ]);
    return verification?.after?.results[0]?.name;
  }

  it('gives out nothing outside the root', async () => {
    writeFiles(outside, { 'private.txt': 'private', 'tree/public.txt': 'public' });
    fs.symlinkSync(outside, path.join(root, 'link'), 'junction');
    const urls = [
      '/public.txt',
      '/../private.txt',
      '/..%2fprivate.txt',
      '/%2e%2e%5cprivate.txt',
      '/link/private.txt',
      '/%00',
      '/%',
      '/resources/',
    ];
    const statuses = await evaluate(
      `Promise.all(${JSON.stringify(urls)}.map(url => fetch(url).then(response => response.status)))`,
    );
    expect(statuses).toBe('200,404,404,404,404,404,404,404');
  });

  it('lets no request through to another server', async () => {
    let connections = 0;
    const other = createServer((_request, response) => response.end()).on('connection', () => connections++);
    await once(other.listen(0, '127.0.0.1'), 'listening');
    const host = `127.0.0.1:${(other.address() as AddressInfo).port}`;
    const tried = await evaluate(`Promise.allSettled([
      fetch("http://${host}/", { mode: "no-cors" }),
      fetch("https://${host}/", { mode: "no-cors" }),
      new Promise(resolve => new WebSocket("ws://${host}/").onclose = resolve),
    ]).then(attempts => attempts.length)`);
    other.close();
    expect([tried, connections]).toEqual(['3', 0]);
  });

  it('serves pages under http/ with the aliases of the test server', async () => {
    const helper = '<script src="/resources/helper.js"></script>';
    const candidate = candidateOf(
      root,
      {
        'http/tests/a b#.html': helper + oldPage('shouldBe("helped", "location.host");', '/js-test-resources'),
        'http/tests/resources/helper.js': 'var helped = "127.0.0.1:8000";',
      },
      {
        'http/tests/a b#.html':
          helper + newPage('test(() => assert_equals(helped, location.host), "a");', '/resources'),
      },
    );
    expect(await verifier.verify([candidate])).toMatchObject([{ status: 'verified', after: { verdict: 'pass' } }]);
  });

  it("prefers the tree's own testharness.js", async () => {
    const own = makeTree();
    writeFiles(own, { 'resources/testharness.js': 'throw new Error("the own copy");' });
    const [verification] = await verifier.verify([pairOf(own, 'testPassed("a");', 'test(() => {}, "a");')]);
    expect(verification?.reason).toContain('the own copy');
  });
});

it('gives up on a page at the time limit', async () => {
  const verifier = await createVerifier(optionsFor(root, { timeoutMs: 300 }));
  const results = await verifier.verify([pairOf(root, 'jsTestIsAsync = true;', 'async_test("a");')]);
  await verifier.close();
  expect(results).toMatchObject([{ status: 'inconclusive', reason: 'The old page never ends in this browser.' }]);
});

it('rejects when aborted, and leaves no temporary file', async () => {
  const temporary = makeFolder();
  vi.stubEnv('TMPDIR', temporary);
  const controller = new AbortController();
  const verifier = await createVerifier(optionsFor(root, { signal: controller.signal, timeoutMs: 600_000 }));
  const hanging = pairOf(root, 'jsTestIsAsync = true;', 'async_test("a");');
  await expect(verifier.verify([hanging, passing()], () => controller.abort())).rejects.toThrow(/abort/);
  expect(fs.readdirSync(temporary)).toEqual([]);
});

describe('finding a browser', () => {
  it.runIf(process.platform === 'linux' && process.arch === 'x64')(
    'falls back to the embedded one, says so, and removes it afterwards',
    async () => {
      const temporary = makeFolder();
      vi.stubEnv('TMPDIR', temporary);
      vi.stubEnv('PATH', temporary);
      const verifier = await createVerifier(optionsFor(root));
      const hasWidth =
        '(document.body.appendChild(document.createElement("b")).innerText = "text", ' +
        'document.querySelector("b").offsetWidth > 0)';
      const results = await verifier.verify([
        pairOf(root, `shouldBeTrue('${hasWidth}');`, `test(() => assert_true(${hasWidth}), "a");`),
      ]);
      expect(fs.readdirSync(temporary)).toEqual([expect.stringMatching(/^web-test-transformer-/)]);
      expect(verifier.program).toEqual({ name: '@sparticuz/chromium', version: expect.stringMatching(/^\d+\./) });
      expect(verifier.warnings).toMatchObject([{ code: 'npm-browser' }]);
      await verifier.close();
      expect(results).toMatchObject([{ status: 'verified', after: { verdict: 'pass' } }]);
      expect(fs.readdirSync(temporary)).toEqual([]);
    },
  );

  it('names a --browser that does not exist', async () => {
    const error = await createVerifier(optionsFor(root, { browser: path.join(root, 'no-browser') })).catch(
      (thrown) => thrown,
    );
    expect(error).toBeInstanceOf(VerifierUnavailableError);
    expect(error.message).toMatch(/no-browser: no such file.*--noverify/);
  });

  it('says what to do when no browser starts', async () => {
    await expect(createVerifier(optionsFor(root, { browser: process.execPath }))).rejects.toThrow(
      /did not start: .*\nInstall Chrome.*--noverify/,
    );
  });
});
