// usage: npm run bench -- [TREE] [--scaling] [--pages N] [--checks N] [--size N] [--stages N] [--verified N] [--jobs N] [--runs N]
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { Command, InvalidArgumentError } from 'commander';
import { generatePage, generateTree } from './generate.js';
import { compare, measure, withUsage } from './measure.js';
import { plainRun, SHELL } from './plain-run.js';
import { INTRICATE_SHAPES, SHAPES } from './shapes.js';

const CLI = fileURLToPath(new URL('../../dist/cli.js', import.meta.url));
const FLOOR = fileURLToPath(new URL('floor.js', import.meta.url));
const START_UP_RUNS = 21;

function count(text) {
  if (!/^[1-9]\d*$/.test(text)) throw new InvalidArgumentError('It must be a whole number above 0.');
  return Number(text);
}

const command = new Command('npm run bench --')
  .argument('[tree]', 'a test tree, which is left untouched (default: a generated one)')
  .option('--scaling', 'measure ten times the pages, and a page of each shape at ten times the size, instead')
  .option('--pages <count>', 'pages in the generated tree', count, 4000)
  .option('--checks <count>', 'checks in each generated page', count, 30)
  .option('--size <count>', 'with --scaling, checks in the smaller page of each shape', count, 2000)
  .option('--stages <count>', 'with --scaling, stages in the smaller page of each intricate shape', count, 20)
  .option('--verified <count>', 'the most pages to time a verified run on', count, 200)
  .option('--jobs <count>', 'passed to the command', count)
  .option('--runs <count>', 'runs to take the median of', count, 3)
  .parse();
const { scaling, pages, checks, size, stages, verified, jobs, runs } = command.opts();
const [given] = command.args;
if (scaling && given) command.error('error: --scaling generates its trees, so it takes none.');
const scratch = fs.mkdtempSync(path.join(os.tmpdir(), 'wtt-bench-'));

const print = (label, text) => console.log(`${label.padEnd(26)}${text}`);
const timeOf = ({ seconds }) => (seconds < 1 ? `${Math.round(seconds * 1000)} ms` : `${seconds.toFixed(2)} s`);
const ratioOf = (a, b, field = 'seconds') => (a[field] / b[field]).toFixed(1);

function generated(generate, ...settings) {
  const tree = fs.mkdtempSync(path.join(scratch, 'tree-'));
  generate(tree, ...settings);
  return tree;
}

function migration(input) {
  const output = fs.mkdtempSync(path.join(scratch, 'out-'));
  return [CLI, input, '--noverify', '--quiet', '--output_dir', output, ...(jobs ? ['--jobs', `${jobs}`] : [])];
}

/** An untimed run, which also warms the disk cache. */
function listJsTestPages(tree) {
  const report = path.join(scratch, 'report.json');
  measure([...migration(tree), '--report', report]);
  const found = JSON.parse(fs.readFileSync(report, 'utf8')).pages.filter((page) => page.status !== 'skipped');
  if (found.length === 0) throw new Error(`${tree} has no js-test pages.`);
  return found;
}

async function benchTree(tree) {
  const found = listJsTestPages(tree);
  const migrated = found.filter((page) => page.status === 'completed');
  print('Pages', `${found.length} js-test pages, ${migrated.length} migrated`);
  const [tool, floor] = compare(
    runs,
    () => withUsage(migration(tree)),
    () => withUsage([FLOOR, tree]),
  );
  print('Migration', `${timeOf(tool)}, ${Math.round(found.length / tool.seconds)} pages a second`);
  print('Parse only', timeOf(floor));
  print('Ratio', `${ratioOf(tool, floor)} (${ratioOf(tool, floor, 'cpuSeconds')} in processor time)`);
  print('Peak memory', `${Math.round(tool.megabytes)} MB`);
  // A page with helpers would time the scan of the tree as well.
  const standsAlone = (page) => page.files.every((file) => file.path === page.path || file.action === 'keep');
  benchOneFile((migrated.find(standsAlone) ?? found[0]).path);
  await benchVerification(migrated.map((page) => path.resolve(page.path)));
}

async function benchVerification(migrated) {
  // A plain run has no server for the pages that need one.
  const fromDisk = migrated.filter((page) => !page.includes(path.join(path.sep, 'http', 'tests', path.sep)));
  const stride = Math.ceil(fromDisk.length / verified);
  const sample = fromDisk.filter((_, index) => index % stride === 0);
  if (sample.length === 0) return;
  const [list, report] = ['pages.txt', 'verified.json'].map((name) => path.join(scratch, name));
  fs.writeFileSync(list, sample.map((page) => `${page}\0`).join(''));
  const runner = SHELL ? ['--runner', 'shell', '--shell', SHELL] : ['--runner', 'browser'];
  const args = [CLI, '--paths-from', list, '--dry-run', '--quiet', '--report', report, ...runner];

  const rounds = [];
  while (rounds.length < runs) rounds.push({ tool: measure(args), plain: await plainRun(sample) });
  const ratio = ({ tool, plain }) => tool.seconds / plain.seconds;
  const { tool, plain } = rounds.sort((a, b) => ratio(a) - ratio(b))[runs >> 1];
  const { totals } = JSON.parse(fs.readFileSync(report, 'utf8'));
  print('Verified run', `${timeOf(tool)} in the ${runner[1]}, ${totals.verified} of ${sample.length} pages verified`);
  print('Plain run', `${timeOf(plain)}, ${plain.ended} of the old pages ran to their end`);
  print('Ratio', ratioOf(tool, plain));
}

function benchOneFile(page) {
  const [tool, empty] = compare(
    START_UP_RUNS,
    () => migration(page),
    () => ['-e', ''],
  );
  print('One file', `${timeOf(tool)}, ${ratioOf(tool, empty)} times an empty node (${path.basename(page)})`);
}

function benchGrowth(noun, count, treeOf) {
  const trees = [treeOf(count), treeOf(10 * count)];
  // A page that is declined would be quick for the wrong reason.
  const declined = trees.flatMap(listJsTestPages).find((page) => page.refusal);
  if (declined) throw new Error(`A page of the shape "${noun}" was declined: ${declined.refusal.message}`);
  const [small, large] = compare(runs, ...trees.map((tree) => () => withUsage(migration(tree))));
  const time = `${ratioOf(large, small)} times as long (${count} in ${timeOf(small)}, ${10 * count} in ${timeOf(large)})`;
  const memory = `${ratioOf(large, small, 'megabytes')} times the memory (${Math.round(large.megabytes)} MB)`;
  print(`Tenfold ${noun}`, `${time}, ${memory}`);
}

try {
  print('Machine', `${os.availableParallelism()} cores, ${os.cpus()[0]?.model}, Node ${process.version}`);
  if (scaling) {
    benchGrowth('pages', pages, (count) => generated(generateTree, count, checks));
    for (const [name, shape] of Object.entries(SHAPES))
      benchGrowth(name, size, (count) => generated(generatePage, shape(count)));
    for (const [name, shape] of Object.entries(INTRICATE_SHAPES))
      benchGrowth(name, stages, (count) => generated(generatePage, shape(count)));
  } else {
    // npm runs scripts from the project's folder, not from where it was typed.
    await benchTree(given ? path.resolve(process.env.INIT_CWD ?? '.', given) : generated(generateTree, pages, checks));
  }
} catch (error) {
  console.error(error.message);
  process.exitCode = 1;
} finally {
  fs.rmSync(scratch, { recursive: true, force: true });
}
