import { describe, expect, test } from 'vitest';
import { baselineOf, migrate, migrated, pageOf } from '../migrate/in-memory.js';
import { filesAfter, runNew, type Files } from '../oracle/sandbox.js';
import { planOf } from '../plan/plan-of.js';

const accountOf = (script: string, ...lines: string[]) => planOf(script, ...lines).account;

/** The guarantee of each line before the ending, or its kind where it is incidental. */
function holdersOf(files: Files) {
  const { rows } = migrated(migrate(files)).ledger!;
  return rows
    .filter(({ text }) => !/successfullyParsed|TEST COMPLETE/.test(text))
    .map((row) => row.kind ?? row.guarantee);
}
const filesOf = (script: string, lines: string[], markup = '') => ({
  'test.html': pageOf(script).replace('<script>', `${markup}<script>`),
  'test-expected.txt': baselineOf(...lines),
});

describe('no pin', () => {
  test.each([
    ['a loop over a literal', 'for (const a of [1, 2]) testPassed("n" + a);', ['PASS n1', 'PASS n2']],
    ['a branch on a literal argument', 'function f(a) { if (a) testPassed("a"); } f(1); f(0);', ['PASS a']],
    ['a test for the runner', 'if (window.testRunner) testPassed("a");', ['PASS a']],
    [
      'the callback that ends the test',
      'jsTestIsAsync = true; box.onload = () => { testPassed("a"); finishJSTest(); };',
      ['PASS a'],
    ],
  ])('for %s', (_, script, lines) => {
    const { flowPins, tallies, pinned, unreached } = accountOf(script, ...lines);
    expect([flowPins.length, tallies.length, pinned.size, unreached.size]).toEqual([0, 0, 0, 0]);
  });
});

describe('a flow pin', () => {
  const [CHECK, LINE] = ['shouldBeTrue("self.a");', 'PASS self.a is true'];

  test.each([
    [`if (self.Gadget) { ${CHECK} }`, 1, { kind: 'taken' }],
    [`(function () { if (!self.Gadget) return; ${CHECK} })();`, 1, { kind: 'passed' }],
    [`for (var i = 0; i < list.length; i++) ${CHECK}`, 3, { kind: 'length', length: 3 }],
  ])('holds %s without a tally', (script, runs, pin) => {
    expect(accountOf(script, ...Array(runs).fill(LINE))).toMatchObject({ flowPins: [pin], tallies: [] });
  });

  test('cannot hold a branch that goes both ways', () => {
    const script = `for (var i = 0; i < 2; i++) if (self.next()) { ${CHECK} }`;
    expect(accountOf(script, LINE)).toMatchObject({ flowPins: [], tallies: [{ entries: [{}] }] });
  });
});

describe('a value pin', () => {
  const valuesOf = (script: string, ...lines: string[]) =>
    [...accountOf(script, ...lines).pinned.values()].map((pin) =>
      'whole' in pin ? pin.whole : [...pin.gaps.values(), ...pin.names.values()],
    );

  test('holds each value of a line', () => {
    expect(valuesOf('debug("Size: " + box.width + " by " + box.height);', 'Size: 3 by 4')).toEqual([['3', '4']]);
  });

  test('holds the whole line where it does not show where one value ends', () => {
    expect(valuesOf('debug("Size: " + box.width + box.height);', 'Size: 345')).toEqual(['Size: 345']);
  });

  test('holds only the name of an exception', () => {
    const script = 'try { box.open(); testFailed("No"); } catch (e) { debug("Threw " + e); }';
    expect(valuesOf(script, 'Threw TypeError: Illegal value')).toEqual([['TypeError']]);
  });
});

describe('a tally', () => {
  const talliesOf = (script: string, ...lines: string[]) =>
    accountOf(script, ...lines).tallies.map(({ kind, entries }) => [kind, ...entries.map(({ text }) => text)]);

  test('is a counter for one callback', () => {
    const script = 'box.onclick = () => testPassed("clicked"); box.click(); box.click();';
    expect(accountOf(script, 'PASS clicked', 'PASS clicked').tallies).toMatchObject([
      { kind: 'counter', entries: [{}, {}] },
    ]);
  });

  test('is one list for the order of several events', () => {
    const script = 'box.onfocus = () => testPassed("focus"); box.onblur = () => testPassed("blur"); visit(box);';
    expect(talliesOf(script, 'PASS blur', 'PASS focus')).toEqual([['list', 'blur', 'focus']]);
  });

  test('is one list for the values of one site', () => {
    const script = 'box.onkeydown = (e) => debug("Key: " + e.key); type(box);';
    expect(talliesOf(script, 'Key: a', 'Key: b')).toEqual([['list', 'a', 'b']]);
  });

  test('is checked after each step that the page announces', () => {
    const script = 'box.onclick = () => testPassed("clicked"); debug("One"); box.click(); debug("Two"); box.click();';
    const { checkpoints } = accountOf(script, 'One', 'PASS clicked', 'Two', 'PASS clicked');
    expect(checkpoints.flatMap(({ expects }) => expects.map(({ to }) => to))).toContain(1);
  });
});

