import { expect, test } from 'vitest';
import { readReport, run } from '../cli/command.js';
import { folderWith } from '../run/tree.js';
import { makeCheckout, migratedPage } from './checkout.js';

function setUp() {
  const tree = folderWith({
    'tree/resources/testharness.js': '',
    'tree/dom/a.html': migratedPage('test(() => {});'),
    'tree/dom/b.html': migratedPage('internals.a();'),
  });
  makeCheckout(tree.at('wpt'));
  return tree;
}

test('--wpt writes the pages that can move, and both reports, and exits 1 if one cannot', () => {
  const tree = setUp();
  const { status, stdout } = run(tree, 'tree/dom --wpt wpt/dom --noverify --report r.json --report r.html');
  expect(stdout).toContain('tree/dom/b.html:6: Only a test shell has internals.a.');
  expect(stdout).toContain('tree/dom/a.html -> wpt/dom/a.html');
  expect([status, Object.keys(tree.snapshot('wpt/dom'))]).toEqual([1, ['a.html']]);
  expect(readReport(tree, 'r.json').pages.map((page) => page.wptBlockers)).toEqual([[], ['internals']]);
  expect(tree.has('r.html')).toBe(true);
});

test('with --dry-run it prints the new files', () => {
  const tree = setUp();
  const { status, stdout } = run(tree, 'tree/dom/a.html --wpt wpt/dom --noverify --dry-run');
  expect(stdout).toContain('+++ b/wpt/dom/a.html');
  expect([status, tree.has('wpt/dom')]).toEqual([0, false]);
});

test('a folder outside a checkout is a usage error', () => {
  const { status, stderr } = run(setUp(), 'tree/dom --wpt elsewhere');
  expect([status, stderr]).toEqual([2, expect.stringContaining('is not inside a checkout of web-platform-tests')]);
});
