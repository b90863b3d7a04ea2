import { expect, test } from 'vitest';
import { heldPartOf } from './incidental.js';

const held = (lines: string) => heldPartOf(lines.replaceAll('|', '\n'), ['Section']);

test.each([
  ['the wording of an exception', 'Illegal value', 'The operation failed'],
  ['the place of narration', 'Section|PASS focus', 'PASS focus|Section'],
  ['the place of the ending', 'PASS focus|TEST COMPLETE', 'TEST COMPLETE|PASS focus'],
  ['a blank line', 'a|b', 'a||b'],
])('the oracle lets go of %s', (_, before, after) => {
  expect(held(after)).toBe(held(before));
});

test.each([
  ['the name of an exception', 'NotFoundError: The operation failed', 'SecurityError: The operation failed'],
  ['whether an exception is printed', 'Illegal value', ''],
  ['whether narration is printed', 'Section|PASS focus', 'PASS focus'],
  ['how often it is printed', 'Section', 'Section|Section'],
  ["the place of a callback's trace", 'Got blur|PASS focus', 'PASS focus|Got blur'],
  ['a value', 'size: 3', 'size: 4'],
])('the oracle holds %s', (_, before, after) => {
  expect(held(after)).not.toBe(held(before));
});