test.each([
  ['a listener', 'box.onchange = () => debug("changed");'],
  ['a branch', 'if (self.narrow) debug("narrow");'],
  ['a catch', 'try { box.open(); } catch (e) { debug("Threw"); }'],
])('%s that printed nothing must not run', (_, script) => {
  const { unreached, tallies } = accountOf(`${script} testPassed("a");`, 'PASS a');
  expect([...unreached].map(({ name }) => name)).toEqual(['debug']);
  expect(tallies).toEqual([]);
});

describe('the strict mark in the catch of a shared helper', () => {
  const HELPER = 'function attempt() { try { browser.open(); } catch (e) { debug("Threw " + e.name); } }';
  const RETURNS = { returns: 1 };
  const THROWS = { throws: 'TypeError' };

  test.each([
    ['where it printed nothing', [], RETURNS, [THROWS]],
    ['where the page expects it', ['Threw TypeError'], THROWS, [RETURNS, { throws: 'SecurityError' }]],
  ])('is held %s', async (_, lines, recorded, others) => {
    const files = {
      'test.html': pageOf('attempt();\nshouldBeTrue("true");', 'resources/shared.js'),
      'test-expected.txt': baselineOf(...lines, 'PASS true is true'),
      'resources/shared.js': HELPER,
    };
    const after = filesAfter(files, migrated(migrate(files)));
    const failuresOf = async (outcome) =>
      (await runNew(after, { setting: { open: { outcomes: [outcome] } } })).failures;
    expect(await failuresOf(recorded)).toEqual([]);
    for (const other of others) expect(await failuresOf(other)).not.toEqual([]);
  });
});

describe("the page's own text", () => {
  const LINES = ['3', 'PASS true is true'];
  const files = filesOf(
    'document.getElementById("out").textContent = browser.size;\nshouldBeTrue("true");',
    LINES,
    '<p id="out"></p>',
  );

  test('is held where the browser decides it', async () => {
    expect(holdersOf(files)).toEqual(['value', 'assertion']);
    const after = filesAfter(files, migrated(migrate(files)));
    const failuresOf = async (value) => (await runNew(after, { setting: { size: { value } } })).failures;
    expect(await failuresOf(3)).toEqual([]);
    expect(await failuresOf(4)).toHaveLength(1);
  });

  test.each([
    ['is let go where the page tidies up after its last check', 'shouldBeTrue("true"); box.remove();', 'prose'],
    ['is held where a removal may be what it tests', 'box.remove(); shouldBeTrue("true");', 'value'],
  ])('%s', (_, script, holder) => {
    const markup = '<p>Some words.</p><p id="box">Fixture</p>';
    expect(holdersOf(filesOf(script, ['Some words.', 'PASS true is true'], markup))).toEqual([holder, 'assertion']);
  });

  test('is held by its element, without the support file', () => {
    expect(migrated(migrate(files)).support).toBeUndefined();
  });
});

describe('an incidental line', () => {
  const CAUGHT = (tried: string) => `try { ${tried}; testFailed("No"); } catch (e) { debug("Message: " + e.message); }`;

  test.each([
    ['wording', CAUGHT('box.open()'), ['Message: Illegal value']],
    ['input', 'for (var i = 0; i < 1; i++) debug("Round " + i);', ['Round 0']],
    ['input', 'var x = box.offsetLeft; debug("At " + x); eventSender.mouseMoveTo(x, 0);', ['At 8']],
    ['narration', 'debug("Sums");', ['Sums']],
    ['narration', 'evalAndLog("box.open()");', ['box.open()']],
    ['repeated', 'var x = box.size; debug("Got " + x); shouldBe("x", "3");', ['Got 3', 'PASS x is 3']],
    ['prose', '', ['Some words.'], '<p>Some words.</p>'],
  ])('%s: %s', (kind, script, lines, markup = '') => {
    expect(holdersOf(filesOf(`${script}\ntestPassed("a");`, [...lines, 'PASS a'], markup))[0]).toBe(kind);
  });

  test.each([
    [
      'a message that the page spells out',
      CAUGHT('box.each(() => { throw new Error("Stop"); })'),
      ['Message: Stop'],
      'value',
    ],
    ['a position that is no input', 'var x = box.offsetLeft; debug("At " + x);', ['At 8'], 'value'],
    [
      'a value that its check only bounds',
      'var x = box.size; debug("Got " + x); shouldBeNonZero("x");',
      ['Got 3', 'PASS x is non-zero.'],
      'value',
    ],
    ['text that the browser decides to print', 'if (self.wide) debug("Wide");', ['Wide'], 'pin'],
    ["a callback's only trace", 'box.onclick = () => debug("Clicked"); box.click();', ['Clicked'], 'pin'],
  ])('is not %s', (_, script, lines, guarantee) => {
    expect(holdersOf(filesOf(`${script}\ntestPassed("a");`, [...lines, 'PASS a']))[0]).toBe(guarantee);
  });
});
