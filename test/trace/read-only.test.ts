import { expect, test, vi } from 'vitest';
import { baselineOf, migrate, migrated, pageOf } from '../migrate/in-memory.js';

const traces = vi.hoisted(() => ({ freezes: false, frozen: [] as import('../../src/trace/model.js').Trace[] }));

vi.mock('../../src/trace/trace.js', async (importOriginal) => {
  const original = await importOriginal<typeof import('../../src/trace/trace.js')>();
  function trace(...args: Parameters<typeof original.trace>) {
    const result = original.trace(...args);
    if (traces.freezes) traces.frozen.push(deepFreeze(result));
    return result;
  }
  return { ...original, trace };
});

/** A trace only points at these. They are the analysis's. */
const BORROWED = ['node', 'script', 'site', 'gap', 'literal', 'fn', 'callee', 'collection', 'owner', 'key', 'pattern'];

function deepFreeze<T>(value: T): T {
  if (typeof value !== 'object' || value === null || Object.isFrozen(value) || 'type' in value) return value;
  const isCollection = value instanceof Map || value instanceof Set;
  // Object.freeze does not stop the methods of a Map or a Set.
  if (isCollection)
    for (const method of ['add', 'set', 'delete', 'clear']) Object.defineProperty(value, method, { value: undefined });
  Object.freeze(value);
  if (isCollection) for (const item of value.values()) deepFreeze(item);
  for (const [name, item] of Object.entries(value)) if (!BORROWED.includes(name)) deepFreeze(item);
  return value;
}

test.each([
  [
    'pins in place',
    `if (self.Gadget) { debug("Size: " + box.size); }
for (var i = 0; i < list.length; i++) shouldBeTrue("list[i]");
shouldBe("self.a", "1", self.isQuiet);
try { box.open(); } catch (e) { debug("Threw"); }`,
    ['Size: 3', 'PASS list[i] is true', 'PASS list[i] is true', 'PASS self.a is 1'],
  ],
  [
    'a list',
    'box.onfocus = () => debug("focus"); box.onblur = () => debug("blur"); box.focus(); debug("Next"); box.blur();',
    ['focus', 'Next', 'blur'],
  ],
  [
    'a finish in a finally',
    'jsTestIsAsync = true; setTimeout(() => { try { shouldBeTrue("self.a"); } finally { finishJSTest(); } });',
    ['PASS self.a is true'],
  ],
  [
    'promises',
    'jsTestIsAsync = true; fetch("a").then((r) => debug("Got " + r.status)).catch(() => testFailed("No")).then(finishJSTest);',
    ['Got 200'],
  ],
])('the later steps only read the trace of a page with %s', (_, script, lines) => {
  const run = (freezes: boolean) => {
    Object.assign(traces, { freezes, frozen: [] });
    return migrated(migrate({ 'test.html': pageOf(script), 'test-expected.txt': baselineOf(...lines) }));
  };
  expect(run(false)).toEqual(run(true));
  const [print] = traces.frozen[0]!.prints;
  expect(() => Object.assign(print!.guard, { fromBrowser: true })).toThrow(TypeError);
});
