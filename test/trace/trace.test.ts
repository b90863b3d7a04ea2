import { describe, expect, test } from 'vitest';
import type { Guard, Print } from '../../src/trace/model.js';
import { trace, type Distrust } from '../../src/trace/trace.js';
import { analysisOf } from '../analyse/analysis-of.js';

const printsOf = (script: string, distrust?: Distrust) =>
  trace(analysisOf(script), { lineCount: 10, hasFailure: false }, distrust).prints;
/** With `?` for a value that the source does not tell. */
const textOf = ({ parts }: Print) => parts.map(({ text }) => text ?? '?').join('');
const linesOf = (script: string, distrust?: Distrust) => printsOf(script, distrust).map(textOf);
const guardsOf = (guard: Guard): string[] => (guard.parent ? [...guardsOf(guard.parent), guard.kind] : []);

describe('values', () => {
  test.each([
    ['a variable', 'var n = 2; debug("n: " + (n + 1));', ['n: 3']],
    ['an argument', 'function show(x) { debug("x: " + x); } show(1); show("a");', ['x: 1', 'x: a']],
    ['a property', 'var box = { size: 3 }; box.size++; debug(`${box.size} wide`);', ['4 wide']],
    [
      'a closure',
      'function counter() { var n = 0; return () => ++n; } var next = counter(); next(); debug(next());',
      ['2'],
    ],
    ['a value of the browser', 'debug("Width: " + innerWidth + "px");', ['Width: ?px']],
    ['a variable that the browser may change', 'var n = 1; if (self.wide) n = 2; debug("n: " + n);', ['n: ?']],
    [
      'a variable that a listener changes',
      'var n = 0; box.onclick = () => n++; box.click(); debug("n: " + n);',
      ['n: ?'],
    ],
    [
      'JSON of a table',
      'var o = { a: [1], b: 2 }; delete o.b; debug(JSON.stringify(o) + document.title);',
      ['{"a":[1]}?'],
    ],
    [
      'a string that code sets from an unknown part',
      `evalAndLog("n = '" + self.a + "'", true); debug("n: " + n);`,
      ["n = '?'", 'n: ?'],
    ],
    ['an object that has escaped', 'var box = { size: 3 }; self.fill(box); debug("size: " + box.size);', ['size: ?']],
  ])('%s', (_, script, lines) => {
    expect(linesOf(script)).toEqual(lines);
  });

  test('a wary trace knows no variable', () => {
    expect(linesOf('var n = 1; n++; debug("n: " + n);', { values: true })).toEqual(['n: ?']);
  });

  test('an exception and its message are told from other values', () => {
    const prints = printsOf('try { box.open(); } catch (e) { debug(e); debug(e.message); debug(e.name); }');
    expect(prints.map(({ parts }) => parts[0]!.hole!.role)).toEqual(['error', 'wording', undefined]);
  });
});

describe('guards', () => {
  test.each([
    ['debug("a");', []],
    ['if (self.wide) debug("a");', ['arm']],
    ['self.wide && debug("a");', ['arm']],
    ['(function () { if (self.wide) return; debug("a"); })();', ['rest']],
    ['while (walker.nextNode()) debug("a");', ['loop']],
    ['try { box.open(); debug("a"); } catch (e) {}', ['attempt']],
    ['try { box.open(); } catch (e) { debug("a"); }', ['catch']],
    ['if (window.testRunner) debug("a");', []],
  ])('%s runs under %j', (script, kinds) => {
    expect(printsOf(script).map(({ guard }) => guardsOf(guard))).toEqual([kinds]);
  });

  test('a branch on a literal is taken one way', () => {
    expect(linesOf('function f(wide) { if (wide) debug("wide"); else debug("narrow"); } f(false);')).toEqual([
      'narrow',
    ]);
  });

  test('the arms of a branch on the browser know of each other', () => {
    const [yes, no] = printsOf('if (self.wide) debug("wide"); else debug("narrow");');
    expect(yes!.guard.fromBrowser).toBe(true);
    expect(yes!.guard.others.map((other) => other === no!.guard)).toEqual([true]);
  });

  test('a global function that the page never calls may run, but need not', () => {
    const prints = printsOf('function unused() { debug("a"); } debug("b");');
    expect(prints.map((print) => [textOf(print), print.task.isCertain])).toEqual([
      ['b', true],
      ['a', false],
    ]);
  });
});

