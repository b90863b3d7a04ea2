import path from 'node:path';
import { expect, test } from 'vitest';
import { baselineOf, migrate, pageOf } from '../migrate/in-memory.js';

type Files = Record<string, string>;

interface Case {
  name: string;
  files: Files;
  /** The file and the text at which the refusal points. */
  at: [string, string];
  remedy: string;
  baselineLine?: string;
  /** The files that change when the remedy is followed. */
  followed: Files;
}

const page = (code: string, ...helpers: string[]): Files => ({ 'test.html': pageOf(code, ...helpers) });
const baseline = (...lines: string[]): Files => ({ 'test-expected.txt': baselineOf(...lines) });
const WORKER = 'importScripts("resources/js-test.js");\nshouldBe("1", "1");\nfinishJSTest();';

const CASES: Case[] = [
  {
    name: 'a helper that replaces a function of js-test.js',
    files: { ...page('shouldBe("1", "1");', 'a.js'), 'a.js': 'function testFailed(text) { alert(text); }' },
    at: ['a.js', 'testFailed'],
    remedy: 'rename it',
    followed: { 'a.js': 'function showFailure(text) { alert(text); }' },
  },
  {
    name: 'a function of the runner as a value',
    files: page('testRunner.waitUntilDone(); setTimeout(testRunner.notifyDone);'),
    at: ['test.html', 'testRunner.notifyDone'],
    remedy: '(() => testRunner.notifyDone())',
    followed: page('testRunner.waitUntilDone(); setTimeout((() => testRunner.notifyDone()));'),
  },
  {
    name: 'a check in a string',
    files: page('box.setAttribute("onclick", "shouldBeTrue(\'box.checked\')"); box.click();'),
    at: ['test.html', '"shouldBeTrue('],
    remedy: 'Define a function in the page that calls shouldBeTrue()',
    followed: page(
      'function hit() { shouldBeTrue("box.checked"); } box.setAttribute("onclick", "hit()"); box.click();',
    ),
  },
  {
    name: 'a script that is loaded at run time',
    files: { ...page('script.src = "late.js";'), 'late.js': 'testPassed("ran");', ...baseline('PASS ran') },
    at: ['test.html', 'late.js'],
    remedy: 'Load it with a <script src> tag',
    followed: page('', 'late.js'),
  },
  {
    name: 'a script that a server prints',
    files: { ...page('', 'late.cgi'), 'late.cgi': '#!/usr/bin/perl\nprint "debug(1);";', ...baseline('1') },
    at: ['late.cgi', 'debug(1)'],
    remedy: 'have the served script call that function',
    followed: {
      'test.html': `${pageOf('function ran() { debug(1); }')}<script src="late.cgi"></script>`,
      'late.cgi': '#!/usr/bin/perl\nprint "ran();";',
    },
  },
  {
    name: 'a frame with a harness that a script adds',
    files: { ...page('frame.src = "child.html";'), 'child.html': pageOf('testPassed("ran");'), ...baseline() },
    at: ['child.html', '<script src="resources/js-test.js">'],
    remedy: 'parent.testPassed()',
    followed: { 'child.html': '<script>parent.testPassed("ran");</script>', ...baseline('PASS ran') },
  },
  {
    name: 'a worker whose name is computed',
    files: { ...page('startWorker(location.hash.slice(1) + ".js");'), 'w.js': WORKER },
    at: ['test.html', 'startWorker'],
    remedy: 'Write the name out',
    followed: page('startWorker("w.js");'),
  },
  {
    name: 'a worker that imports js-test.js in a function',
    files: { ...page('startWorker("w.js");'), 'w.js': `(function () {\n${WORKER}\n})();` },
    at: ['w.js', '"resources/js-test.js"'],
    remedy: 'top level',
    followed: { 'w.js': WORKER },
  },
  {
    name: 'a shared worker that is told what to import',
    files: {
      ...page('var worker = startWorker("stub.js", "shared"); worker.port.postMessage("IMPORT:w.js");'),
      'stub.js': 'importScripts("resources/js-test.js");',
      'w.js': WORKER,
    },
    at: ['test.html', 'worker.port'],
    remedy: 'give the URL of that script to startWorker()',
    followed: page('var worker = startWorker("w.js", "shared");'),
  },
  {
    name: 'a line number',
    files: { ...page('shouldBe("error.lineno", "4");'), ...baseline('PASS error.lineno is 4') },
    at: ['test.html', 'shouldBe'],
    remedy: 'typeof',
    baselineLine: 'PASS error.lineno is 4',
    followed: {
      ...page('shouldBeEqualToString("typeof error.lineno", "number");'),
      ...baseline('PASS typeof error.lineno is "number"'),
    },
  },
  {
    name: 'the source of a function',
    files: {
      ...page('function f() { debug("Callee: " + arguments.callee); } f();'),
      ...baseline('Callee: function f'),
    },
    at: ['test.html', 'debug('],
    remedy: 'Compare the function itself',
    baselineLine: 'Callee: function f',
    followed: { ...page('function f() { debug(arguments.callee === f); } f();'), ...baseline('true') },
  },
  {
    name: 'a failure that the output may cause',
    files: {
      ...page('shouldBe("box.offsetTop", "8");'),
      ...baseline('FAIL box.offsetTop should be 8. Was 90.'),
    },
    at: ['test.html', 'offsetTop'],
    remedy: 'setPrintTestResultsLazily()',
    baselineLine: 'FAIL box.offsetTop should be 8. Was 90.',
    followed: page('setPrintTestResultsLazily();\nshouldBe("box.offsetTop", "8");'),
  },
  {
    name: 'a patched built-in',
    files: page('Array.prototype.push = function () {};\nshouldBe("[].push(1)", "undefined");'),
    at: ['test.html', 'Array.prototype.push'],
    remedy: 'put the built-in back',
    followed: page(
      'var push = Array.prototype.push;\nArray.prototype.push = function () {};\nvar result = [].push(1);\n' +
        'Array.prototype.push = push;\nshouldBe("result", "undefined");',
    ),
  },
  {
    name: 'a thrown null',
    files: page('function f() { throw null; }\nshouldBe("f()", "undefined");'),
    at: ['test.html', 'throw null'],
    remedy: 'Catch the value',
    followed: page(
      'function f() { throw null; }\nvar thrown = 1;\ntry { f(); } catch (e) { thrown = e; }\nshouldBeNull("thrown");',
    ),
  },
  {
    name: 'a check at the limit of the stack',
    files: page(
      'function f() { try { f(); } catch (e) { error = e; shouldBeTrue("error instanceof RangeError"); } }\nf();',
    ),
    at: ['test.html', 'shouldBeTrue'],
    remedy: 'once the recursion has returned',
    followed: page(
      'function f() { try { f(); } catch (e) { error = e; } }\nf();\nshouldBeTrue("error instanceof RangeError");',
    ),
  },
];

test.each(CASES)('$name is declined at its cause, and migrated once the remedy is followed', (given) => {
  const declined = migrate(given.files);
  if (declined.status !== 'declined') throw new Error('The page was not declined.');
  const { file, lineText, column, remedy, baselineLine } = declined.refusal;
  const [name, text] = given.at;
  expect([path.basename(file), lineText.slice(column - 1, column - 1 + text.length)]).toEqual([name, text]);
  expect(remedy).toContain(given.remedy);
  expect(baselineLine?.lineText).toBe(given.baselineLine);
  const again = migrate({ ...given.files, ...given.followed });
  expect(again.status === 'declined' ? again.refusal.message : again.status).toBe('migrated');
});
