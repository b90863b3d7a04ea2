import fs from 'node:fs';
import { expect, test } from 'vitest';
import { createCommand, parseFlags } from '../../src/cli/flags.js';
import { runOptionsOf } from '../../src/cli/run-options.js';

const optionsOf = (line: string) => runOptionsOf(parseFlags(line.split(' '), '0'));
const doc = (name: string) => fs.readFileSync(new URL(`../../docs/${name}`, import.meta.url), 'utf8');

test.each([
  ['--file a.html', { paths: ['a.html'], verify: true, targetBuild: 'Default' }],
  [
    '--dir=d --output_dir=o --target_build Release',
    { paths: ['d'], recursive: false, outputDir: 'o', targetBuild: 'Release' },
  ],
  ['--dir d --recursive --output-dir o', { recursive: true, outputDir: 'o' }],
  ['d a.html', { paths: ['d', 'a.html'], recursive: true }],
  ['a --noverify', { verify: false }],
  ['a --no-verify', { verify: false }],
  ['a --verify=false', { verify: false }],
  ['--verify false a', { verify: false, paths: ['a'] }],
  ['--noverify --verify=true a', { verify: true }],
  ['--verify a', { verify: true, paths: ['a'] }],
  ['-- --noverify', { verify: true, paths: ['--noverify'] }],
  ['a --timeout 1.5 --jobs=2', { timeoutMs: 1500, jobs: 2 }],
  ['a --runner shell --shell s --project webkit', { runner: 'shell', shell: 's', project: 'webkit' }],
  ['a --check', { dryRun: true, verify: false, keepContents: false, recover: false }],
  ['a --recheck', { recheck: true, paths: ['a'] }],
  ['--recheck origin/main a', { recheck: 'origin/main', paths: ['a'] }],
  ['--recheck docs a', { recheck: true, paths: ['docs', 'a'] }],
  ['--recheck=docs a', { recheck: 'docs', paths: ['a'] }],
  ['a --update-pins --dry-run', { updatePins: true, dryRun: true }],
  ['a --noverify', { keepLedgers: false }],
  ['a --report r.json', { keepContents: false, keepLedgers: true }],
  ['a --report r.json --report r.html', { keepContents: true }],
])('%s', (line, expected) => {
  expect(optionsOf(line)).toMatchObject(expected);
});

test('the last of --quiet and --noquiet wins', () => {
  expect([['--quiet'], ['--quiet', '--noquiet']].map((args) => parseFlags(args, '0').quiet)).toEqual([true, false]);
});

test('the docs have every flag,', () => {
  const flags = createCommand('0').options.filter((option) => !option.hidden);
  for (const { long } of flags) expect(doc('command.md')).toContain(`\`${long}`);
});
