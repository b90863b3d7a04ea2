// Plays Chromium's run_web_tests.py: its flags, exit codes, JSON and text dumps, with a real browser for content_shell.
import fs from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { parseArgs } from 'node:util';
import { Launcher } from '../../src/verify/browser/launcher.js';

const { values: flags } = parseArgs({
  options: {
    target: { type: 'string', short: 't' },
    'test-list': { type: 'string' },
    'json-test-results': { type: 'string' },
    'results-directory': { type: 'string' },
    'no-retry-failures': { type: 'boolean' },
    'no-show-results': { type: 'boolean' },
  },
});
const root = process.cwd();
const names = fs
  .readFileSync(flags['test-list']!, 'utf8')
  .split('\n')
  .filter((name) => name && !name.includes('resources/'));
fs.appendFileSync(path.join(root, '..', 'calls.log'), `${flags.target} ${names.length}\n`);
if (names.length === 0) process.exit(253);

const launcher = await Launcher.start(undefined);
const page = await (await launcher.browser()).newPage();
let consoleLines = '';
page.on('console', (message) => (consoleLines += `CONSOLE MESSAGE: ${message.text()}\n`));

interface Trie {
  [part: string]: Trie;
}
const tests: Trie = {};
let regressions = 0;
for (const name of names) {
  consoleLines = '';
  await page.goto(pathToFileURL(path.join(root, name)).href);
  const text = await page.evaluate<string>('window.report ?? document.documentElement.innerText');
  const output = consoleLines + text;
  const baseline = path.join(root, name.replace(/\.html$/, '-expected.txt'));
  const passes = fs.existsSync(baseline)
    ? fs.readFileSync(baseline, 'utf8') === output
    : /^This is a testharness/.test(text) && !text.includes('[FAIL]');

  const leaf = name.split('/').reduce((node, part) => (node[part] ??= {}), tests);
  Object.assign(leaf, { expected: 'PASS', actual: passes ? 'PASS' : 'FAIL' });
  if (passes) continue;
  regressions++;
  const artifact = path.join('layout-test-results', name.replace(/\.html$/, '-actual.txt'));
  fs.mkdirSync(path.dirname(path.join(flags['results-directory']!, artifact)), { recursive: true });
  fs.writeFileSync(path.join(flags['results-directory']!, artifact), output);
  Object.assign(leaf, { is_unexpected: true, is_regression: true, artifacts: { actual_text: [artifact] } });
}
await launcher.close();
fs.writeFileSync(
  flags['json-test-results']!,
  JSON.stringify({ version: 3, interrupted: false, path_delimiter: '/', tests }),
);
process.exit(Math.min(regressions, 101));
