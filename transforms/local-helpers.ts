import type { Draft } from '../src/edit/draft.js';
import type { Style } from '../src/edit/style.js';

/** The few lines that a page gets where testharness.js has no equivalent. A page gets only those that it uses. */
const LOCAL_HELPERS: Record<string, string> = {
  subtestCount: `// Numbers the subtests that run more than once, since each needs a name of its own.
var subtestCount = 0;`,
  withoutThrowing: `function withoutThrowing(getValue) {
    try {
        return getValue();
    } catch (error) {
        assert_unreached("threw " + error);
    }
}`,
  evalInFunction: `// Keeps what the code declares out of the global scope.
function evalInFunction() {
    return eval(arguments[0]);
}`,
  assert_matches: `// Compares an array item by item, and anything else by identity.
function assert_matches(actual, expected) {
    if (!Array.isArray(expected) || actual === expected)
        return assert_equals(actual, expected);
    assert_equals(actual?.length, expected.length, "length");
    for (let i = 0; i < expected.length; i++)
        assert_true(actual[i] === expected[i], \`item \${i}\`);
}`,
  assert_differs: `// Two arrays with the same items do not differ.
function assert_differs(actual, other) {
    assert_not_equals(actual, other);
    if (Array.isArray(other) && actual?.length === other.length)
        assert_true(Array.from(other).some((item, i) => item !== actual[i]), "an item differs");
}`,
  assert_matches_within: `function assert_matches_within(actual, expected, tolerance) {
    if (typeof actual === "number" && typeof tolerance === "number" && !isNaN(expected))
        return assert_approx_equals(actual, Number(expected), tolerance);
    assert_matches(actual, expected);
}`,
  assert_svg_equals: `// An SVG value can have more than one wrapper object.
function assert_svg_equals(actual, expected) {
    const isSvgValue = /^\\[object SVG(Length|Point|Number|Transform)(List)?\\]$/.test(String(expected));
    assert_equals(isSvgValue ? actual.valueAsString : actual, isSvgValue ? expected.valueAsString : expected);
}`,
  assert_evaluates_to: `function assert_evaluates_to(actual, expected) {
    if (typeof expected === "string")
        return assert_matches(actual, (0, eval)(expected));
    if (Object(expected) === expected)
        return assert_equals(String(actual), String(expected));
    assert_equals(actual, expected ?? null);
}`,
  assert_throws_message: throwsHelper('assert_throws_message(message, run)', 'assert_equals(String(error), message)'),
  assert_throws_like: throwsHelper(
    'assert_throws_like(expected, run)',
    'assert_true(expected === undefined || error == expected, `threw ${error}`)',
  ),
  assert_throws_named: throwsHelper('assert_throws_named(name, run)', 'assert_equals(error.name, name)'),
  assert_throws_starting: throwsHelper(
    'assert_throws_starting(text, run)',
    'assert_true(String(error).startsWith(text), `threw ${error}`)',
  ),
  assert_throws_anything: throwsHelper(
    'assert_throws_anything(run)',
    'assert_true(Boolean(error), "threw a falsy value")',
  ),
  assert_had_error: `function assert_had_error(text = "") {
    assert_false(expectingError, "an error was thrown");
    assert_true(lastError !== undefined && lastError.includes(text), \`got \${lastError}\`);
    lastError = undefined;
}`,
  loggedLines: 'var loggedLines = [];',
  logText: `function logText(text) {
    for (const line of String(text).split("\\n")) {
        if (line.trim())
            loggedLines.push(line.replace(/\\s+/g, " ").trim());
    }
}`,
  logHtml: `function logHtml(html) {
    const withBreaks = String(html).replace(/<(br|\\/?p|\\/?div)\\b/g, "\\n$&");
    logText(new DOMParser().parseFromString(withBreaks, "text/html").body.textContent);
}`,
  calledBack: 'var calledBack = new Set();',
  gc: `function gc() {
    if (self.GCController)
        return GCController.collectAll ? GCController.collectAll() : GCController.collect();
    for (let i = 0; i < 10000; i++)
        new Array(100).fill(i).join();
}`,
  asyncGC: `function asyncGC(callback) {
    if (!callback)
        return new Promise(resolve => asyncGC(resolve));
    if (GCController.asyncCollectAll)
        return GCController.asyncCollectAll(callback);
    GCController.collectAll();
    setTimeout(callback, 0);
}`,
  areArraysEqual: `function areArraysEqual(a, b) {
    return a != null && b != null && a.length === b.length && Array.from(a).every((item, i) => item === b[i]);
}`,
  isMinusZero: `function isMinusZero(value) {
    return Object.is(value, -0);
}`,
  isWorker: `function isWorker() {
    return "WorkerGlobalScope" in self;
}`,
  stringify: `function stringify(value) {
    return Object.is(value, -0) ? "-0" : value?.valueAsString ?? "" + value;
}`,
  escapeHTML: `function escapeHTML(text) {
    return text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll("\\0", "\\\\0");
}`,
  getAllPropertyNames: `function getAllPropertyNames(object) {
    const names = [];
    for (const name in object)
        names.push(name);
    return names.sort();
}`,
};

function throwsHelper(signature: string, assertion: string): string {
  return `function ${signature} {
    try {
        run();
    } catch (error) {
        return ${assertion};
    }
    assert_unreached("did not throw");
}`;
}

/** The definitions of the helpers that the draft uses, under the names that they have in this page. */
export function helperDefinitions({ helpers }: Draft, style: Style): string[] {
  const renamed = [...helpers].filter(([helper, name]) => helper !== name);
  return Object.entries(LOCAL_HELPERS)
    .filter(([helper]) => helpers.has(helper))
    .map(([, code]) =>
      renamed.reduce(
        (text, [helper, name]) => text.replace(new RegExp(`\\b${helper}\\b`, 'g'), name),
        style.adaptQuotes(code),
      ),
    );
}
