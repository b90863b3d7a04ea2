import { expect, test } from 'vitest';
import { planOf } from './plan-of.js';

const [CHECK, LINE] = ['shouldBeTrue("self.a");', 'PASS self.a is true'];
const WAITS = 'jsTestIsAsync = true;';
const ENDING = ['PASS successfullyParsed is true', 'TEST COMPLETE'];

test.each([
  ['sync', CHECK],
  ['sync', `${WAITS} ${CHECK} finishJSTest();`],
  ['sync', `box.onclick = () => { ${CHECK} }; box.click();`],
  ['load', `onload = () => { ${CHECK} };`],
  ['async', `${WAITS} box.onload = () => { ${CHECK} finishJSTest(); };`],
  ['done', `${WAITS} onload = () => { ${CHECK} }; setTimeout(finishJSTest, 50);`],
  ['promise', `${WAITS} fetch("a").then(() => { ${CHECK} }).then(finishJSTest);`],
  ['promise', `${WAITS} (async () => { await fetch("a"); ${CHECK} finishJSTest(); })();`],
])('the form is %s for %s', (form, script) => {
  expect(planOf(script, LINE).lifecycle.form).toBe(form);
});

test.each([
  ['none', 'the check comes first', `onload = () => setTimeout(() => { ${CHECK} finishJSTest(); });`, [LINE]],
  [
    'task',
    'a check follows the finish',
    `onload = () => setTimeout(() => { finishJSTest(); ${CHECK} });`,
    [...ENDING, LINE],
  ],
  ['load', 'a load handler may follow it', `onload = () => { ${CHECK} }; setTimeout(finishJSTest);`, [LINE]],
])('the test lingers for %s where %s', (linger, _, script, lines) => {
  expect(planOf(`${WAITS} ${script}`, ...lines).lifecycle.linger).toBe(linger);
});

test.each([
  [
    'each round of a poll ends the test alike',
    `var n = 0; (function poll() { if (self.ready) { ${CHECK} finishJSTest(); } else if (++n < 3) setTimeout(poll); })();`,
  ],
  [
    'the other arm cannot end the test',
    `box.onload = () => { if (self.b) { ${CHECK} finishJSTest(); } else debug(self.c); };`,
  ],
])('nothing is counted where %s', (_, script) => {
  expect(planOf(`${WAITS} ${script}`, LINE).account.tallies).toEqual([]);
});

test('a link that a rejection can skip is counted', () => {
  const links = `.then(() => { ${CHECK} return open(); }).then(() => testFailed("opened"), () => debug("refused"))`;
  const { tallies } = planOf(`${WAITS} fetch("a")${links}.then(finishJSTest);`, LINE, 'refused').account;
  expect(tallies.flatMap(({ entries }) => entries.map(({ claim }) => claim.lines[0]!.text))).toEqual([LINE]);
});

test('a load handler does not end the test where a callback of its own can still fail', () => {
  const endsIn = (more: string) => planOf(`onload = () => { ${CHECK} ${more} };`, LINE).lifecycle.endsIn;
  expect(endsIn('')).toBeDefined();
  expect(endsIn('box.observe(() => testFailed("changed"));')).toBeUndefined();
});

test('the test object does not take a name of the page', () => {
  const nameIn = (start: string) =>
    planOf(`${WAITS} ${start} box.onload = () => { ${CHECK} finishJSTest(); };`, LINE).lifecycle.test;
  expect(nameIn('')).toBe('t');
  expect(nameIn('var t = 1; use(t);')).not.toBe('t');
});
