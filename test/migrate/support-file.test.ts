import { describe, expect, test } from 'vitest';
import { migrateSource } from '../../src/index.js';
import { filesAfter, runNew } from '../oracle/sandbox.js';
import { baselineOf, migrate, migrated, pageOf } from './in-memory.js';

const needingSupport = (message: string) => ({
  'test.html': pageOf(`shouldBe("self.a = ['${message}']", "self.b = ['up']");`),
  'test-expected.txt': baselineOf(`PASS self.a = ['${message}'] is self.b = ['up']`),
});
const supportOf = (files) => Buffer.from(migrated(migrate(files)).support!.bytes).toString();
const SUPPORT = supportOf(needingSupport('up'));

test('the support file has the same bytes for every page', () => {
  expect(supportOf({ 'test.html': pageOf('asyncGC(() => {});\nshouldBeTrue("true");') })).toBe(SUPPORT);
});

test('a page that needs none of it does not load it', () => {
  expect(migrated(migrate({ 'test.html': pageOf('shouldBeTrue("true");') })).support).toBeUndefined();
});

test.each([
  ['up', 0],
  ['down', 1],
])('the result of migrateSource runs without it: "%s" against "up" gives %i failures', async (message, count) => {
  const { 'test.html': page, ...files } = needingSupport(message);
  const migration = migrated(migrateSource(page, { files }));
  expect(migration.support).toBeUndefined();
  expect((await runNew(filesAfter({}, migration))).failures).toHaveLength(count);
});

const inTest = (code: string) => `test(() => { ${code} });`;
const COLLECTOR = 'var count = 0; GCController = { collectAll() { count++; } };';

/** For each function, a script with a gap `_`, what makes it pass there, and what makes it fail. */
const USES: Record<string, [script: string, passing: string, ...failing: string[]]> = {
  same_items: [inTest('assert_true(same_items(_, [1, 2]))'), '[1, 2]', '[1, 3]', '[1, 2, 3]', 'null'],
  assert_same: [inTest('assert_same(_)'), '"ab", ["a", "b"]', '[1], [2]', '0, -0', '{}, {}'],
  assert_not_same: [inTest('assert_not_same(_)'), '[1], [2]', '[1], [1]', '1, 1'],
  thrown_by: [inTest('thrown_by(() => { _ })'), 'throw 1', '', 'throw 0'],
  assert_throws_message: [inTest('assert_throws_message("up", () => { _ })'), 'throw "up"', 'throw "down"', ''],
  value_of: [inTest('assert_equals(value_of(() => _), 1)'), '1', '2', 'null.x'],
  non_fatal: [`${inTest('')} try { non_fatal(() => assert_true(_)); } catch {}`, 'true', 'false'],
  log_text: [
    inTest('log_text(_); assert_array_equals(logged_lines, ["a", "b"])'),
    '"\\na\\nb\\n"',
    '"a\\n b"',
    '"a\\n\\nb"',
  ],
  log_html: [inTest('log_html(_); assert_array_equals(logged_lines, ["a", "b"])'), '"<b>a</b><br>b"', '"a<i>b</i>"'],
  page_lines: [inTest('document.body.append(_); assert_array_equals(page_lines(), ["a"])'), '"a"', '"b"', '""'],
  after_load: [
    'async_test(t => after_load(t.step_func_done(() => assert_equals(document.readyState, _))));',
    '"complete"',
    '"loading"',
  ],
  before_done: [
    `setup({ explicit_done: true }); ${inTest('')} before_done(() => assert_true(_)); done();`,
    'true',
    'false',
  ],
  wait_until: ['promise_test(() => wait_until(() => Date.now() > _, "the time", 500));', '100', '1000'],
  allow_expected_errors: [`allow_expected_errors(() => _); ${inTest('')} throw new Error("up");`, 'true', 'false'],
  expect_error: [`allow_expected_errors(); ${inTest('')} expect_error(_); reportError(1); reportError(2);`, '2', '1'],
  assert_had_error: [
    `allow_expected_errors(); expect_error(); _; ${inTest('assert_had_error("up")')}`,
    'reportError("up")',
    'reportError("down")',
    '',
  ],
  gc: [COLLECTOR + inTest('_; assert_equals(count, 1)'), 'gc()', ''],
  asyncGC: [`${COLLECTOR} async_test(t => asyncGC(t.step_func_done(() => assert_equals(count, _))));`, '1', '0'],
  is_minus_zero: [inTest('assert_true(is_minus_zero(_))'), '-0', '0'],
  escape_html: [inTest('assert_equals(escape_html(_), "&lt;&amp;")'), '"<&"', '"&lt;&amp;"'],
  enumerable_names: [
    inTest('assert_array_equals(enumerable_names(_), ["a", "b"])'),
    '{ b: 1, __proto__: { a: 1 } }',
    '{ b: 1 }',
  ],
  same_properties: [inTest('assert_true(same_properties(_, { a: 1 }))'), '{ a: "1" }', '{ a: 2 }', '{ a: 1, b: 1 }'],
  element_with_id: [inTest('assert_equals(element_with_id("a", "p"), element_with_id(_, "p"))'), '"a"', '"b"'],
};

test('it leaves the gc and asyncGC that a page has loaded before it', async () => {
  const page = `<script src="resources/testharness.js"></script><script src="resources/testharnessreport.js"></script>
    <script>function gc() { return 1; } function asyncGC() { return 2; }</script>
    <script src="resources/support.js"></script>
    <script>${inTest('assert_array_equals([gc(), asyncGC()], [1, 2])')}</script>`;
  expect((await runNew({ 'test.html': page, 'resources/support.js': SUPPORT })).failures).toEqual([]);
});

describe('each function of the support file', () => {
  test('is tried here', () => {
    const defined = [...SUPPORT.matchAll(/^(?:async )?function (\w+)|self\.(\w+) \S*= function/gm)].map(
      ([, a, b]) => a ?? b,
    );
    expect(Object.keys(USES).sort()).toEqual(defined.sort());
  });

  test.each(Object.entries(USES))('can pass and can fail: %s', async (_name, [script, ...fills]) => {
    const tags = ['testharness', 'testharnessreport', 'support'].map(
      (name) => `<script src="resources/${name}.js"></script>`,
    );
    const verdicts: string[] = [];
    for (const fill of fills) {
      const page = `${tags.join('')}<script>${script.replace(/\b_\b/, fill)}</script>`;
      const { failures } = await runNew({ 'test.html': page, 'resources/support.js': SUPPORT });
      verdicts.push(failures.length === 0 ? 'passes' : /: Fail: /.test(failures[0]!) ? 'fails' : failures[0]!);
    }
    expect(verdicts).toEqual(fills.map((_, index) => (index === 0 ? 'passes' : 'fails')));
  });
});
