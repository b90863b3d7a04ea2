import fs from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { packagedTestharness } from '../../src/verify/browser/packaged-harness.js';
import { CHROMIUM_REPORTER, makeFolder, makeTree, SHELL, writeFiles } from './helpers.js';

const tsx = pathToFileURL(createRequire(import.meta.url).resolve('tsx')).href;
const urlOf = (relative: string) => JSON.stringify(new URL(relative, import.meta.url).href);

const STAND_IN = `import(${urlOf('fake-project-runner.ts')});`;

const WEBKIT_REPORTER = `setup({ output: false }); testRunner.dumpAsText(); testRunner.waitUntilDone();
add_completion_callback(tests => {
  const lines = tests.map(t => (t.status ? "FAIL " : "PASS ") + t.name + " " + (t.message ?? ""));
  document.body.appendChild(document.createElement("pre")).textContent = lines.join("\\n");
  testRunner.notifyDone();
});`;

/** Gives the tree a test runner at `script` that is the given JavaScript. */
function addRunner(root: string, script: string, code: string, reporter: string) {
  writeFiles(makeTree(root), {
    'resources/testharness.js': packagedTestharness(),
    'resources/testharnessreport.js': reporter,
    [`${script}.cjs`]: code,
    [script]: `#!/bin/sh
STAND_IN_SHELL="${SHELL ?? ''}" exec "${process.execPath}" --import "${tsx}" "$0.cjs" "$@"
`,
  });
  fs.chmodSync(path.join(root, script), 0o755);
  return root;
}

export function makeCheckout(code = STAND_IN) {
  const root = path.join(makeFolder(), 'my src', 'third_party', 'blink', 'web_tests');
  for (const name of ['content_shell', 'image_diff', 'dump_syms', 'minidump_stackwalk'])
    writeFiles(root, { [`../../../out/Default/${name}`]: '' });
  return addRunner(root, '../tools/run_web_tests.py', code, CHROMIUM_REPORTER);
}

export const makeWebKit = () =>
  addRunner(path.join(makeFolder(), 'LayoutTests'), '../Tools/Scripts/run-webkit-tests', STAND_IN, WEBKIT_REPORTER);

export const callsIn = (root: string) =>
  fs
    .readFileSync(path.join(root, '../calls.log'), 'utf8')
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
