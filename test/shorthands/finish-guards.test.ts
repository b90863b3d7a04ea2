import { expect, test } from 'vitest';
import transform from '../../transforms/shorthands/finish-guards.js';
import { applying } from './apply.js';

const apply = applying(transform);

test.each([
  ['function f() { if (wasFinishJSTestCalled) return; g(); }', 'function f() { isSuccessfullyParsed(); g(); }'],
])('spells out %s', (source, wanted) => expect(apply(source)).toBe(wanted));

test.each(['function f() { if (wasFinishJSTestCalled) g(); }'])('leaves %s', (source) =>
  expect(apply(source)).toBeUndefined(),
);
