import { expect, test } from 'vitest';
import { bestReading } from '../../src/ledger/reading.js';
import { analysisOf } from '../analyse/analysis-of.js';
import { baselineWith } from '../plan/plan-of.js';

const BLINDNESS = { toleratesErrors: false, ignoresRejections: false, endsInFinally: false };
const read = (statements: string[], lines: string[]) =>
  bestReading(analysisOf(statements.join('\n')), baselineWith(lines), BLINDNESS, false);

/** For each line of the baseline, the index of the statement that is taken to have printed it. */
function printersOf(statements: string[], lines: string[]) {
  const script = statements.join('\n');
  return read(statements, lines).evidence.claims.flatMap(({ print, lines }) =>
    lines.map(() => script.slice(0, print.site.node.start!).split('\n').length - 1),
  );
}

test.each([
  [
    'equal lines go by the order of the code',
    ['debug("a");', 'debug("b");', 'debug("a");'],
    ['a', 'b', 'a'],
    [0, 1, 2],
  ],
  ['the arm that was not taken has none', ['if (self.wide) debug("a");', 'else debug("b");'], ['b'], [1]],
  ['a print that had to run comes first', ['if (self.wide) debug("a");', 'debug("a");'], ['a'], [1]],
  [
    'fixed text comes before a bare value',
    ['if (self.a) debug(self.b);', 'if (self.c) debug("size " + self.d);'],
    ['size 3'],
    [1],
  ],
  [
    'a bare value leaves a later print its line',
    ['while (self.more()) debug(self.name);', 'debug("end");'],
    ['x', 'end', 'end'],
    [0, 0, 1],
  ],
  [
    'a value can have several lines',
    ['debug("Text: " + self.text);', 'debug("end");'],
    ['Text: a', 'b', 'end'],
    [0, 0, 1],
  ],
  [
    'a listener comes between the lines of its page',
    ['box.onclick = () => debug("click");', 'debug("before");', 'box.click();', 'debug("after");'],
    ['before', 'click', 'click', 'after'],
    [1, 0, 0, 3],
  ],
  ['a timer comes after the script', ['setTimeout(() => debug(self.a));', 'debug(self.b);'], ['x', 'y'], [1, 0]],
  [
    'a listener is over once it has handed on',
    [
      'a.openCursor().onsuccess = () => { debug("step"); if (self.cursor) cursor.continue(); else { debug("next"); second(); } };',
      'function second() { b.openCursor().onsuccess = () => { debug("step"); cursor.continue(); }; }',
    ],
    ['step', 'step', 'next', 'step', 'step'],
    [0, 0, 0, 1, 1],
  ],
  [
    'white space tells two lines apart',
    ['a.onload = () => debug("x y");', 'b.onload = () => debug("xy");'],
    ['xy', 'x y'],
    [1, 0],
  ],
  ['markup is read as it shows', ['debug("<b>a</b> &lt; b");'], ['a < b'], [0]],
])('%s', (_, statements, lines, printers) => {
  expect(printersOf(statements, lines)).toEqual(printers);
});

test('a FAIL line goes to its check', () => {
  const { claims } = read(
    ['shouldBe("self.a", "1");', 'shouldBe("self.b", "2");'],
    ['FAIL self.a should be 1. Was 2.', 'PASS self.b is 2'],
  ).evidence;
  expect(claims.map(({ failed }) => failed)).toEqual([true, false]);
});

test('a line that either of two listeners can have printed names the rival', () => {
  const { claims } = read(
    ['a.onclick = () => debug("click");', 'b.onclick = () => debug("click");'],
    ['click'],
  ).evidence;
  expect(claims.map(({ rivals }) => rivals.length)).toEqual([1]);
});

test('a PASS line that its check no longer prints goes to that check', () => {
  const { evidence } = read(
    ['shouldBe("self.a", "1");', 'shouldBe("self.b", "3");', 'debug("end");'],
    ['PASS self.a is 1', 'PASS self.b is 2', 'end'],
  );
  expect(evidence.outdatedLine?.text).toBe('PASS self.b is 2');
});

test('a line that nothing prints is stray', () => {
  const { stray } = read(['debug("a");', 'debug("b");'], ['a', 'PASS other', 'b']);
  expect(stray.map(({ text }) => text)).toEqual(['PASS other']);
});
