import { describe, expect, test } from 'vitest';
import { baselineOf, migrate, migrated, pageOf } from '../migrate/in-memory.js';
import { rewritten, textAfter } from './rewritten.js';

const CHECK = 'shouldBeTrue("box.checked");';

describe('a string of code becomes the plain statement', () => {
  test('that assigns once', () => {
    expect(rewritten(`request = evalAndLog("request = open()");\n${CHECK}`)).toContain(' request = open();');
    expect(rewritten(`request = evalAndLog("request = open()");\n${CHECK}`)).not.toContain('request = request');
  });

  test('with a computed key', () =>
    expect(rewritten(`for (const key of ["a", "b"])\n    shouldBe("make({ " + key + ": 1 })." + key, "1");`)).toContain(
      'make({ [key]: 1 })[key]',
    ));

  test('with a block for what it declares', () =>
    expect(rewritten(`${CHECK}\nshouldBe("var n = size(); n", "1");`)).toMatch(
      /\{\n +let n = size\(\);\n +assert_equals\(n, 1\);/,
    ));

  test('or nothing', () => expect(rewritten(`evalAndLog("");\n${CHECK}`)).toBe(rewritten(CHECK)));

  test('with the window for `this`', () =>
    expect(rewritten('function f() { shouldBeTrue("this.ready"); }\nf();')).toContain('assert_true(window.ready)'));

  test('without `window.` where the local is the same', () => {
    const check = (copy: string) => rewritten(`function f(box) { ${copy} ${CHECK} }\nf(document.body);`);
    expect(check('window.box = box;')).toContain('assert_true(box.checked)');
    expect(check('window.box = box.firstChild;')).toContain('assert_true(window.box.checked)');
  });

  test('after a call that was in its arguments', () => {
    const script = rewritten('var x = 0;\nfunction next() { return ++x; }\nshouldBe("x", "" + next());');
    expect(script.lastIndexOf('next()')).toBeLessThan(script.indexOf('assert_equals(x'));
  });
});

describe('text stays', () => {
  test('of a heading with a value in it', () =>
    expect(rewritten(`var n = 2;\n${CHECK}\ndebug("Now go to page " + n);\ngo(n);`)).toContain(
      '// Now go to page {n}',
    ));

  test('but for the name of the function that prints it', () =>
    expect(rewritten(`function go() {\n    debug("go():");\n    ${CHECK}\n}\ngo();\ngo();`)).not.toContain('// go'));

  test('of a comment in a string of code', () =>
    expect(rewritten(`evalAndLog("go(); // at last");\n${CHECK}`)).toContain('// at last'));
});

describe('what served only a message goes', () => {
  test.each([
    ['a counter', 'var n = 0;\ndebug("" + ++n);\ndebug("" + ++n);'],
    ['a text', 'var rule = "--" + "--";\ndebug(rule + rule);'],
    ['a branch', 'if (1 < 2) {\n    debug("");\n}'],
    ['a loop', 'for (var i = 0; i < 2; i++)\n    debug("");'],
    ['a function', 'function space() { debug(""); }\nspace();'],
  ])('%s', (_what, code) => expect(rewritten(`${CHECK}\n${code}`)).toBe(rewritten(CHECK)));

  test('but not a variable that a check reads', () =>
    expect(rewritten('var n = 0;\ndebug("" + ++n);\nshouldBe("n", "1");')).toContain('++n;'));

  test('and an `if` keeps only its other arm', () =>
    expect(rewritten(`${CHECK}\nif (1 == 2)\n    debug("");\nelse\n    go();`)).toContain('if (1 != 2)\n    go();'));
});

describe('stock code takes the place of the support file', () => {
  test.each([
    ['gc();', 'window.GCController?.collectAll();'],
    ['shouldBeTrue("areArraysEqual(a, [1, 2])");', 'assert_array_equals(a, [1, 2])'],
    ['var wanted = [1, 2];\nshouldBe("list", "wanted");', 'assert_array_equals(list, wanted)'],
    ['shouldNotBe("document.activeElement", "box");', 'assert_not_equals(document.activeElement, box)'],
    [`function f() { throw "up"; }\nshouldThrow("f()", "'up'");`, "assert_throws_exactly('up', () => f())"],
  ])('%s', (code, wanted) => {
    expect(rewritten(`${code}\n${CHECK}`)).toContain(wanted);
    expect(migrated(migrate({ 'test.html': pageOf(`${code}\n${CHECK}`) })).support).toBeUndefined();
  });

  test('also in a helper, or the page loads it only if it gets to the call', () => {
    const helper =
      'function checkCode(wanted) { shouldBe("error.code", wanted); }\nfunction checkAny(a, b) { shouldBe(a, b); }';
    const supportFor = (script: string) =>
      migrated(migrate({ 'test.html': pageOf(script, 'shared.js'), 'shared.js': helper })).support;
    expect(supportFor('checkCode("1");')).toBeUndefined();
    expect(supportFor('checkAny("list", "[1]");')).toBeDefined();
  });

  test('also where resources/gc.js would leave the weaker gc of the engine', () => {
    const files = {
      'test.html': pageOf(`gc();\n${CHECK}`, 'gc.js'),
      'gc.js': 'if (!window.gc) window.gc = function () {};',
    };
    expect(textAfter(files)).toContain('GCController?.collectAll()');
    expect(textAfter(files, 'gc.js')).toBe(files['gc.js']);
  });
});

test("a helper's calls of testharness.js keep their names", () => {
  const files = {
    'test.html': pageOf('old();', 'both.js'),
    'both.js': `function old() { ${CHECK} }\nfunction modern() { test(() => assert_equals(1, 1)); }`,
    'test-expected.txt': baselineOf('PASS box.checked is true'),
  };
  expect(textAfter(files, 'both.js')).toContain('test(() => assert_equals(1, 1));');
});
