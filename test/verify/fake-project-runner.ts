// Plays run_web_tests.py or run-webkit-tests: the flags, exit codes, JSON and text dumps of each.
// Pages run in a real content_shell where there is one, and else in a browser.
import fs from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { parseArgs } from 'node:util';
import { Launcher } from '../../src/verify/browser/launcher.js';
import { Scratch } from '../../src/verify/scratch.js';
import { shellCommand } from '../../src/verify/shell/command.js';
import { programBehind, withFonts } from '../../src/verify/shell/executable.js';
import { ShellProcess } from '../../src/verify/shell/process.js';
import { SiteServer } from '../../src/verify/site/server.js';

const root = process.cwd();
const isWebKit = path.basename(root) === 'LayoutTests';
const [text, flag] = [{ type: 'string' }, { type: 'boolean' }] as const;
const { values: flags } = parseArgs({
  options: {
    'test-list': text,
    'results-directory': text,
    'no-retry-failures': flag,
    'no-show-results': flag,
    'ignore-tests': { ...text, multiple: true },
    'exit-after-n-failures': text,
    'exit-after-n-crashes-or-timeouts': text,
    ...(isWebKit
      ? { 'no-new-test-results': flag, skipped: text, release: flag, debug: flag }
      : { target: { ...text, short: 't' }, 'json-test-results': text }),
  },
}) as { values: Record<string, string> };
const results = flags['results-directory']!;
const names = fs
  .readFileSync(flags['test-list']!, 'utf8')
  .split('\n')
  .filter((name) => name && !name.includes('resources/'));
fs.appendFileSync(path.join(root, '..', 'calls.log'), `${JSON.stringify({ names, flags })}\n`);
if (names.length === 0) {
  console.error('No tests to run.');
  process.exit(isWebKit ? 255 : 253);
}

async function inShell(shell: string) {
  const [{ folder }, server] = [new Scratch(), await SiteServer.start()];
  const executable = await withFonts(programBehind(shell), path.join(folder, 'bin'));
  const running = new ShellProcess(shellCommand(executable, folder, server.port));
  await running.ready();
  return {
    dump: async (url: string) => {
      const reply = await running.run(url, 60_000);
      return String(typeof reply === 'string' ? reply : reply.text).replace('Content-Type: text/plain\n', '');
    },
    stop: () => running.stop(),
  };
}

async function inBrowser() {
  const launcher = await Launcher.start(undefined);
  const page = await (await launcher.browser()).newPage();
  await page.addInitScript(`window.testRunner = { dumpAsText() {}, waitUntilDone() { this.waits = true; },
    notifyDone() { this.waits = false; } };`);
  let lines = '';
  page.on('console', (message) => (lines += `CONSOLE MESSAGE: ${message.text()}\n`));
  const dump = async (url: string) => {
    lines = '';
    await page.goto(url);
    await page.waitForFunction('!testRunner.waits');
    const shown = await page.evaluate<string>('document.documentElement.innerText');
    return `${lines}${shown}\n`;
  };
  return { dump, stop: () => launcher.close() };
}

const driver = await (process.env.STAND_IN_SHELL ? inShell(process.env.STAND_IN_SHELL) : inBrowser());
// Chromium's runner has a limit of its own unless it is given one. A small one stands for it.
const mostFailures = Number(flags['exit-after-n-failures'] ?? (isWebKit ? Infinity : 2));
interface Trie {
  [part: string]: Trie;
}
const tests: Trie = {};
let failures = 0;
for (const name of names) {
  if (failures >= mostFailures) break;
  const output = await driver.dump(pathToFileURL(path.join(root, name)).href);
  const baseline = path.join(root, name.replace(/\.html$/, '-expected.txt'));
  const passes = fs.existsSync(baseline)
    ? fs.readFileSync(baseline, 'utf8') === output
    : /^This is a testharness/m.test(output) && !output.includes('[FAIL]');
  if (passes && isWebKit) continue;

  const leaf = name.split('/').reduce((node, part) => (node[part] ??= {}), tests);
  Object.assign(leaf, { expected: 'PASS', actual: passes ? 'PASS' : isWebKit ? 'TEXT' : 'FAIL' });
  if (passes) continue;
  failures++;
  const artifact = path.join(isWebKit ? '' : 'layout-test-results', name.replace(/\.html$/, '-actual.txt'));
  fs.mkdirSync(path.dirname(path.join(results, artifact)), { recursive: true });
  fs.writeFileSync(path.join(results, artifact), output);
  if (!isWebKit) Object.assign(leaf, { artifacts: { actual_text: [artifact] } });
}
await driver.stop();

const interrupted = failures >= mostFailures;
const json = JSON.stringify({ version: isWebKit ? 4 : 3, interrupted, tests });
if (isWebKit) fs.writeFileSync(path.join(results, 'full_results.json'), `ADD_RESULTS(${json});`);
else fs.writeFileSync(flags['json-test-results']!, json);
process.exit(interrupted ? 251 : Math.min(failures, 101));
