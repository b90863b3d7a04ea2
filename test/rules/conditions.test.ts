import { describe, expect, test } from 'vitest';
import { rewritten } from './rewritten.js';

const verdictOn = (condition: string) => rewritten(`if (${condition}) testPassed("PASS"); else testFailed("FAIL");`);

describe('a comparison shows both values', () => {
  test.each([
    ['a.sheet === b', 'assert_equals(a.sheet, b);'],
    ['box.offsetWidth == box.clientWidth', 'assert_equals(box.offsetWidth, box.clientWidth);'],
    ['"none" == box.style.display', 'assert_equals(box.style.display, "none");'],
    ['input.value == "abc"', 'assert_equals(input.value, "abc");'],
    ['document.activeElement != link.firstChild', 'assert_not_equals(document.activeElement, link.firstChild);'],
    ['text.indexOf("a") != -1', 'assert_not_equals(text.indexOf("a"), -1);'],
    ['box.scrollTop > 0', 'assert_greater_than(box.scrollTop, 0);'],
    ['!(list.length < 2)', 'assert_greater_than_equal(list.length, 2);'],
    ['box.id == "a" || box.id == "b"', 'assert_in_array(box.id, ["a", "b"]);'],
  ])('%s', (condition, assertion) => expect(verdictOn(condition)).toContain(assertion));
});

describe('a comparison stays where the assertion would differ', () => {
  test.each([
    ['input.value == 5', 'a string equals a number'],
    ['input.value != "5"', 'a number would no longer fail'],
    ['cell.width >= 50', 'the ordering assertions take no string'],
    ['box.parentNode == null', 'undefined passes too'],
    ['getSelection() == "text"', 'an object is compared by its text'],
    ['parseFloat(a.x) === parseFloat(b.x)', 'NaN must not equal NaN'],
    ['0 <= 1', 'the operator is under test'],
    ['Math.round(a.x) === 0', '-0 passes too'],
  ])('%s, since %s', (condition) => expect(verdictOn(condition)).toContain(`assert_true(${condition});`));
});

test.each([
  ['!box.checked', 'assert_false(box.checked);'],
  ['!box.scrollTop', 'assert_equals(box.scrollTop, 0);'],
  ['!box.thing', 'assert_equals(box.thing || null, null);'],
  ['box.thing', 'assert_implements(box.thing);'],
  ['a.length == 1 && b.length == 2', 'assert_equals(a.length, 1);\n    assert_equals(b.length, 2);'],
])('the truth of %s', (condition, assertions) => expect(verdictOn(condition)).toContain(assertions));

test('the last operand of a check that wants `true` has to be true itself', () =>
  expect(rewritten('shouldBeTrue("!a.hidden && fired");')).toMatch(/assert_false\(a.hidden.*\n *assert_true\(fired/));

describe('the message', () => {
  const messageOf = (pass: string, fail: string) =>
    /assert_true\(box.checked(?:, (.*?))?\)(;|, )/.exec(
      rewritten(`shouldBeFalse("box.hidden");\nif (box.checked) testPassed(${pass}); else testFailed(${fail});`),
    )![1];

  test('is the one that is true on a failure', () =>
    expect(messageOf('"on"', '"FAIL: still off"')).toBe('"still off"'));
  test('never says PASS', () => expect(messageOf('"PASS: switched on"', '"Test failed."')).toBe('"switched on"'));
  test('is not built where that may throw', () => expect(messageOf('"it is on"', '"" + a.b.c')).toBe('"it is on"'));
});

test('checks that would fail alike are told apart in a few words', () => {
  const color = (id: string) => `shouldBe("getComputedStyle(document.getElementById('${id}')).color", "green");`;
  const script = rewritten(`${color('first')}\n${color('second')}\nshouldBeNull("a.b");\nshouldBeNull("a.c");`);
  expect([...script.matchAll(/, "([^"]*)"\);$/gm)].map(([, text]) => text)).toEqual(['first', 'second', 'a.b', 'a.c']);
});
