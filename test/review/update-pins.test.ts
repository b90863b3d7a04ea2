import fs from 'node:fs';
import { expect, test } from 'vitest';
import { checkoutWith, DUMP } from './checkout.js';

const UPDATE = { updatePins: true };

async function migratedDump() {
  const tree = checkoutWith(DUMP);
  expect((await tree.first({ verify: false })).status).toBe('completed');
  fs.rmSync(tree.at('a-expected.txt'));
  tree.commit();
  return { tree, text: tree.read('a.html') };
}

test('a changed dump is recorded anew, and nothing else in the page changes', async () => {
  const { tree, text } = await migratedDump();
  expect((await tree.first(UPDATE)).skipReason).toBe('up-to-date');
  tree.edit('browser.css', 'word-7/', 'seven/');
  const updated = text.replace(/word-7\b/, 'seven');
  const { changes } = await tree.first({ ...UPDATE, dryRun: true });
  expect(changes.map(({ after }) => `${after}`)).toEqual([updated]);
  expect(tree.read('a.html')).toBe(text);

  await tree.run({ ...UPDATE, paths: ['.'] });
  expect(tree.read('a.html')).toBe(updated);
  // The list is no longer what migrating the old page gives, and is still known for a pin.
  tree.edit('browser.css', 'word-29', 'word-29/more');
  await tree.run(UPDATE);
  expect(tree.read('a.html')).toMatch(/["']word-29["'],\n +["']more["'],\n/);
});

test.each([
  ["a list of the test's own differs", '--own: one', '--own: two', 'fails-elsewhere', /not a pin/],
  ['another assertion fails', '--own', 'direction: rtl; --own', 'fails-elsewhere', /expected "ltr"/],
  ['the dump has a failure in it', 'word-3/', 'FAIL it broke/', 'fails-elsewhere', /FAIL it broke/],
  ['two runs differ', 'word-3/', 'random/', 'unstable-pins', /not the same/],
])('a page stays as it is where %s', async (_, from, to, code, message) => {
  const { tree, text } = await migratedDump();
  tree.edit('browser.css', 'word-7/', 'seven/');
  tree.edit('browser.css', from, to);
  expect((await tree.first(UPDATE)).refusal).toMatchObject({ code, message: expect.stringMatching(message) });
  expect(tree.read('a.html')).toBe(text);
});

test('without its js-test version, a list is not taken for a pin', async () => {
  const page = `<script src="resources/testharness.js"></script><script src="resources/testharnessreport.js"></script>
<script>const events = []; events.push("a"); test(() => assert_array_equals(events, ["b"]));</script>`;
  const tree = checkoutWith({ 'a.html': page });
  expect((await tree.first(UPDATE)).refusal?.message).toMatch(/a\.html:2 differs, and no js-test version/);
  expect((await tree.first({ ...UPDATE, paths: ['.'] })).skipReason).toBe('no-pins');
});
