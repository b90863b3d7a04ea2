import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import type { Candidate, Verifier } from '../../src/model/verification.js';
import { compare } from '../../src/verify/compare/compare.js';
import { observe } from '../../src/verify/compare/observation.js';
import { createVerifier } from '../../src/verify/index.js';
import { baselineWith, candidateOf, makeTree, newPage, oldPage, optionsFor, pairOf } from './helpers.js';

const root = makeTree();
let verifier: Verifier;
beforeAll(async () => (verifier = await createVerifier(optionsFor(root, { runner: 'browser' }))));
afterAll(() => verifier.close());

const verify = async (candidate: Candidate) => (await verifier.verify([candidate]))[0]!;
const verifyPair = (before: string, after: string, baseline?: string) => verify(pairOf(root, before, after, baseline));

describe('verified', () => {
  it('reports both runs', async () => {
    const baseline = 'Prose\r\nPASS 1 + 1 is 2\r\nPASS successfullyParsed is true\r\n';
    expect(
      await verifyPair('shouldBe("1 + 1", "2");', 'test(() => assert_equals(1 + 1, 2), "sum");', baseline),
    ).toEqual({
      status: 'verified',
      paired: false,
      before: {
        verdict: 'pass',
        checkCount: 1,
        results: [
          { name: 'PASS 1 + 1 is 2', passed: true },
          { name: 'PASS successfullyParsed is true', passed: true },
        ],
      },
      after: { verdict: 'pass', checkCount: 1, results: [{ name: 'sum', passed: true }] },
    });
  });

  it.each([
    [
      'a test that still fails',
      'shouldBe("1", "2"); shouldBeTrue("true");',
      'test(() => assert_equals(1, 2), "a"); test(() => assert_true(true), "b");',
    ],
    [
      'checks that need no assertion',
      'shouldNotThrow("1"); testPassed("no crash");',
      'test(() => { 1; }, "no crash");',
    ],
    ['a check whose expression throws', 'shouldBe("null.x", "1");', 'test(() => assert_equals(null.x, 1), "a");'],
    ['a check whose expected value throws', 'shouldBe("1", "null.x");', 'test(() => assert_equals(1, null.x), "a");'],
    [
      'an error that moved into a subtest, and a later one',
      'missing(); null.x;',
      'test(() => missing(), "a"); null.x;',
    ],
    ['an uncaught error in both', 'shouldBe("1", "1"); missing();', 'test(() => assert_equals(1, 1), "a"); missing();'],
    [
      'an asynchronous test',
      'jsTestIsAsync = true; setTimeout(() => { shouldBeNull("null"); finishJSTest(); }, 30);',
      'async_test(t => { setTimeout(t.step_func_done(() => assert_equals(null, null)), 30); }, "a");',
    ],
    ['dialogs', 'shouldBeTrue("confirm()"); alert();', 'test(() => assert_true(confirm()), "a"); alert();'],
    ['a pop-up', 'shouldBeNonNull("open()");', 'test(() => assert_not_equals(open(), null), "a");'],
    [
      'other testRunner methods',
      'layoutTestController.anything(); shouldBeNaN("NaN");',
      'testRunner.anything(); test(() => assert_equals(NaN, NaN), "a");',
    ],
    [
      'overwritten builtins',
      'shouldBe("1", "1"); Object.prototype.toJSON = Array.prototype.toJSON = ' +
        'JSON.stringify = console.debug = Reflect.apply = setTimeout = () => 0; shouldBe("2", "2");',
      'test(() => assert_equals(1, 1), "a"); Object.prototype.toJSON = Array.prototype.toJSON = ' +
        'JSON.stringify = console.debug = Reflect.apply = () => 0; test(() => assert_equals(2, 2), "b");',
    ],
    [
      'a failure that goes with the page that is navigated away',
      'jsTestIsAsync = true; if (location.search) { testPassed("there"); finishJSTest(); } ' +
        'else { location.search = "there"; testFailed("not yet"); }',
      'const t = async_test("a"); if (location.search) t.done(); ' +
        'else { location.search = "there"; test(() => assert_unreached("not yet"), "b"); }',
    ],
    [
      'a page that navigates to itself',
      'jsTestIsAsync = true; if (!location.search) location.search = "a"; ' +
        'else { shouldBe("location.search", "\'?a\'"); finishJSTest(); }',
      'async_test(t => { if (!location.search) location.search = "a"; ' +
        'else { assert_equals(location.search, "?a"); t.done(); } }, "a");',
    ],
    [
      'stored data, which the new page does not inherit',
      'shouldBe("localStorage.length + sessionStorage.length", "0"); localStorage.a = sessionStorage.a = 1;',
      'test(() => assert_equals(localStorage.length + sessionStorage.length, 0), "a"); ' +
        'localStorage.a = sessionStorage.a = 1;',
    ],
  ])('accepts %s', async (_name, before, after) => {
    const { status, reason } = await verifyPair(before, after);
    expect({ status, reason }).toEqual({ status: 'verified' });
  });
});

