import fs from 'node:fs';
import path from 'node:path';
import { Command, InvalidArgumentError, Option } from 'commander';
import { RUNNERS } from '../model/verification.js';
import { DEFAULT_TARGET_BUILD, DEFAULT_TIMEOUT_MS, type RunOptions } from '../run/options.js';
import { stderr, stdout } from './output.js';
import { normaliseSpellings } from './spellings.js';

export interface Flags {
  paths: string[];
  file?: string;
  dir?: string;
  recursive?: boolean;
  pathsFrom?: string[];
  exclude?: string[];
  transform?: string[];
  root?: string;
  project?: RunOptions['project'];
  outputDir?: string;
  dryRun?: boolean;
  stdout?: boolean;
  check?: boolean;
  explain?: string;
  wpt?: string;
  report?: string[];
  quiet?: boolean;
  verbose?: boolean;
  jobs?: number;
  verify?: boolean;
  keepFailed?: boolean;
  recheck?: string | true;
  updatePins?: boolean;
  runner?: RunOptions['runner'];
  runnerArg?: string[];
  shell?: string;
  browser?: string;
  targetBuild: string;
  timeout: number;
}

const MIGRATION_ONLY = ['outputDir', 'stdout', 'check', 'explain', 'wpt', 'keepFailed', 'transform'];

const EPILOGUE = `
Examples:
  web-test-transformer fast/dom a.html              migrate in place, verified
  web-test-transformer fast/dom --dry-run           show the diff, write nothing
  web-test-transformer fast --report review.html    migrate, and write a page to review
  web-test-transformer fast/dom/a.html --recheck    verify it again after an edit by hand
  web-test-transformer --dir=fast --recursive --output_dir=out --noverify
  web-test-transformer --check new-test.html        fail if it uses js-test.js
  web-test-transformer 'fast/**/range-*.html' --exclude old
  git diff --cached --name-only --relative | web-test-transformer --check --paths-from -

--output_dir, --target_build, --noverify, --verify=false and --noquiet work too.

Exit codes: 0 nothing failed, 1 a page or the output failed, 2 the run could not start, 130 interrupted.`;

function positiveNumber(text: string): number {
  const value = Number(text);
  if (!(value > 0)) throw new InvalidArgumentError('It must be a number above 0.');
  return value;
}

function collect(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}

function addReport(file: string, earlier?: string[]): string[] {
  if (!['.json', '.html'].includes(path.extname(file).toLowerCase()))
    throw new InvalidArgumentError('It must end in .json or .html.');
  return collect(file, earlier);
}

function onlyOnce(value: string, earlier: string | undefined): string {
  if (earlier !== undefined)
    throw new InvalidArgumentError('This flag takes one path. Give several as plain arguments.');
  return value;
}

