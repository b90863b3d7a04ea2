import { expect, test } from 'vitest';
import transform from '../../transforms/shorthands/bound-calls.js';
import { applying } from './apply.js';

const apply = applying(transform);

test.each([
  ['(type) => f(debug.bind(null, type + 1));', '(type) => f(() => debug(type + 1));'],
  ['f(debug.bind(null, changing));', 'f((message => () => debug(message))(changing));'],
  ["f(testPassed.bind(null, 'ok'));", "f(() => testPassed('ok'));"],
  ['var log = debug.bind(window);', 'var log = message => debug(message);'],
  ['finishJSTest.bind()();', '(() => finishJSTest())();'],
])('spells out %s', (source, wanted) => expect(apply(source)).toBe(wanted));

test.each(['f(debug.bind(next(), 1));'])('leaves %s', (source) => expect(apply(source)).toBeUndefined());