describe('mismatch', () => {
  it.each([
    [
      'a dropped check',
      'shouldBe("1 + 1", "2");\nshouldBe("2 + 2", "4");\nshouldBe("3 + 3", "6");',
      'test(() => {\nassert_equals(1 + 1, 2);\nassert_equals(3 + 3, 6);\n}, "a");',
      /Only 2 of 3 checks still run/,
    ],
    [
      'a swallowed assertion',
      'shouldBe("1", "1");',
      'test(() => { try { assert_equals(1, 2); } catch {} }, "a");',
      /without failing a subtest: assert_equals: expected 2/,
    ],
    [
      'a swallowed assertion beside a real failure',
      'shouldBe("1", "2"); shouldBe("3", "4");',
      'test(() => assert_equals(1, 2), "a"); test(() => { try { assert_equals(3, 4); } catch {} }, "b");',
      /without failing a subtest: assert_equals: expected 4/,
    ],
    [
      'an early done()',
      'jsTestIsAsync = true; setTimeout(() => { shouldBeTrue("1 < 2"); finishJSTest(); }, 50);',
      'async_test(t => { setTimeout(t.step_func(() => assert_true(1 < 2)), 50); t.done(); }, "a");',
      /Only 0 of 1 checks/,
    ],
    [
      'a false pass',
      'shouldBe("1", "2");',
      'test(() => assert_equals(1, 1), "a");',
      /old one fails: FAIL 1 should be 2/,
    ],
    [
      'a false failure',
      'shouldBe("1", "1");',
      'test(() => assert_equals(1, 2), "a");',
      /new one fails: a: assert_equals/,
    ],
    [
      'a failing test that stops early',
      'shouldBe("1", "2"); shouldBe("3", "3");',
      'test(() => { assert_equals(1, 2); assert_equals(3, 3); }, "a");',
      /Only 1 of 2 checks/,
    ],
    [
      'a dropped check before an uncaught error',
      'shouldBe("1", "1"); missing();',
      'test(() => { missing(); }, "a");',
      /Only 0 of 1 checks/,
    ],
    [
      'an uncaught error other than the old one',
      'shouldBe("1", "1"); missing();',
      'test(() => assert_equals(1, 1), "a"); null.x; missing();',
      /throws .*reading 'x'.* where the old one throws "missing/,
    ],
    [
      'one of two failures gone',
      'shouldBe("1", "2"); shouldBe("3", "4");',
      'test(() => assert_equals(1, 2), "a"); test(() => assert_equals(4, 4), "b");',
      /1 of 2 failing checks/,
    ],
    [
      'one more failure',
      'shouldBe("1", "2"); shouldBe("3", "3");',
      'test(() => assert_equals(1, 2), "a"); test(() => assert_equals(3, 4), "b");',
      /Failures went up from 1 to 2/,
    ],
    [
      'a failure for a new reason',
      'shouldBe("1", "2");',
      'test(() => assert_equals(1, 2), "a"); debug("x");',
      /harness error: .*debug is not defined/,
    ],
    [
      'a subtest that fails on a leftover call',
      'testFailed("a");',
      'test(() => testFailed("a"), "a");',
      /testFailed is not defined/,
    ],
    [
      'a leftover call after the end',
      'testPassed("a");',
      'onload = () => { test(() => {}, "a"); finishJSTest(); };',
      /finishJSTest is not defined/,
    ],
    [
      'duplicate names',
      'shouldBe("1", "2");',
      'test(() => assert_equals(1, 2), "a"); test(() => {}, "a");',
      /duplicate test name/,
    ],
    ['a leftover notifyDone()', 'testPassed("a");', 'async_test("a"); testRunner.notifyDone();', /calls notifyDone/],
    [
      'both harnesses',
      'testPassed("a");',
      'document.write("<script src=../resources/js-test.js><\\/script>"); test(() => {}, "a");',
      /still loads js-test/,
    ],
  ])('rejects %s', async (_name, before, after, reason) => {
    expect(await verifyPair(before, after)).toMatchObject({
      status: 'mismatch',
      reason: expect.stringMatching(reason),
    });
  });

  it('rejects a new page that never ends', () => {
    expect(compare(observe([['dump', 'PASS a']]), observe([]), { standard: 'verdicts', keptLines: [] })).toMatchObject({
      status: 'mismatch',
      reason: 'The new page never ends.',
    });
  });

  it('rejects a wrong path to testharness.js', async () => {
    const candidate = candidateOf(
      root,
      { 'fast/path.html': oldPage('testPassed("a");') },
      { 'fast/path.html': newPage('test(() => {}, "a");', 'resources') },
    );
    expect(await verify(candidate)).toMatchObject({
      status: 'mismatch',
      reason: expect.stringContaining('does not report through testharness.js'),
    });
  });
});

