// Plays run_web_tests.py or run-webkit-tests: the flags, exit codes, JSON and text dumps of each.
import fs from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { parseArgs } from 'node:util';
import { startDriver } from './fake-driver.js';
import { chromiumRules, webkitRules } from './fake-rules.js';

const root = process.cwd();
const isWebKit = path.basename(root) === 'LayoutTests';
const [text, flag] = [{ type: 'string' }, { type: 'boolean' }] as const;
const { values: flags, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    'test-list': text,
    'results-directory': text,
    'reset-results': flag,
    'no-retry-failures': flag,
    'no-show-results': flag,
    'ignore-tests': { ...text, multiple: true },
    'exit-after-n-failures': text,
    'exit-after-n-crashes-or-timeouts': text,
    ...(isWebKit
      ? { 'no-new-test-results': flag, 'no-build': flag, skipped: text, release: flag, debug: flag, wpe: flag }
      : { target: { ...text, short: 't' }, 'json-test-results': text, 'disable-breakpad': flag, 'timeout-ms': text }),
  },
}) as { values: Record<string, string>; positionals: string[] };

function giveUp(message: string, code: number): never {
  console.error(message);
  process.exit(code);
}

const results = flags['results-directory'] ?? path.join(root, '..', 'results');
const rules = isWebKit ? webkitRules(flags.wpe ? 'wpe' : 'gtk', flags.skipped === 'ignore') : chromiumRules();
const listed = flags['test-list'] ? fs.readFileSync(flags['test-list'], 'utf8').split('\n') : [];
const names = [...positionals, ...listed].filter((name) => name && !name.includes('resources/') && rules.locate(name));
fs.appendFileSync(path.join(root, '..', 'calls.log'), `${JSON.stringify({ names, flags })}\n`);
if (names.length === 0) giveUp('No tests to run.', isWebKit ? 255 : 253);
if (isWebKit && !flags['no-build']) giveUp('Building WebKit takes an hour.', 254);
if (!isWebKit && !fs.existsSync(`../../../out/${flags.target}/image_diff`)) giveUp('Unable to find image_diff', 255);

interface Trie {
  [part: string]: Trie;
}
const leafIn = (trie: Trie, name: string) => name.split('/').reduce((node, part) => (node[part] ??= {}), trie);
const [tests, stats]: [Trie, Trie] = [{}, {}];
// Chromium's runner has a limit of its own unless it is given one. A small one stands for it.
const mostFailures = Number(flags['exit-after-n-failures'] ?? (isWebKit ? Infinity : 2));
let failures = 0;
const driver = await startDriver();
for (const name of names) {
  if (failures >= mostFailures) break;
  const { page, query } = rules.locate(name)!;
  // Such a page stands for one that needs more than the usual six seconds.
  if (name.includes('slow') && Number(flags['timeout-ms'] ?? 0) <= 6000) {
    Object.assign(leafIn(tests, name), { expected: 'PASS', actual: 'TIMEOUT' });
    continue;
  }
  const dump = await driver.dump(pathToFileURL(page).href + query);
  const output = rules.textOf(dump.text);
  if (flags['reset-results']) rules.reset(name, output);
  const lacksImage = !isWebKit && dump.hasPixels && !fs.existsSync(page.replace(/\.html$/, '-expected.png'));
  const passes = rules.passes(name, output) && !lacksImage;
  Object.assign(leafIn(stats, name), { results: [0, 0, process.pid, 1, 1] });
  if (passes && isWebKit) continue;

  const leaf = leafIn(tests, name);
  Object.assign(leaf, { expected: 'PASS', actual: passes ? 'PASS' : isWebKit ? 'TEXT' : 'FAIL' });
  if (passes) continue;
  failures++;
  console.error(`${name} failed unexpectedly`);
  const artifact = path.join(isWebKit ? '' : 'layout-test-results', name.replace(/\.html$/, '-actual.txt'));
  fs.mkdirSync(path.dirname(path.join(results, artifact)), { recursive: true });
  fs.writeFileSync(path.join(results, artifact), output);
  if (!isWebKit)
    Object.assign(leaf, { artifacts: { actual_text: [artifact] } }, lacksImage && { is_missing_image: true });
}
await driver.stop();

const interrupted = failures >= mostFailures;
const json = JSON.stringify({ version: isWebKit ? 4 : 3, interrupted, tests });
fs.mkdirSync(results, { recursive: true });
if (isWebKit) {
  fs.writeFileSync(path.join(results, 'full_results.json'), `ADD_RESULTS(${json});`);
  fs.writeFileSync(path.join(results, 'stats.json'), JSON.stringify(stats));
} else if (flags['json-test-results']) fs.writeFileSync(flags['json-test-results'], json);
process.exit(interrupted ? 251 : Math.min(failures, 101));
