// usage: npm run bench -- [TREE] [--pages N] [--checks N] [--jobs N] [--runs N]
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { Command, InvalidArgumentError } from 'commander';
import { generateTree } from './generate.js';

const CLI = fileURLToPath(new URL('../../dist/cli.js', import.meta.url));
const FLOOR = fileURLToPath(new URL('floor.js', import.meta.url));
const REPORT_MEMORY = new URL('report-memory.js', import.meta.url).href;
const START_UP_RUNS = 11;

function count(text) {
  if (!/^[1-9]\d*$/.test(text)) throw new InvalidArgumentError('It must be a whole number above 0.');
  return Number(text);
}

const command = new Command('npm run bench --')
  .argument('[tree]', 'a test tree, which is left untouched (default: a generated one)')
  .option('--pages <count>', 'pages in the generated tree', count, 4000)
  .option('--checks <count>', 'checks in each generated page', count, 30)
  .option('--jobs <count>', 'passed to the command', count)
  .option('--runs <count>', 'runs to take the median of', count, 3)
  .parse();
const { pages, checks, jobs, runs } = command.opts();
const scratch = fs.mkdtempSync(path.join(os.tmpdir(), 'wtt-bench-'));

function measure(args) {
  const started = performance.now();
  const { status, output } = spawnSync(process.execPath, args, {
    stdio: ['ignore', 'ignore', 'inherit', 'pipe'],
    encoding: 'utf8',
  });
  // From the command, exit code 1 only says that some page was declined.
  if (status !== 0 && !(status === 1 && args.includes(CLI)))
    throw new Error(`node ${args.join(' ')} ended with ${status}`);
  return { seconds: (performance.now() - started) / 1000, megabytes: Number(output[3]) / 1024 };
}

let outputs = 0;
function migration(input) {
  return [
    CLI,
    input,
    '--noverify',
    '--quiet',
    '--output_dir',
    path.join(scratch, `out-${outputs++}`),
    ...(jobs ? ['--jobs', `${jobs}`] : []),
  ];
}

/** Alternates the two commands, so that a busy moment slows both. */
function compare(times, argsOfTool, argsOfReference) {
  const samples = Array.from({ length: times }, () => [measure(argsOfTool()), measure(argsOfReference)]);
  const median = (side) => samples.map((pair) => pair[side].seconds).sort((a, b) => a - b)[times >> 1];
  return { tool: median(0), reference: median(1), megabytes: Math.max(...samples.map(([tool]) => tool.megabytes)) };
}

/** An untimed run, which also warms the disk cache. */
function listJsTestPages(tree) {
  const report = path.join(scratch, 'report.json');
  measure([...migration(tree), '--report', report]);
  const found = JSON.parse(fs.readFileSync(report, 'utf8')).pages.filter((page) => page.status !== 'skipped');
  if (found.length === 0) throw new Error(`${tree} has no js-test pages.`);
  return found;
}

try {
  // npm runs scripts from the project's folder, not from where it was typed.
  const tree = command.args[0]
    ? path.resolve(process.env.INIT_CWD ?? '.', command.args[0])
    : path.join(scratch, 'tree');
  if (!command.args[0]) generateTree(tree, pages, checks);
  const found = listJsTestPages(tree);
  const migrated = found.filter((page) => page.status === 'completed');
  const whole = compare(runs, () => ['--import', REPORT_MEMORY, ...migration(tree)], [FLOOR, tree]);
  // A page with helpers would time the scan of the tree as well.
  const single =
    migrated.find((page) => page.files.every((file) => file.path === page.path || file.action === 'keep')) ?? found[0];
  const one = compare(START_UP_RUNS, () => migration(single.path), ['-e', '']);
  const startUps = (one.tool / one.reference).toFixed(1);
  console.log(`Machine      ${os.availableParallelism()} cores, ${os.cpus()[0]?.model}, Node ${process.version}
Pages        ${found.length} js-test pages, ${migrated.length} migrated
Migration    ${whole.tool.toFixed(2)} s, ${Math.round(found.length / whole.tool)} pages a second
Parse only   ${whole.reference.toFixed(2)} s
Ratio        ${(whole.tool / whole.reference).toFixed(2)}
Peak memory  ${Math.round(whole.megabytes)} MB
One file     ${Math.round(one.tool * 1000)} ms, ${startUps} times an empty node (${path.basename(single.path)})`);
} catch (error) {
  console.error(error.message);
  process.exitCode = 1;
} finally {
  fs.rmSync(scratch, { recursive: true, force: true });
}
