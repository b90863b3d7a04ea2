import { expect, test } from 'vitest';
import { baselineOf, pageOf } from '../migrate/in-memory.js';
import { treeWith } from '../run/tree.js';
import { run } from './command.js';
import { SAMPLE } from './sample.js';

/** Runs `--explain` on a page, and holds that it leaves the tree as it was. */
function explain(page: string, ...lines: string[]) {
  const tree = treeWith({ ...SAMPLE, 'test.html': page, 'test-expected.txt': baselineOf(...lines) });
  const before = tree.snapshot();
  const { status, stdout, stderr } = run(tree, '--explain test.html');
  expect(tree.snapshot()).toEqual(before);
  // The description of an assertion is no part of what is explained.
  return { status, stderr, stdout: stdout.replace(/(held by .*?assert_\w+\().*/g, '$1…') };
}

test('a migrated page has each line with what printed it, what holds it, and why', () => {
  const script = `debug("Sizes");
debug("Mode: " + document.compatMode);
shouldBe("self.size", "3");
if (self.isNarrow) debug("Narrow");`;
  const { status, stdout, stderr } = explain(pageOf(script), 'Sizes', 'Mode: CSS1Compat', 'PASS self.size is 3');
  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
  expect(stdout).toMatchInlineSnapshot(`
    "test.html becomes test

       1 | Sizes
           incidental (narration): Constant text that is no verdict, and runs whenever a held line or the end of the test does.
           printed  test.html:4  debug("Sizes")

       2 | Mode: CSS1Compat
           value: An assertion holds the value against the text of the baseline.
           printed  test.html:5  debug("Mode: " + document.compatMode)
           held by  test.html:6  assert_equals(…
           because  test.html:5 prints \`document.compatMode\`

       3 | PASS self.size is 3
           assertion: The check is an assertion.
           printed  test.html:6  shouldBe("self.size", "3")
           held by  test.html:7  assert_equals(…

       4 | PASS successfullyParsed is true
       6 | TEST COMPLETE
           completion: The test cannot end without getting here.

    No line, so this code must not run:
           held by  test.html:8  assert_unreached(…
           because  test.html:7 would print, and the baseline has no such line
    "
  `);
});

test('a declined page has the place and the reason', () => {
  const { status, stdout } = explain(pageOf('debug("a");\ndebug("b");'), 'a', 'PASS other', 'b');
  expect(status).not.toBe(0);
  expect(stdout).toMatch(/^test\.html is declined:\n/);
  expect(stdout).toContain('test-expected.txt:2');
  expect(stdout).toContain('unmatched-baseline');
});

test('a skipped page says why', () => {
  expect(explain('<p>No test.</p>')).toMatchObject({ status: 0, stdout: 'test.html is skipped: not-js-test\n' });
});

test('a page with a dump has a warning', () => {
  const script = 'for (const name in self.box) debug("Has " + name);';
  const { stdout } = explain(pageOf(script), ...[...'abcdefghi'].map((name) => `Has ${name}`));
  expect(stdout).toMatch(/^warning \[holds-dump\] .* 9 lines/m);
});

test('a page whose check is still evaluated has a warning', () => {
  const { stdout } = explain(pageOf('shouldBeTrue(document.body.dataset.code);'), 'PASS 1 < 2 is true');
  expect(stdout).toMatch(/^warning \[added-eval\] /m);
});

test('a folder is refused', () => {
  const { status, stderr } = run(treeWith(SAMPLE), '--explain resources');
  expect(status).toBe(2);
  expect(stderr).toContain('--explain takes exactly one page.');
});
