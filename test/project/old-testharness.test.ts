import { expect, test } from 'vitest';
import { outcomes } from '../run/run-tree.js';
import { page, toyRun } from '../run/toy-migration.js';
import { treeWith } from '../run/tree.js';

const FILES = {
  'd/has.html': `${page()}<script>WANTS_assert_equals; shouldBe()</script>`,
  'd/helper.html': `${page('resources/h.js')}<!-- WANTS_assert_implements -->`,
  'd/resources/h.js': 'shouldBe()',
  'd/lacks.html': `${page()}<script>shouldBe() // WANTS_assert_throws_js</script>`,
  'd/own.html': `${page()}<script>function step_wait() {} // assert_throws_js</script>`,
};

test("a page that would use what the tree's testharness.js lacks is left as it is", async () => {
  const tree = treeWith({ ...FILES, 'resources/testharness.js': 'function assert_equals() {} // assert_throws_js' });
  const result = await toyRun(tree);
  expect(outcomes(tree, result)).toEqual({
    'd/has.html': 'completed',
    'd/helper.html': 'old-testharness',
    'd/lacks.html': 'old-testharness',
    'd/own.html': 'completed',
  });
  expect(result.pages[2]!.refusal).toMatchObject({
    file: tree.at('resources/testharness.js'),
    message: expect.stringContaining('no assert_throws_js,'),
  });
  expect(tree.read('d/lacks.html')).toBe(FILES['d/lacks.html']);
});
