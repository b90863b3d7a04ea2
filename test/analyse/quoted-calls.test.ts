import { expect, test } from 'vitest';
import { analysisOf, scriptOf } from './analysis-of.js';

test.each([
  [
    `box.setAttribute("onclick", "testPassed('hit'); finishJSTest()");`,
    `function pass(message) { testPassed(message); }\nfunction finish() { finishJSTest(); }\n` +
      `box.setAttribute("onclick", "pass('hit'); finish()");`,
  ],
  [
    `var log;\nframe.srcdoc = "<img onerror=parent.debug(" + id + ")>";`,
    `var log;\nfunction logLine(message) { debug(message); }\nframe.srcdoc = "<img onerror=parent.logLine(" + id + ")>";`,
  ],
  ['description("Calls debug() twice.");', 'description("Calls debug() twice.");'],
])('%s', (code, wrapped) => {
  expect(analysisOf(code).scripts[0]!.text).toBe(wrapped);
});

test.each([
  ['a check, whose own strings would need eval', scriptOf(`eval("shouldBeTrue('a')");`)],
  ['a string that may not be code', scriptOf('var source = "debug(1)";')],
  ['a string that the baseline quotes', scriptOf('evalAndLog("debug(1)");')],
  [
    'a frame with its own harness',
    scriptOf('frame.srcdoc = "<script src=js-test.js></script><img onerror=debug(1)>";'),
  ],
  ['a shared helper', scriptOf('eval("debug(1)");', { helper: true })],
])('%s is declined', (_, script) => {
  expect(() => analysisOf(script)).toThrow(/This string calls/);
});
