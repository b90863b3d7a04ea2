import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import fc from 'fast-check';
import { afterEach, beforeEach, describe, expect, test } from 'vitest';
import type { FileChange } from '../../src/model/result.js';
import { formatDiff } from '../../src/report/diff.js';
import { at, completed, declined, modified, run } from './results.js';

type Content = string | Uint8Array | undefined;
type Files = Record<string, [before: Content, after: Content]>;

describe('git apply', () => {
  let repository: string;
  const git = (cwd: string, args: string[], input?: Uint8Array) =>
    execFileSync('git', ['-c', 'core.autocrlf=false', ...args], { cwd, input, stdio: 'pipe' });

  beforeEach(() => {
    repository = mkdtempSync(path.join(tmpdir(), 'report-diff-'));
    git(repository, ['init']);
  });
  afterEach(() => rmSync(repository, { recursive: true }));

  function expectApplies(files: Files, { folder = '.', flags = [] as string[] } = {}) {
    const cwd = path.join(repository, folder);
    mkdirSync(cwd, { recursive: true });
    const changes = Object.entries(files).map(([name, contents]): FileChange => {
      const [before, after] = contents.map((content) => (content === undefined ? undefined : Buffer.from(content)));
      const file = path.join(cwd, name);
      if (before) {
        mkdirSync(path.dirname(file), { recursive: true });
        writeFileSync(file, before);
      }
      return { action: !before ? 'create' : after ? 'modify' : 'delete', path: file, before, after };
    });
    // Two pages list every file, as the pages of a unit do.
    const result = run([completed('a', { changes }), completed('b', { changes })], { cwd });
    git(cwd, ['apply', ...flags], formatDiff(result, { color: false }));
    for (const change of changes)
      expect(existsSync(change.path) ? readFileSync(change.path) : undefined).toEqual(change.after);
  }

  const numbered = (word: string) => Array.from({ length: 1500 }, (_, i) => `${word} ${i}`).join('\n');
  const utf16 = (text: string) => Buffer.from(`\ufeff${text}`, 'utf16le');

  test.each<[string, Files]>([
    [
      'CRLF, mixed and lone CR line ends',
      { 'a.html': ['a\r\nb\r\nc\n', 'a\r\nB\r\nc\n'], 'b.html': ['a\rb\r', 'a\rB\r'] },
    ],
    ['no final newline', { a: ['a\nb', 'a\nB'], b: ['a\nb', 'a\nb\n'], c: ['a\nb\n', 'a\nb'], d: ['a\nb', 'A\nb'] }],
    [
      'bytes that are not UTF-8',
      { 'a.html': [Buffer.from('\x85\xe9\n\xff\n', 'latin1'), Buffer.from('\x85\xe9\n\xfe\x00\n', 'latin1')] },
    ],
    [
      'UTF-16',
      {
        le: [utf16('a\r\n\u0a0a\n'), utf16('b\r\n\u0a0a\n')],
        be: [utf16('a\nb\n').swap16(), utf16('a\nc\n').swap16()],
      },
    ],
    [
      'created and deleted files',
      {
        'new/copy.js': [undefined, 'x\n'],
        'a-expected.txt': ['PASS\r\n', undefined],
        'b-expected.txt': ['PASS', undefined],
      },
    ],
    [
      'empty files',
      {
        first: ['a\n', 'b\n'],
        gone: ['', undefined],
        between: ['a\n', ''],
        made: [undefined, ''],
        last: ['', 'a\n'],
        same: ['a\n', 'a\n'],
      },
    ],
    ['lines that look like a diff', { a: ['-- a/x\n++ b/x\n@@ -1 +1 @@\n', '++ b/y\n\\ No newline\n'] }],
    ['a file with every line changed', { a: [numbered('old'), `${numbered('new')}\n`] }],
    [
      'odd names',
      { 'a b/ü 日本.html': ['a\n', 'b\n'], '-x 2020-01-01': ['a\n', undefined], "it's#%.js": [undefined, 'a\n'] },
    ],
  ])('reproduces %s', (_, files) => expectApplies(files));

  test.skipIf(process.platform === 'win32')('reproduces names that Windows forbids', () => {
    expectApplies({ 'a"b\\c\t\n\x1b.html ': ['a\n', 'b\n'] });
  });

  test('reproduces arbitrary bytes', () => {
    const bytes = fc
      .array(fc.constantFrom(0, 10, 10, 13, 32, 43, 45, 92, 97, 0x85, 0xff), { maxLength: 60, size: 'max' })
      .map((list) => Uint8Array.from(list));
    expectApplies(Object.fromEntries(fc.sample(fc.tuple(bytes, bytes), { seed: 1, numRuns: 300 }).entries()));
  });

  test('works in a subfolder of the repository', () => {
    expectApplies(
      { 'dom/a.html': ['a\n', 'b\n'], 'dom/a-expected.txt': ['PASS\n', undefined], 'new.js': [undefined, 'a\n'] },
      { folder: 'tests/fast' },
    );
  });

  test('works outside a repository', () => {
    rmSync(path.join(repository, '.git'), { recursive: true });
    expectApplies({ 'dom/a.html': ['a\n', 'b\n'] });
  });

  test('takes -p1 where a path begins with the name of the current subfolder', () => {
    expectApplies({ 'svg/a.html': ['a\n', 'b\n'] }, { folder: 'svg', flags: ['-p1'] });
  });

  test('refuses a file above the current folder aloud, and takes it with --unsafe-paths', () => {
    const files: Files = { 'a.html': ['a\n', 'b\n'], '../platform/a-expected.txt': ['PASS\n', undefined] };
    expect(() => expectApplies(files, { folder: 'fast' })).toThrow(/platform/);
    expectApplies(files, { folder: 'fast', flags: ['--unsafe-paths'] });
  });
});

test('kept baselines and failed pages are left out', () => {
  const pages = [
    completed('a.html', { changes: [{ action: 'keep', path: at('a-expected.txt') }] }),
    { ...declined('b.html'), changes: [modified('b.html')] },
  ];
  expect(formatDiff(run(pages), { color: false })).toHaveLength(0);
});

test('a change without its contents is an error, not a patch that leaves it out', () => {
  const page = completed('a.html', { changes: [{ action: 'delete', path: at('a-expected.txt') }] });
  expect(() => formatDiff(run([page]), { color: false })).toThrow(/a-expected\.txt/);
});

test('a terminal gets decoded text without control characters, in colour or not', () => {
  const change = {
    ...modified('a.html'),
    before: Buffer.from('\ufeffé\r\n', 'utf16le'),
    after: Buffer.from('\ufeff\t\x1b[2J\r\n', 'utf16le'),
  };
  const result = run([completed('a.html', { changes: [change] })]);
  const wanted = '--- a/a.html\n+++ b/a.html\n@@ -1,1 +1,1 @@\n-é\n+\t\\u001b[2J\n';
  const coloured = Buffer.from(formatDiff(result, { color: true })).toString();
  expect(coloured).toContain('\x1b[31m-é');
  expect(stripVTControlCharacters(coloured)).toBe(wanted);
  expect(Buffer.from(formatDiff(result, { color: false, terminal: true })).toString()).toBe(wanted);
});