describe('loops', () => {
  test.each([
    'for (var i = 0; i < 2; i++) debug("n" + i);',
    'for (const i of [0, 1]) debug("n" + i);',
    '[0, 1].forEach((i) => debug("n" + i));',
    'for (var key in { n0: 1, n1: 1 }) debug(key);',
    'for (var i = 0; i < 9; i++) { if (i == 2) break; debug("n" + i); }',
  ])('%s is unrolled', (script) => {
    expect(linesOf(script)).toEqual(['n0', 'n1']);
  });

  test('one whose length the browser decides stands for any number of rounds', () => {
    const prints = printsOf('for (var i = 0; i < list.length; i++) debug("n" + i);');
    expect(prints.map(textOf)).toEqual(['n?']);
    expect(prints[0]!.guard).toMatchObject({ repeats: true, fromBrowser: true, collection: { name: 'list' } });
  });

  test('one that never ends does not hang the trace', () => {
    expect(printsOf('for (var i = 0; ; i++) debug("n" + i);').at(-1)!.guard.repeats).toBe(true);
  });
});

describe('generators', () => {
  const STEPS = 'function* steps() { debug("one"); yield; debug("two"); }';

  test('both sides of a yield are followed', () => {
    expect(linesOf(`${STEPS} var run = steps(); run.next(); run.next();`)).toEqual(['one', 'two']);
  });

  test('what follows a yield is not certain where the browser resumes it', () => {
    const two = printsOf(`${STEPS} var run = steps(); run.next(); box.onclick = () => run.next();`).find(
      (print) => textOf(print) === 'two',
    )!;
    expect(two.task.isCertain && !two.guard.fromBrowser).toBe(false);
  });
});

describe('tasks', () => {
  test.each([
    ['debug("a");', { trigger: 'script', isCertain: true, repeats: false }],
    ['onload = () => debug("a");', { trigger: 'page load', isCertain: true, repeats: false }],
    ['box.onclick = () => debug("a");', { trigger: 'event', name: 'click', isAsync: false, repeats: true }],
    ['setTimeout(() => debug("a"), 5);', { trigger: 'timeout', isAsync: true, isOneShot: true, delay: 5 }],
    ['setTimeout(() => setTimeout(() => debug("a"), 5), 7);', { trigger: 'timeout', delay: 12 }],
    ['setInterval(() => debug("a"), 5);', { trigger: 'scheduler', repeats: true }],
    ['fetch("a").then(() => debug("a"));', { trigger: 'fulfilment', isAsync: true, isOneShot: true }],
    ['fetch("a").catch(() => debug("a"));', { trigger: 'rejection' }],
    ['(async () => { await fetch("a"); debug("a"); })();', { trigger: 'await', isAsync: true }],
    ['box.observe(() => debug("a"));', { trigger: 'callback', name: 'observe', isCertain: false }],
  ])('%s', (script, task) => {
    expect(printsOf(script).map((print) => print.task)).toMatchObject([task]);
  });

  test('only an action can set off a callback between two lines', () => {
    const [a, b, c] = printsOf('debug("a"); var n = 1; debug("b"); box.click(); debug("c");');
    expect(b!.actions).toBe(a!.actions);
    expect(c!.actions).toBeGreaterThan(b!.actions);
  });
});

describe('chains', () => {
  test('each stretch of a generator runs once', () => {
    const [first, second] = printsOf('function* steps() { debug("a"); yield; debug("b"); } self.drive(steps());');
    expect([first!.task.repeats, second!.task.repeats, second!.task.parent]).toEqual([false, false, first!.task]);
  });

  test('what follows the last of several counted listeners is followed once', () => {
    const script = `var keys = [1, 2, 3], added = 0;
      for (var key of keys) store.add(key).onsuccess = () => { if (++added == keys.length) debug("all"); };`;
    expect(linesOf(script)).toEqual(['all']);
  });

  test.each([
    ['event.target.result.continue();', true],
    ['next.call(this);', true],
    ['', false],
  ])("a cursor's listener with %j repeats: %s", (code, repeats) => {
    expect(printsOf(`store.openCursor().onsuccess = () => { debug("a"); ${code} };`)[0]!.task.repeats).toBe(repeats);
  });
});
