import { describe, expect, test } from 'vitest';
import { rewritten } from './rewritten.js';

const namesIn = (script: string) => [...script.matchAll(/[})], "([^"]*)"\);$/gm)].map(([, name]) => name);
const check = (name: string, value = 1) => `shouldBe("${name}.size", "${value}");`;

describe('names', () => {
  test('the only subtest has none, and its comment stays', () =>
    expect(rewritten(`// Sizes.\n${check('a')}`)).toBe('// Sizes.\ntest(() => {\n    assert_equals(a.size, 1);\n});'));

  test('of several, each has one, without bullets and dots', () => {
    const script = rewritten(`${check('a')}\ndebug("> Growing...");\ngrow();\n${check('a', 2)}`);
    expect(namesIn(script)).toEqual(['Initial state', 'Growing']);
  });

  test('a comment on one statement is none', () => {
    const script = rewritten(`${check('a')}\n\n// Twice, to be sure.\ngrow();\n${check('a', 2)}`);
    expect(namesIn(script)).toEqual([]);
    expect(script).toContain('// Twice, to be sure.');
  });

  test('comments that each open a step are', () => {
    const script = rewritten(`// Empty\n${check('a')}\n\n// Grown\ngrow();\n${check('a', 2)}`);
    expect(namesIn(script)).toEqual(['Empty', 'Grown']);
  });
});

test('a failure that is a subtest of its own says its message once', () =>
  expect(rewritten(`if (1 == 2)\n    testFailed("The sum is off");\nfunction f() {}\n${check('a')}`)).toMatch(
    /assert_unreached\(\);?\s*}?\)?, "The sum is off"/,
  ));

describe('bounds', () => {
  test('headings under an `if` each get a subtest', () => {
    const script = `if (window.testRunner) {\ndebug("One");\n${check('a')}\ndebug("Two");\n${check('b')}\n}`;
    expect(namesIn(rewritten(script))).toEqual(['One', 'Two']);
  });

  test('a variable that a handler in a string sets stays global', () =>
    expect(rewritten(`var a;\nbox.setAttribute("onclick", "a = event.target");\nbox.click();\n${check('a')}`)).toMatch(
      /^var a;/,
    ));

  test('a remark goes in with its statement', () =>
    expect(rewritten(`// Force a layout.\ngo();\n${check('a')}`)).toContain(
      'test(() => {\n    // Force a layout.\n    go();',
    ));

  const steps = (first: string, between = '') =>
    rewritten(`debug("One");\n${first}\n${check('a')}\n${between}debug("Two");\n${check('a', 2)}`);

  test('a subtest takes all of its set-up', () =>
    expect(steps('var b = make();\nb.add(a);')).toContain('test(() => {\n    var b = make();\n    b.add(a);'));

  test('or none, where another needs its variable', () =>
    expect(steps('var a = make();\na.add(1);')).toContain('var a = make();\na.add(1);\ntest('));

  test('it does not end with the set-up of the next', () =>
    expect(steps('go();', '\nreset();\n')).toContain('\nreset();'));

  test('a blank line parts it from the next', () => expect(steps('go();')).toContain('}, "One");\n\ntest('));
});
