import { win32 } from 'node:path';
import { expect, test } from 'vitest';
import { ancestorsOf, isInside } from '../../src/disk/paths.js';
import { markedRoot } from '../../src/find/root.js';
import { couldName } from '../../src/find/url-mentions.js';
import { outputPathOf } from '../../src/write/output-folder.js';

test.each([
  ['C:\\t', 'C:\\t\\a.html', true],
  ['C:\\t', 'c:\\T\\a.html', true],
  ['C:\\', 'C:\\..a.html', true],
  ['C:\\t', 'C:\\tests\\a.html', false],
  ['C:\\t', 'D:\\t\\a.html', false],
  ['\\\\host\\share\\t', '\\\\host\\other\\t\\a.html', false],
])('isInside(%s, %s) is %s', (folder, file, expected) => {
  expect(isInside(folder, file, win32)).toBe(expected);
});

test('the search for a root ends at the drive or the share', () => {
  expect(ancestorsOf('C:\\a\\b', win32)).toEqual(['C:\\a\\b', 'C:\\a', 'C:\\']);
  expect(ancestorsOf('\\\\host\\share\\a', win32)).toEqual(['\\\\host\\share\\a', '\\\\host\\share\\']);
});

test('http\\tests is not the root', () => {
  const files = ['C:\\t\\resources\\js-test.js', 'C:\\t\\http\\tests\\resources\\testharness.js'];
  expect(markedRoot('C:\\t\\http\\tests\\x', (file) => files.includes(file), win32)).toBe('C:\\t');
});

test('URLs are matched against backslash paths', () => {
  expect(couldName('../resources/h.js', 'C:\\t\\resources\\h.js', win32)).toBe(true);
  expect(couldName('/js-test-resources/h.js', 'C:\\t\\resources\\h.js', win32)).toBe(true);
  expect(couldName('other/h.js', 'C:\\t\\resources\\h.js', win32)).toBe(false);
});

test('the output folder may be on another drive', () => {
  const folders = { base: 'C:\\t\\fast', root: 'C:\\t', output: 'D:\\out' };
  expect(outputPathOf('C:\\t\\fast\\dom\\a.html', folders, win32)).toBe('D:\\out\\dom\\a.html');
  expect(outputPathOf('C:\\t\\resources\\h.js', folders, win32)).toBe('D:\\out\\_outside\\resources\\h.js');
});
