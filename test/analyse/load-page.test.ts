import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { PageLoader } from '../../src/analyse/load-page.js';
import { baselineOf, migrate, migrated, pageOf } from '../migrate/in-memory.js';

function scriptsOf(files: Record<string, string>) {
  const read = (file: string) =>
    files[path.basename(file)] === undefined ? undefined : Buffer.from(files[path.basename(file)]!);
  const page = path.resolve('test.html');
  const loader = new PageLoader({ path: page, root: path.resolve('.'), read });
  return loader.withScripts(loader.open(loader.file(page)!), false).scripts;
}

describe('a helper', () => {
  test('is one object for the pages that load it, until its bytes change', () => {
    const helperFor = (code: string, text: string) =>
      scriptsOf({ 'test.html': pageOf(code, 'a.js'), 'a.js': text })[0]!;
    const first = helperFor('one();', 'var a = 1;');
    expect(helperFor('two();', 'var a = 1;')).toBe(first);
    expect(helperFor('two();', 'var a = 2;').text).toBe('var a = 2;');
  });

  test('is loaded twice only for the page that has two tags for it', () => {
    const [once] = scriptsOf({ 'test.html': pageOf('', 'b.js'), 'b.js': 'b();' });
    const [twice] = scriptsOf({ 'test.html': pageOf('', 'b.js', 'b.js'), 'b.js': 'b();' });
    expect([once!.loadedTwice, twice!.loadedTwice]).toEqual([false, true]);
  });
});

const CHECK = 'shouldBe("1 + 1", "2");';
const BASELINE = baselineOf('PASS 1 + 1 is 2');
const textOf = (files: Record<string, string>, page = 'test.html') =>
  Buffer.from(migrated(migrate(files, { path: path.resolve(page) })).edits[0]!.after).toString();

test('a PHP page that only sets headers is migrated, and keeps them', () => {
  const header = '<?php\n  header("Content-Language: zh-CN");\n?>\n';
  const text = textOf({ 'test.php': header + pageOf(CHECK), 'test-expected.txt': BASELINE }, 'test.php');
  expect(text.startsWith(header)).toBe(true);
  expect(text).toContain('assert_equals(1 + 1, 2)');
});

test('a script that a server prints is not taken for a broken one', () => {
  const slow = { 'slow.pl': '#!/usr/bin/perl\nprint "Content-Type: text/javascript\\n\\n";' };
  expect(textOf({ ...slow, 'test.html': pageOf(CHECK, 'slow.pl?delay=1') })).not.toContain('testharness-extras');
});

describe('testharness.js posts no messages', () => {
  const LISTEN = 'onmessage = event => received.push(event.data);';

  test.each([
    ['frame.src = location.href + "?child";', true],
    ['window.open("test.html?child");', true],
    ['frame.src = "about:blank";', false],
  ])('in a listening page that has `%s`: %s', (code, isMute) => {
    const text = textOf({ 'test.html': pageOf(LISTEN + code + CHECK), 'test-expected.txt': BASELINE });
    expect(text.includes('message_events: []')).toBe(isMute);
  });

  test('to a frame that listens', () => {
    const text = textOf({
      'test.html': `${pageOf(CHECK)}<iframe src="child.html"></iframe>`,
      'child.html': pageOf(LISTEN + CHECK),
      'test-expected.txt': BASELINE,
    });
    expect(text).not.toContain('fetch_tests_from_window');
  });
});
