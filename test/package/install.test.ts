import { execFileSync, spawnSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { jsTestPage, SAMPLE } from '../cli/sample.js';
import { folderWith, treeWith } from '../run/tree.js';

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
  for (const name of manifest.files.filter((entry: string) => entry !== 'dist'))
    fs.cpSync(path.join(project, name), path.join(installed, name), { recursive: true });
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

test('the library works in a one-line script', () => {
  const script = `import { migratePaths } from 'web-test-transformer';
    const { pages } = await migratePaths({ paths: [process.argv[1]], verify: false });
    console.log(pages[0].status);`;
  expect(node(['--input-type=module', '-e', script, folderWith(SAMPLE).root])).toBe('completed\n');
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

test('jscodeshift runs it on pages too, and leaves those that it cannot write whole', () => {
  const left = {
    'helped.html': jsTestPage('', 'h.js'),
    'h.js': 'shouldBe("1", "1");',
    'latin.html': Buffer.from(jsTestPage('shouldBe("1", "1"); // caf\xe9'), 'latin1'),
    'plain.html': '<p>plain',
    'syntax.html': jsTestPage('shouldBe("1", "1"));'),
  };
  const tree = treeWith({ ...SAMPLE, ...left });
  const before = tree.snapshot();
  const transform = path.join(installed, 'dist', 'transform.cjs');
  const output = node(
    [tool('jscodeshift/bin/jscodeshift.js'), '--fail-on-error', '--extensions=html', '-t', transform, '.'],
    tree.root,
  );
  expect(tree.snapshot()).toEqual({ ...before, 'a.html': expect.stringMatching(/testharness\.js.*assert_equals/s) });
  expect(fs.readFileSync(tree.at('latin.html'))).toEqual(left['latin.html']);
  for (const note of ['a-expected.txt is now stale', 'h.js has to change', 'as UTF-8', 'syntax-error'])
    expect(output).toContain(note);
});

test('jscodeshift is loaded for --transform only, and the example is shipped', () => {
  const tree = treeWith({ ...SAMPLE, 'b.html': jsTestPage('mustHold("1 < 2");') });
  const command = [path.join(installed, 'dist', 'cli.js'), 'b.html', '--stdout', '--noverify', '--quiet'];
  const transform = ['--transform', path.join(installed, 'examples', 'must-hold.js')];
  expect(node([...command, ...transform], tree.root)).toContain('assert_');

  const link = path.join(scratch, 'node_modules', 'jscodeshift');
  fs.renameSync(link, `${link}-away`);
  onTestFinished(() => fs.renameSync(`${link}-away`, link));
  expect(node(command.with(1, 'a.html'), tree.root)).toContain('assert_');
  expect(spawnSync(process.execPath, [...command, ...transform], { cwd: tree.root }).status).toBe(2);
});

test('the notices name what is bundled', () => {
  const notices = fs.readFileSync(path.join(installed, 'dist', 'THIRD-PARTY-NOTICES.txt'), 'utf8');
  for (const name of ['testharness.js', 'parse5', '@babel/parser', 'commander', '@exodus/bytes'])
    expect(notices).toContain(`== ${name} ==`);
});
