import { expect, test } from 'vitest';
import transform from '../../transforms/shorthands/applied-calls.js';
import { applying } from './apply.js';

const apply = applying(transform);

test.each([
  ['debug.call(null, text);', 'debug(text);'],
  ["shouldBe.apply(this, ['a', '1']);", "shouldBe('a', '1');"],
  ['shouldBe.apply(null, pairs[i]);', 'shouldBe(pairs[i][0], pairs[i][1]);'],
])('spells out %s', (source, wanted) => expect(apply(source)).toBe(wanted));

test.each(['shouldBe.apply(null, next());', 'other.apply(null, pair);'])('leaves %s', (source) =>
  expect(apply(source)).toBeUndefined(),
);
