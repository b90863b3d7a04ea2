import path from 'node:path';
import { expect, test } from 'vitest';
import { TreeUrls } from '../../src/read/urls.js';

const urls = new TreeUrls('C:\\src\\web_tests', path.win32);
const page = 'C:\\src\\web_tests\\fast\\dom\\a.html';
const served = 'C:\\src\\web_tests\\http\\tests\\a.html';

test('on Windows a URL leads to a file of the tree', () => {
  expect(urls.resolve('../resources/a%20b.js?x#y', page)).toBe('C:\\src\\web_tests\\fast\\resources\\a b.js');
  expect(urls.resolve('/js-test-resources/js-test.js', served)).toBe('C:\\src\\web_tests\\resources\\js-test.js');
  expect(urls.resolve('https://example.test/a.js', page)).toBeUndefined();
});

test('on Windows the new URL has forward slashes', () => {
  expect(urls.resourceUrl('testharness.js', page, '../../resources/js-test.js')).toBe('../../resources/testharness.js');
  expect(urls.resourceUrl('testharness.js', served, '/js-test-resources/js-test.js')).toBe('/resources/testharness.js');
});

test('another drive or a sibling folder is outside the root', () => {
  expect([page, 'D:\\src\\web_tests\\a.js', 'C:\\src\\web_tests2\\a.js'].map((file) => urls.contains(file))).toEqual([
    true,
    false,
    false,
  ]);
});
