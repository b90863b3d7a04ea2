import { expect, test } from 'vitest';
import transform from '../../transforms/shorthands/callbacks.js';
import { applying } from './apply.js';

const apply = applying(transform);

test.each([
  ['setTimeout(isSuccessfullyParsed, 9);', 'setTimeout(() => {}, 9);'],
  ['lines.forEach(debug);', 'lines.forEach(message => debug(message));'],
  ['o = { shouldBe };', 'o = { shouldBe: (actual, expected) => shouldBe(actual, expected) };'],
  [
    'const report = ok ? testPassed : testFailed;',
    'const report = ok ? message => testPassed(message) : message => testFailed(message);',
  ],
])('spells out %s', (source, wanted) => expect(apply(source)).toBe(wanted));

test.each(['promise.catch(testFailed);', 'function f(debug) { g(debug); }'])('leaves %s', (source) =>
  expect(apply(source)).toBeUndefined(),
);
