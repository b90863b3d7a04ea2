import { expect, test } from 'vitest';
import { analysisOf } from './analysis-of.js';

test.each([
  ['shouldBe("a", "1"); evalAndLog("a = 2"); debug("Step");', 'check run print'],
  ['debug("PASS it loaded"); debug("<b>FAIL</b> it did not");', 'pass fail'],
  ['if (a) testPassed("yes"); else testFailed("no");', 'verdict'],
  ['try { f(); testFailed("no"); } catch (e) { testPassed("threw"); }', 'verdict'],
  ['try { f(); testFailed("no"); } catch (e) { testPassed("threw " + e.name); }', 'fail pass'],
  ['try { if (a.b) testPassed("yes"); else testFailed("no"); } catch {}', 'pass fail'],
  ['testRunner.waitUntilDone(); testRunner.dumpAsText(); testRunner.notifyDone();', 'wait no-op finish'],
  ['setTimeout("finishJSTest()", 0); promise.then(finishJSTest, testFailed);', 'finish finish fail'],
  ['var report = callback || testFailed; isSuccessfullyParsed();', 'fail no-op'],
  ['function shouldBeNull() {} shouldBeNull("a");', ''],
  ['function f(debug) { debug("a"); }', ''],
  ['description("a"); var description = "b"; show(description);', 'description'],
])('%s', (code, kinds) => {
  expect(
    analysisOf(code)
      .sites.map(({ kind }) => kind)
      .join(' '),
  ).toBe(kinds);
});

test('the globals in the strings of checks are known, but not their own variables', () => {
  const { namesInChecks, assignedInChecks } = analysisOf('shouldBe("var own = a.b; c = own", "d")');
  expect([...namesInChecks.keys()]).toEqual(['a', 'c', 'd']);
  expect([...assignedInChecks]).toEqual(['c']);
});

test.each([
  ['jsTestIsAsync = true;', true],
  ['jsTestIsAsync = false;', false],
  ['onload = () => testRunner.waitUntilDone();', true],
  ['(function () { function unused() { jsTestIsAsync = true; } })();', false],
])('%s waits: %s', (code, waits) => {
  expect(analysisOf(code).waitsAt !== undefined).toBe(waits);
});