export function createCommand(version: string): Command {
  return new Command('web-test-transformer')
    .description(
      'Migrates browser tests from js-test.js to testharness.js, and verifies each by running both versions.',
    )
    .argument('[paths...]', 'pages, their scripts, globs, and folders to search with their subfolders')
    .optionsGroup('Input:')
    .addOption(new Option('--file <path>', 'one page').argParser(onlyOnce).conflicts('dir'))
    .option('--dir <path>', 'the pages directly in a folder', onlyOnce)
    .option('--recursive', 'with --dir, its subfolders too')
    .addOption(new Option('--no-recursive').hideHelp())
    .option(
      '--paths-from <file>',
      'read paths from a file, one a line, or from standard input for - (repeatable)',
      collect,
    )
    .option('--exclude <glob>', 'leave out the pages and folders that match (repeatable)', collect)
    .option('--transform <file>', 'first run this jscodeshift transform on each script (repeatable)', collect)
    .option('--root <path>', 'the top of the test tree (default: found from each page upward)')
    .addOption(
      new Option('--project <name>', 'whose conventions the tree follows (default: told from the tree)').choices([
        'chromium',
        'webkit',
      ]),
    )
    .optionsGroup('Output:')
    .option('--output-dir <path>', 'write the results here and leave the input alone')
    .addOption(new Option('--dry-run', 'write nothing, and print a unified diff').conflicts('outputDir'))
    .addOption(
      new Option('--stdout', 'write nothing, and print the one migrated page').conflicts([
        'outputDir',
        'dryRun',
        'dir',
      ]),
    )
    .addOption(
      new Option('--check', 'write nothing, and exit 1 if any page uses js-test.js').conflicts([
        'outputDir',
        'dryRun',
        'stdout',
      ]),
    )
    .addOption(
      new Option('--explain <page>', 'write nothing, and show what holds each line of the baseline, and why')
        .argParser(onlyOnce)
        .conflicts(['file', 'dir', 'pathsFrom', 'outputDir', 'dryRun', 'stdout', 'check', 'wpt', 'report']),
    )
    .addOption(
      new Option('--wpt <dir>', 'write the pages into this folder of a web-platform-tests checkout')
        .argParser(onlyOnce)
        .conflicts(['outputDir', 'stdout', 'check']),
    )
    .option('--report <file>', 'write a .json or .html report (repeatable)', addReport)
    .option('--verbose', 'list every page in the summary, and skipped files in an HTML report')
    .option('--quiet', 'print no summary and no progress')
    .addOption(new Option('--no-quiet').hideHelp())
    .optionsGroup('After migrating:')
    .addOption(
      new Option(
        '--recheck [revision]',
        'run migrated pages against their js-test versions in git (default: the last of each)',
      ).conflicts([...MIGRATION_ONLY, 'updatePins']),
    )
    .addOption(
      new Option('--update-pins', 'rewrite the dumps and lists of migrated pages from a run').conflicts(MIGRATION_ONLY),
    )
    .optionsGroup('Verification:')
    .option('--verify', 'run the old and the new page before writing (the default)')
    .option('--no-verify', 'write without running anything')
    .option('--keep-failed', 'write a page even if its two runs disagree')
    .addOption(
      new Option('--runner <name>', 'what runs the pages (default: the best that is at hand)').choices(RUNNERS),
    )
    .option('--runner-arg <argument>', 'pass this on to run_web_tests.py or run-webkit-tests (repeatable)', collect)
    .option('--shell <path>', 'the content_shell executable to use')
    .option('--browser <path>', 'the Chrome, Chromium or Edge executable to use')
    .option('--target-build <name>', 'the build under out/ that has content_shell', DEFAULT_TARGET_BUILD)
    .option('--timeout <seconds>', 'the time limit for one run of one page', positiveNumber, DEFAULT_TIMEOUT_MS / 1000)
    .optionsGroup('Other:')
    .option('--jobs <count>', 'the most threads that migrate (default: one a core, up to 8)', positiveNumber)
    .version(version, '-V, --version', 'print the version')
    .helpOption('-h, --help', 'print this help')
    .addHelpText('after', EPILOGUE)
    .showHelpAfterError('Run web-test-transformer --help for the flags and some examples.')
    .configureOutput({ writeOut: (text) => stdout.write(text), writeErr: (text) => stderr.write(text) })
    .exitOverride();
}

/** Throws a `CommanderError` once it has printed help, the version or a usage error. */
export function parseFlags(args: string[], version: string): Flags {
  const command = createCommand(version).parse(normaliseSpellings(args), { from: 'user' });
  const flags = { ...command.opts<Omit<Flags, 'paths'>>(), paths: command.args };
  const { recheck } = flags;
  if (recheck === '') command.error('error: The revision of --recheck is empty.');
  // In `--recheck fast/dom` the value is a path. No revision has a wildcard.
  const isPath = typeof recheck === 'string' && (fs.existsSync(recheck) || /[*?[]/.test(recheck));
  const isSpeltOut = args.includes(`--recheck=${recheck}`);
  return isPath && !isSpeltOut ? { ...flags, recheck: true, paths: [recheck, ...flags.paths] } : flags;
}
