import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { afterAll } from 'vitest';
import type { Span } from '../../src/model/ledger.js';
import type { Candidate, VerifierOptions } from '../../src/model/verification.js';
import { placesOnPath } from '../../src/verify/search-path.js';

export const SHELL = placesOnPath(['content_shell', 'chromium-shell'], process.platform, process.env).find(
  fs.existsSync,
);
if (!SHELL) console.warn('Skipping the tests that need a content_shell. On Debian: apt-get install chromium-shell');

type Files = Record<string, string | Uint8Array>;

const folders: string[] = [];
afterAll(() => folders.forEach((folder) => fs.rmSync(folder, { recursive: true, force: true })));

export function makeFolder() {
  folders.push(fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), 'verify-test-'))));
  return folders.at(-1)!;
}

export function writeFiles(root: string, files: Files) {
  for (const [name, content] of Object.entries(files)) {
    fs.mkdirSync(path.dirname(path.join(root, name)), { recursive: true });
    fs.writeFileSync(path.join(root, name), content);
  }
}

/** A tree with the js-test.js stand-in and no testharness.js. */
export function makeTree(root = makeFolder()) {
  writeFiles(root, {
    'resources/js-test.js': fs.readFileSync(new URL('../../fixtures/demo/resources/js-test.js', import.meta.url)),
  });
  return root;
}

export function snapshot(root: string) {
  const names = fs.readdirSync(root, { recursive: true, encoding: 'utf8' }).sort();
  return names.map((name) => {
    const file = path.join(root, name);
    const stat = fs.statSync(file);
    return [name, stat.mode, stat.isFile() && fs.readFileSync(file, 'utf8')];
  });
}

export const oldPage = (script: string, resources = '../resources') => `<!DOCTYPE html>
<script src="${resources}/js-test.js"></script>
<body><script>
${script}
</script>`;

export const newPage = (script: string, resources = '../resources') => `<!DOCTYPE html>
<script src="${resources}/testharness.js"></script>
<script src="${resources}/testharnessreport.js"></script>
<body><script>
${script}
</script>`;

/** Writes the old files and returns a candidate with the new ones. The first old file is the page. */
export function candidateOf(root: string, before: Files, after: Files) {
  writeFiles(root, before);
  const files = new Map(Object.entries(after).map(([name, text]) => [path.join(root, name), Buffer.from(text)]));
  return { root, page: path.join(root, Object.keys(before)[0]!), files };
}

let pages = 0;
export function pairOf(root: string, before: string, after: string, baseline?: string) {
  const stem = `fast/page-${++pages}`;
  const old = {
    [`${stem}.html`]: oldPage(before),
    ...(baseline !== undefined && { [`${stem}-expected.txt`]: baseline }),
  };
  return candidateOf(root, old, { [`${stem}.html`]: newPage(after) });
}

export const optionsFor = (root: string, more: Partial<VerifierOptions> = {}) => ({
  root,
  targetBuild: 'Default',
  timeoutMs: 60_000,
  ...more,
});

/** Where `code` is in the old or the new version of a file. */
export function spanOf(candidate: Candidate, side: 'old' | 'new', code: string, file = candidate.page): Span {
  const text = String(side === 'new' ? candidate.files.get(file) : fs.readFileSync(file));
  if (!text.includes(code)) throw new Error(`${file} lacks ${code}`);
  const [start, end] = [0, code.length].map((more) => text.slice(0, text.indexOf(code) + more).split('\n'));
  const columnOf = (lines: string[]) => lines.at(-1)!.length + 1;
  return { file, line: start!.length, column: columnOf(start!), endLine: end!.length, endColumn: columnOf(end!) };
}

type Pair = [site: string, counterpart: string, ...assertions: string[]];

/** The candidate with a ledger whose spans are given by their code. */
export function withLedger(candidate: Candidate, pairs: Pair[], pins: string[] = [], file = candidate.page): Candidate {
  const ledger = {
    hasBaseline: false,
    rows: [],
    pairs: pairs.map(([site, counterpart, ...assertions]) => ({
      site: spanOf(candidate, 'old', site, file),
      counterpart: spanOf(candidate, 'new', counterpart, file),
      assertions,
    })),
    pins: pins.map((pin) => spanOf(candidate, 'new', pin, file)),
  };
  return { ...candidate, ledger };
}

/** The text of a js-test page that prints these lines and ends well. */
export const baselineWith = (...lines: string[]) =>
  [...lines, 'PASS successfullyParsed is true', '', 'TEST COMPLETE', ''].join('\n');

/** Prints what Chromium's testharnessreport.js prints. */
export const CHROMIUM_REPORTER = `setup({ output: false }); testRunner.dumpAsText(); testRunner.waitUntilDone();
add_completion_callback(tests => {
  const failures = tests.filter(t => t.status).map(t => "[FAIL] " + t.name + "\\n  " + t.message + "\\n");
  document.body.appendChild(document.createElement("pre")).textContent =
    "This is a testharness.js-based test.\\n" + failures.join("") + "Harness: the test ran to completion.\\n";
  testRunner.notifyDone();
});`;
