import { execFileSync, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import path from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { buildFolder } from '../run/bundle.js';
import { folderWith, type Tree, treeWith } from '../run/tree.js';
import { jsTestPage, SAMPLE } from './sample.js';

const project = path.resolve(import.meta.dirname, '../..');
const built = buildFolder();
const cli = path.join(built, 'dist', 'cli.js');
const run = (tree: Tree, line: string) => spawnSync(process.execPath, [cli, ...line.split(' ').filter(Boolean)], { cwd: tree.root, encoding: 'utf8' });

beforeAll(() => {
  fs.copyFileSync(path.join(project, 'package.json'), path.join(built, 'package.json'));
  execFileSync(process.execPath, [path.join(project, 'build.config.js'), '--out', path.dirname(cli)]);
});

test('it migrates in place, and a second run changes nothing', () => {
  const tree = treeWith(SAMPLE);
  expect(run(tree, '--file a.html --noverify')).toMatchObject({ status: 0, stdout: expect.stringContaining('Completed') });
  const migrated = tree.snapshot();
  expect(migrated['a.html']).toContain('assert_equals(1 + 1, 2)');
  expect(run(tree, '. --noverify')).toMatchObject({ status: 0, stdout: expect.stringContaining('Skipped') });
  expect(tree.snapshot()).toEqual(migrated);
});

test('bad pages cost themselves only, and make the exit code 1', () => {
  const bad = { 'binary.html': Buffer.from([0, 1, 255, 0]), 'empty.html': '', 'syntax.html': jsTestPage('shouldBe("1", "1"));') };
  const tree = treeWith({ ...SAMPLE, ...bad });
  expect(run(tree, '--dir . --noverify --report r/r.json --report r/r.html')).toMatchObject({ status: 1, stdout: expect.stringContaining('syntax.html:5:') });
  const completed = JSON.parse(tree.read('r/r.json')).pages.filter((page: { status: string }) => page.status === 'completed');
  expect(completed).toMatchObject([{ path: 'a.html' }]);
  expect(tree.read('r/r.html')).toMatch(/^<!doctype html>/i);
  // A report may replace an earlier one.
  expect(run(tree, '--dir . --noverify --report r/r.html').status).toBe(1);
});

test('two pages that share a helper are migrated with it, or with a copy of it', () => {
  const files = { ...SAMPLE, 'b.html': jsTestPage('check(1);', 'h.js'), 'c.html': jsTestPage('check(2);', 'h.js'), 'h.js': 'function check(n) {\n  shouldBeTrue("1 < 2");\n}\n' };
  const [whole, part] = [treeWith(files), treeWith(files)];
  run(whole, '. --noverify');
  run(part, 'b.html --noverify');
  expect(whole.read('h.js')).toContain('assert_');
  expect(part.snapshot()).toMatchObject({ 'h.js': files['h.js'], 'h-testharness.js': whole.read('h.js'), 'b.html': expect.stringContaining('"h-testharness.js"') });
});

test('--dry-run prints what git apply turns into the migration', () => {
  const [patched, migrated] = [treeWith(SAMPLE), treeWith(SAMPLE)];
  const { stdout, stderr } = run(patched, '. --dry-run --noverify');
  expect(stderr).toContain('Completed');
  expect(patched.snapshot()).toMatchObject(SAMPLE);
  execFileSync('git', ['apply'], { cwd: patched.root, input: stdout });
  run(migrated, '. --noverify');
  expect(patched.snapshot()).toEqual(migrated.snapshot());
});

test('--stdout prints the page, migrated or not', () => {
  const tree = treeWith({ ...SAMPLE, 'plain.html': '<p>plain' });
  expect(run(tree, 'a.html --stdout --noverify').stdout).toMatch(/^<!DOCTYPE html>.*assert_equals.*<\/script>\n$/s);
  expect(run(tree, 'plain.html --stdout').stdout).toBe('<p>plain');
  expect(tree.snapshot()).toMatchObject(SAMPLE);
});

test('--check lists js-test pages, and writes nothing', () => {
  const tree = treeWith({ ...SAMPLE, 'plain.html': '<p>plain' });
  expect(run(tree, '--check .')).toMatchObject({ status: 1, stdout: 'a.html\n' });
  expect(run(tree, '--check plain.html a-expected.txt')).toMatchObject({ status: 0, stdout: '', stderr: '' });
  expect(tree.snapshot()).toMatchObject(SAMPLE);
});

test('--help has examples', () => {
  expect(run(folderWith({}), '--help')).toMatchObject({ status: 0, stdout: expect.stringContaining('Examples:') });
});

test.each([
  ['', 'Name a page'],
  ['--file a.html --dir .', 'cannot be used with'],
  ['--file a.html --file b.html', 'takes one path'],
  ['--file resources', 'Use --dir'],
  ['--dir a.html', 'Use --file'],
  ['--file missing.html', 'missing.html'],
  ['. --dryrun', 'Did you mean --dry-run?'],
  ['. --jobs 1.5', 'whole number'],
  ['. --stdout', 'exactly one page'],
  ['. --output_dir=', 'empty'],
  ['. --output_dir a.html', 'is a file'],
  ['. --report r.txt', '.json or .html'],
  ['. --report a.html', 'looks like a test'],
  ['. --browser no-such-browser', 'no-such-browser'],
])('"%s" exits 2 and writes nothing', (line, message) => {
  const tree = treeWith(SAMPLE);
  const before = tree.snapshot();
  expect(run(tree, line)).toMatchObject({ status: 2, stderr: expect.stringContaining(message) });
  expect(tree.snapshot()).toEqual(before);
});

test.skipIf(process.platform === 'win32')('Ctrl-C during verification prints the summary, and leaves no temporary file', async () => {
  const tree = treeWith({ ...SAMPLE, 'a.html': jsTestPage('jsTestIsAsync = true;\nsetTimeout(function () {\n  shouldBe("1", "1");\n  finishJSTest();\n}, 100000);') });
  const before = tree.snapshot();
  const temporary = folderWith({});
  const child = spawn(process.execPath, [cli, '.', '--timeout', '110'], { cwd: tree.root, env: { ...process.env, TMPDIR: temporary.root } });
  const closed = once(child, 'close');
  let output = '';
  child.stdout.on('data', (chunk) => (output += chunk));
  const profiles = () => fs.readdirSync(temporary.root).filter((name) => name.startsWith('playwright'));
  await expect.poll(profiles, { timeout: 60_000 }).not.toEqual([]);
  child.kill('SIGINT');
  expect((await closed)[0]).toBe(130);
  expect(output).toMatch(/interrupted/i);
  expect(profiles()).toEqual([]);
  expect(tree.snapshot()).toEqual(before);
});
