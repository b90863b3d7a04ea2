import path from 'node:path';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import type { Candidate, Verifier } from '../../src/model/verification.js';
import { createVerifier } from '../../src/verify/index.js';
import { candidateOf, makeTree, newPage, oldPage, optionsFor, pairOf, SHELL, spanOf, withLedger } from './helpers.js';

const root = makeTree();
const PAIRED = { status: 'verified', paired: true };
const rejected = (reason: RegExp) => ({ status: 'mismatch', reason: expect.stringMatching(reason) });

describe.for(['browser', 'shell'] as const)('pairing in the %s', (runner) => {
  if (runner === 'shell' && !SHELL) return void it.skip('needs a content_shell');
  let verifier: Verifier;
  beforeAll(async () => (verifier = await createVerifier(optionsFor(root, { runner }))));
  afterAll(() => verifier.close());
  const verify = async (candidate: Candidate) => (await verifier.verify([candidate]))[0]!;
  const subtests = (...bodies: string[]) => bodies.map((body, i) => `test(() => { ${body} }, "${i}");`).join('\n');

  it('rejects a weakened assertion that an added one hides from counting', async () => {
    const candidate = pairOf(root, 'shouldBe("1 + 1", "2");', subtests('assert_true(1 + 1 > 0); assert_equals(3, 3);'));
    expect((await verify(candidate)).status).toBe('verified');
    const paired = withLedger(candidate, [['shouldBe("1 + 1", "2")', 'assert_true(1 + 1 > 0)', 'assert_equals']]);
    expect(await verify(paired)).toMatchObject(
      rejected(/^shouldBe\("1 \+ 1"\) at page-\d+.html:4:1 runs once, but assert_equals at \S+:5:14 .* never runs/),
    );
  });

  it('rejects a loop that turns less often, although another turns more often', async () => {
    const loops = (a: number, first: string, b: number, second: string) =>
      `for (i = 0; i < ${a}; i++) ${first}; for (i = 0; i < ${b}; i++) ${second};`;
    const [a, b, c, d] = ['shouldBeTrue("true")', 'shouldBeTrue("!0")', 'assert_true(true)', 'assert_true(!0)'];
    const candidate = pairOf(root, loops(3, a, 3, b), subtests(loops(4, c, 2, d)));
    const paired = withLedger(candidate, [
      [a, c, 'assert_true'],
      [b, d, 'assert_true'],
    ]);
    expect(await verify(paired)).toMatchObject(rejected(/"!0".* runs 3 times, but .* runs 2 times/));
  });

  it.each([
    ['true', PAIRED],
    ['false', rejected(/assertion at \S+ of the new page, which holds the baseline, never runs/)],
  ])('wants a pin to run: if (%s)', async (guard, expected) => {
    const candidate = pairOf(root, 'testPassed("a");', subtests(`if (${guard}) assert_equals([].length, 0);`));
    expect(await verify(withLedger(candidate, [], ['assert_equals([].length, 0)']))).toMatchObject(expected);
  });

  it.each([
    ['in subtests of their own', subtests('assert_equals(1, 2);', 'assert_equals(3, 3);'), PAIRED],
    ['where the failure stops the later check', subtests('assert_equals(1, 2); assert_equals(3, 3);'), rejected(/"3"/)],
  ])('judges a failing and a passing check %s', async (_name, after, expected) => {
    const paired = withLedger(pairOf(root, 'shouldBe("1", "2"); shouldBe("3", "3");', after), [
      ['shouldBe("1", "2")', 'assert_equals(1, 2)', 'assert_equals'],
      ['shouldBe("3", "3")', 'assert_equals(3, 3)', 'assert_equals'],
    ]);
    expect(await verify(paired)).toMatchObject(expected);
  });

  it('rejects a failure that moved to another check', async () => {
    const after = subtests('assert_equals(1, 1);', 'assert_equals(3, 4);');
    const paired = withLedger(pairOf(root, 'shouldBe("1", "2"); shouldBe("3", "3");', after), [
      ['shouldBe("1", "2")', 'assert_equals(1, 1)', 'assert_equals'],
      ['shouldBe("3", "3")', 'assert_equals(3, 4)', 'assert_equals'],
    ]);
    expect(await verify(paired)).toMatchObject(rejected(/^shouldBe\("1"\).* fails once/));
  });

  it.each<[string, string, string, string, ...string[]]>([
    ['an expression that throws', '', 'shouldBe("null.x", "1")', 'assert_equals(null.x, 1)', 'assert_equals'],
    ['a check that needs no assertion', '', 'shouldNotThrow("1")', 'void 1'],
    [
      'a line that may be decoded otherwise',
      '"ééééééééééééééééééé";',
      'shouldBeTrue("1<2")',
      'assert_true(1<2)',
      'assert_true',
    ],
    [
      'an assertion that a function makes',
      'function holds(value) { [value].forEach((each) => assert_true(each)); }',
      'shouldBeTrue("1 < 2")',
      'holds(1 < 2)',
      'assert_true',
    ],
  ])('accepts %s', async (_name, prefix, check, assertion, ...names) => {
    const candidate = pairOf(root, `${prefix} ${check};`, subtests(`${prefix} ${assertion};`));
    expect(await verify(withLedger(candidate, [[check, assertion, ...names]]))).toMatchObject(PAIRED);
  });

  it('lets the two arms of one call share its runs', async () => {
    const call = '(each ? shouldBeTrue : shouldBeFalse)("each")';
    const after = subtests('for (each of [true, false]) if (each) assert_true(each); else assert_false(each);');
    const paired = withLedger(pairOf(root, `for (each of [true, false]) ${call};`, after), [
      [call, 'assert_true(each)', 'assert_true'],
      [call, 'assert_false(each)', 'assert_false'],
    ]);
    expect(await verify(paired)).toMatchObject(PAIRED);
  });

  it('sees a check that runs inside another', async () => {
    const before = 'function inner() { shouldBeNull("null"); } shouldNotThrow("inner()");';
    const paired = withLedger(pairOf(root, before, subtests('if (0) assert_equals(null, null);')), [
      ['shouldBeNull("null")', 'assert_equals(null, null)', 'assert_equals'],
    ]);
    expect(await verify(paired)).toMatchObject(rejected(/^shouldBeNull/));
  });

  it('finds checks and pins in handler attributes', async () => {
    const button = (code: string) => `<button onclick="${code}"\n  id=button></button>`;
    const candidate = candidateOf(
      root,
      { 'fast/handler.html': button("shouldBeTrue('true')") + oldPage('button.click();') },
      { 'fast/handler.html': button('assert_true(true); assert_false(false)') + newPage(subtests('button.click();')) },
    );
    const pair = ["shouldBeTrue('true')", 'assert_true(true)', 'assert_true'] as const;
    expect(await verify(withLedger(candidate, [[...pair]], ['assert_false(false)']))).toMatchObject(PAIRED);
  });

  it.each([
    ['fast', '../resources', '../resources'],
    ['http/tests', '/js-test-resources', '/resources'],
  ])('follows a helper in %s to its copy', async (folder, oldResources, newResources) => {
    const load = (name: string) => `<script src="${name}?1"></script>`;
    const candidate = candidateOf(
      root,
      {
        [`${folder}/it's é.html`]: load('h.js') + oldPage('check();', oldResources),
        [`${folder}/h.js`]: 'function check() { shouldBeTrue("true"); }',
      },
      {
        [`${folder}/it's é.html`]: load('h-testharness.js') + newPage('test(check, "a");', newResources),
        [`${folder}/h-testharness.js`]: 'function check() {\n  assert_true(true); }',
      },
    );
    const site = spanOf(candidate, 'old', 'shouldBeTrue("true")', path.join(root, folder, 'h.js'));
    const counterpart = spanOf(candidate, 'new', 'assert_true(true)', path.join(root, folder, 'h-testharness.js'));
    const ledger = {
      hasBaseline: false,
      rows: [],
      pins: [],
      pairs: [{ site, counterpart, assertions: ['assert_true'] }],
    };
    expect(await verify({ ...candidate, ledger })).toMatchObject(PAIRED);
  });

  it.each([
    ['Worker', ''],
    ['SharedWorker', 'shared'],
  ])('hears a %s', async (constructor, kind) => {
    const candidate = candidateOf(
      root,
      {
        'fast/worker.html': oldPage(`startWorker("worker.js", "${kind}");`),
        'fast/worker.js': 'importScripts("../resources/js-test.js"); shouldBe("1", "1"); finishJSTest();',
      },
      {
        'fast/worker.html': newPage(`fetch_tests_from_worker(new ${constructor}("worker.js"));`),
        'fast/worker.js': `importScripts("../resources/testharness.js"); ${subtests('assert_equals(1, 1);')} done();`,
      },
    );
    const pairs = [['shouldBe("1", "1")', 'assert_equals(1, 1)', 'assert_equals']] as [string, string, string][];
    expect(await verify(withLedger(candidate, pairs, [], path.join(root, 'fast/worker.js')))).toMatchObject({
      ...PAIRED,
      before: { checkCount: 1 },
    });
  });

  it('counts the checks that have no pair, and no pin stands in for one', async () => {
    const pin = 'assert_equals([].length, 0)';
    const verifyWith = (more: string) =>
      verify(withLedger(pairOf(root, 'shouldBe("1", "1");', subtests(`${pin}; ${more}`)), [], [pin]));
    expect(await verifyWith('assert_equals(1, 1);')).toMatchObject({ status: 'verified', paired: false });
    expect(await verifyWith('')).toMatchObject(rejected(/Only 0 of 1 checks/));
  });
});
