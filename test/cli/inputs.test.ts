import { spawnSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { parsePathList } from '../../src/cli/path-list.js';
import { treeWith } from '../run/tree.js';
import { cli, run } from './command.js';
import { jsTestPage, SAMPLE } from './sample.js';

const FILES = { ...SAMPLE, 'café.html': SAMPLE['a.html'], 'plain.html': '<p>plain' };

test('--check passes an empty list and a deleted file, and says what it did not check', () => {
  const tree = treeWith(FILES);
  const passes = { status: 0, stdout: '', stderr: '' };
  expect(run(tree, '--check')).toMatchObject(passes);
  expect(run(tree, ['--check', ''])).toMatchObject(passes);
  expect(run(tree, '--check --paths-from -', '')).toMatchObject(passes);
  expect(run(tree, '--check --quiet gone/[1].html gone.html')).toMatchObject(passes);
  expect(run(tree, '--check gone.html plain.html')).toMatchObject({
    status: 0,
    stderr: 'gone.html was not checked. There is no such file or folder.\n',
  });
  expect(run(tree, '--check gone.html a.html')).toMatchObject({ status: 1, stdout: 'a.html\n' });
  expect(run(tree, '--check --dir gone').status).toBe(2);
});

test('--check takes changed files from outside the root, as long as they are no tests', () => {
  const tree = treeWith({ 'tests/plain.html': '', 'source.cc': '' });
  expect(run(tree, '--check --root tests source.cc tests/plain.html').status).toBe(0);
});

test('--check passes no kind of js-test page', () => {
  const tag = '<script src="resources/js-test.js"></script>';
  const pages = {
    'a.mht': 'Content-Transfer-Encoding: quoted-printable\n\n<script src=3D"resources/js-=\ntest.js"></script>',
    'a.php': `<?php header('Vary: *'); ?>${tag}`,
    'a.pl': `print <<END;\n${tag}\nEND\n`,
    'a.xml': `<html xmlns="http://www.w3.org/1999/xhtml">${tag}</html>`,
    'a.xsl': `<xsl:stylesheet><xsl:template match="/">${tag}</xsl:template></xsl:stylesheet>`,
    'written.html': `<script>document.write('${tag.replace('</', '<\\/')}')</script>`,
  };
  expect(run(treeWith(pages), '--check .')).toMatchObject({ status: 1, stdout: `${Object.keys(pages).join('\n')}\n` });
});

test('paths come from standard input and from files', () => {
  const tree = treeWith({ ...FILES, list: 'a.html\n', empty: '' });
  expect(run(tree, '--check --paths-from - --paths-from list', '"caf\\303\\251.html"\n').stdout).toBe(
    'a.html\ncafé.html\n',
  );
  expect(run(tree, '--paths-from empty')).toMatchObject({
    status: 0,
    stdout: expect.stringContaining('0 js-test pages'),
  });
  expect(run(tree, '--paths-from list --noverify').status).toBe(0);
  expect(tree.snapshot()).toMatchObject({
    'a.html': expect.stringContaining('assert_'),
    'café.html': SAMPLE['a.html'],
  });
});

test.each([
  ['lines', Buffer.from('a b.html\n\n# a note\né.html')],
  ['CRLF after a BOM', Buffer.from('\ufeffa b.html\r\né.html\r\n')],
  ['UTF-16', Buffer.from('\ufeffa b.html\r\né.html\r\n', 'utf16le')],
  ['NULs', Buffer.from('a b.html\0é.html\0')],
  ["git's quotes", Buffer.from('a b.html\n"\\303\\251.html"\n')],
])('a list of paths may have %s', (_, bytes) => {
  expect(parsePathList(bytes)).toEqual(['a b.html', 'é.html']);
});

test('the command expands globs, and obeys --exclude', () => {
  const tree = treeWith({ 'd/a.html': jsTestPage(''), 'd/e/b.html': jsTestPage(''), 'd/old/c.html': jsTestPage('') });
  expect(run(tree, '--check d/**/*.html --exclude old --exclude a.*').stdout).toMatch(/^d.e.b\.html\n$/);
});

test('--dir says when the pages lie deeper', () => {
  const tree = treeWith({ 'd/e/a.html': jsTestPage('') });
  expect(run(tree, '--dir d').stdout).toContain('Add --recursive');
  expect(run(tree, '--dir d --check').stderr).toContain('Add --recursive');
});

test.each([
  ['--paths-from gone', 'gone cannot be read'],
  ['--dir . --paths-from -', 'not a mix'],
  ['*.xhtml', '*.xhtml'],
  ['*.html --stdout', 'exactly one page'],
  ['a.html --stdout --exclude a.html', 'takes no --exclude'],
  ['. --exclude=', 'is empty'],
])('"%s" is a usage error', (line, message) => {
  expect(run(treeWith(FILES), line)).toMatchObject({ status: 2, stderr: expect.stringContaining(message) });
});

test('--check leaves the journal of a killed run to the next run that writes', () => {
  const tree = treeWith(SAMPLE);
  const killAtFirstRename = `import fs from 'node:fs'; fs.renameSync = () => process.kill(process.pid, 'SIGKILL');`;
  const preload = `data:text/javascript,${encodeURIComponent(killAtFirstRename)}`;
  spawnSync(process.execPath, ['--import', preload, cli, 'a.html', '--noverify'], { cwd: tree.root });
  const left = tree.snapshot();
  expect(Object.keys(left).join()).toContain('.journal');
  expect(run(tree, '--check a.html').status).toBe(1);
  expect(tree.snapshot()).toEqual(left);
});
