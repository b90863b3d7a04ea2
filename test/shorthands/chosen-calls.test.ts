import { expect, test } from 'vitest';
import transform from '../../transforms/shorthands/chosen-calls.js';
import { applying } from './apply.js';

const apply = applying(transform);

test.each([
  ['(ok ? testPassed : testFailed)(text);', 'if (ok)\n    testPassed(text);\nelse\n    testFailed(text);'],
  ['f((ok ? debug : other)(1));', 'f(ok ? debug(1) : other(1));'],
])('spells out %s', (source, wanted) => expect(apply(source)).toBe(wanted));

test.each(['(ok ? one : other)(1);'])('leaves %s', (source) => expect(apply(source)).toBeUndefined());