describe('inconclusive', () => {
  it.each([
    ['UTF-16', Buffer.from('\ufeffProse\r\nPASS 1 is 1\r\n', 'utf16le')],
    ['CR line ends', 'Prose\rPASS 1 is 1\r'],
  ])('is not a page whose baseline was saved with %s', async (_, baseline) => {
    const before = { 'fast/saved.html': oldPage('shouldBe("1", "1");'), 'fast/saved-expected.txt': baseline };
    const after = { 'fast/saved.html': newPage('test(() => assert_equals(1, 1), "a");') };
    expect((await verify(candidateOf(root, before, after))).status).toBe('verified');
  });

  it('is a page that needs eventSender', async () => {
    const result = await verifyPair(
      'if (window.eventSender) shouldBe("1", "2");',
      'test(() => { if (window.eventSender) assert_equals(1, 2); }, "a");',
    );
    expect(result).toMatchObject({ status: 'inconclusive', reason: expect.stringContaining('needs eventSender') });
  });

  it('is not a page that names it in a function that it never calls', async () => {
    const unused = 'function press() { eventSender.keyDown("a"); }';
    expect((await verifyPair(`${unused} testPassed("a");`, `${unused} test(() => {}, "a");`)).status).toBe('verified');
  });

  it('is not a page that prints its baseline without it', async () => {
    const guarded = 'if (window.internals) internals.settings.setEditingBehavior("mac");';
    const result = await verifyPair(
      `${guarded} testPassed("a");`,
      `${guarded} test(() => {}, "a");`,
      baselineWith('PASS a'),
    );
    expect(result.status).toBe('verified');
  });

  it.each([
    ['needs-test-shell', 'shouldBeNonNull("window.internals");', baselineWith('PASS window.internals is non-null.')],
    ['contradicts-baseline', 'shouldBe("1", "2");', baselineWith('PASS 1 is 2')],
    [
      'contradicts-baseline',
      'debug("width 7"); shouldBe("1", "2");',
      baselineWith('width 8', 'FAIL 1 should be 2. Was 1.'),
    ],
  ])('comes before a mismatch, as %s', async (doubt, before, baseline) => {
    expect(await verifyPair(before, 'test(() => {}, "a");', baseline)).toMatchObject({ status: 'inconclusive', doubt });
  });

  it('is a page that contradicts its baseline', async () => {
    const result = await verifyPair(
      'shouldBe("1", "2");',
      'test(() => assert_equals(1, 2), "a");',
      'PASS 1 is 2\nPASS successfullyParsed is true\n',
    );
    expect(result).toMatchObject({
      status: 'inconclusive',
      reason: expect.stringContaining('"FAIL 1 should be 2. Was 1." where the baseline has "PASS 1 is 2"'),
    });
  });
});

describe('checks outside the page', () => {
  const oldWorker = 'importScripts("../resources/js-test.js"); shouldBe("1", "1"); shouldBe("2", "2"); finishJSTest();';
  const newWorker = (body: string) =>
    `importScripts("../resources/testharness.js"); test(() => { ${body} }, "a"); done();`;

  it.each([
    ['Worker', ''],
    ['SharedWorker', 'shared'],
  ])('counts those of a %s', async (constructor, kind) => {
    const withWorker = (body: string) =>
      candidateOf(
        root,
        { 'fast/worker.html': oldPage(`startWorker("worker.js", "${kind}");`), 'fast/worker.js': oldWorker },
        {
          'fast/worker.html': newPage(`fetch_tests_from_worker(new ${constructor}("worker.js"));`),
          'fast/worker.js': newWorker(body),
        },
      );
    // One batch, in which the two candidates disagree about the bytes of the same files.
    const [whole, partial] = await verifier.verify([
      withWorker('assert_equals(1, 1); assert_equals(2, 2);'),
      withWorker('assert_equals(1, 1);'),
    ]);
    expect(whole).toMatchObject({ status: 'verified', before: { checkCount: 2 }, after: { checkCount: 2 } });
    expect(partial).toMatchObject({ status: 'mismatch', reason: expect.stringContaining('Only 1 of 2') });
  });

  it('counts those of a frame with its own harness', async () => {
    const frame = '<iframe src="frame.html"></iframe>';
    const candidate = candidateOf(
      root,
      { 'fast/outer.html': oldPage('') + frame, 'fast/frame.html': oldPage('shouldBe("1", "1");') },
      {
        'fast/outer.html': newPage('test(() => {}, "a");') + frame,
        'fast/frame.html': newPage('test(() => {}, "b");'),
      },
    );
    expect(await verify(candidate)).toMatchObject({
      status: 'mismatch',
      reason: expect.stringContaining('Only 0 of 1'),
    });
  });
});

it('runs the old page again once it has changed on disk', async () => {
  const after = { 'fast/edited.html': newPage('test(() => assert_equals(1, 2), "a");') };
  expect((await verify(candidateOf(root, { 'fast/edited.html': oldPage('shouldBe("1", "1");') }, after))).status).toBe(
    'mismatch',
  );
  const nowFailing = candidateOf(
    root,
    { 'fast/edited.html': oldPage('shouldBe("1", "22");') },
    { 'fast/edited.html': newPage('test(() => assert_equals(1, 1), "a");') },
  );
  expect((await verify(nowFailing)).status).toBe('mismatch');
});
