import { expect, test } from 'vitest';
import transform from '../../transforms/shorthands/timer-strings.js';
import { applying } from './apply.js';

const apply = applying(transform);

test.each([['setTimeout("a(); debug(\'late\')", 0);', "setTimeout(() => { a(); debug('late'); }, 0);"]])(
  'spells out %s',
  (source, wanted) => expect(apply(source)).toBe(wanted),
);

test.each([
  "setTimeout('finishJSTest()', 0);",
  "setTimeout('var a; debug(a)', 0);",
  "function f(a) { return () => { { setTimeout('debug(a)', 0); } }; }",
])('leaves %s', (source) => expect(apply(source)).toBeUndefined());
