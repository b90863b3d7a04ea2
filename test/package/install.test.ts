import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { SAMPLE } from '../cli/sample.js';
import { folderWith } from '../run/tree.js';

const project = path.resolve(import.meta.dirname, '../..');
const scratch = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), 'wtt-package-')));
const installed = path.join(scratch, 'node_modules', 'web-test-transformer');
const manifest = JSON.parse(fs.readFileSync(path.join(project, 'package.json'), 'utf8'));
const node = (args: string[], cwd = scratch) => execFileSync(process.execPath, args, { cwd, encoding: 'utf8' });
const tool = (name: string) => path.join(project, 'node_modules', name);

// Lays the package out as npm would, without the network: its own files, and only the dependencies that it declares.
beforeAll(() => {
  fs.mkdirSync(installed, { recursive: true });
  fs.copyFileSync(path.join(project, 'package.json'), path.join(installed, 'package.json'));
  for (const name of Object.keys({ ...manifest.dependencies, ...manifest.optionalDependencies })) {
    const link = path.join(scratch, 'node_modules', name);
    fs.mkdirSync(path.dirname(link), { recursive: true });
    fs.symlinkSync(tool(name), link, 'junction');
  }
  node([path.join(project, 'build.config.js'), '--types', '--out', path.join(installed, 'dist')]);
});
afterAll(() => fs.rmSync(scratch, { recursive: true, force: true }));

test('the command migrates and verifies in a tree that has no testharness.js', () => {
  const tree = folderWith(SAMPLE);
  const output = node(
    [path.join(installed, manifest.bin['web-test-transformer']), 'a.html', '--timeout=60'],
    tree.root,
  );
  expect(output).toContain('Successful verifications');
  expect(output).toContain('resources/testharness.js');
  expect(Object.keys(tree.snapshot())).toEqual(['a.html', 'resources/js-test.js']);
});

test('the library is typed, and both of its functions work', () => {
  const tree = folderWith(SAMPLE);
  fs.writeFileSync(
    path.join(scratch, 'user.mts'),
    `import { migratePaths, migrateSource, type JsonReport, type RunResult } from 'web-test-transformer';
    const page = migrateSource(${JSON.stringify(SAMPLE['a.html'])});
    const run: RunResult = await migratePaths({ paths: [${JSON.stringify(tree.root)}], verify: false });
    const version: JsonReport['version'] = 1;
    const text = page.status === 'migrated' && new TextDecoder().decode(page.edits[0].after);
    console.log(version, run.pages[0].status, text);`,
  );
  node([tool('typescript/bin/tsc'), '--strict', '--module', 'nodenext', '--target', 'es2022', 'user.mts']);
  expect(node(['user.mjs'])).toMatch(/^1 completed .*assert_equals\(1 \+ 1, 2\)/s);
});

test('jscodeshift runs the packaged transform on a script', () => {
  fs.writeFileSync(path.join(scratch, 'some.js'), 'description("Sums.");\nshouldBe("1 + 1", "2");\n');
  node([
    tool('jscodeshift/bin/jscodeshift.js'),
    '--fail-on-error',
    '-t',
    'node_modules/web-test-transformer/dist/transform.cjs',
    'some.js',
  ]);
  expect(fs.readFileSync(path.join(scratch, 'some.js'), 'utf8')).toContain('assert_equals(1 + 1, 2)');
});

test('the command works under another Node than the one that built it', () => {
  const dist = path.join(installed, 'dist');
  const caches = fs.readdirSync(dist).filter((name) => name.endsWith('.cache'));
  expect(caches).toEqual([expect.stringContaining(process.version)]);
  fs.renameSync(path.join(dist, caches[0]!), path.join(dist, 'core-v0.cache'));
  const output = node(
    [path.join(dist, 'cli.js'), 'a.html', '--stdout', '--noverify', '--quiet'],
    folderWith(SAMPLE).root,
  );
  expect(output).toContain('assert_equals(1 + 1, 2)');
});

test('the notices name what is bundled', () => {
  const notices = fs.readFileSync(path.join(installed, 'dist', 'THIRD-PARTY-NOTICES.txt'), 'utf8');
  for (const name of ['testharness.js', 'parse5', '@babel/parser', 'commander'])
    expect(notices).toContain(`== ${name} ==`);
});
