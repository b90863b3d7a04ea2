// Additions to testharness.js, written by web-test-transformer. Load this after it.

// Whether two lists have the same items, by ===.
function same_items(a, b) {
  if (a == null || b == null || a.length !== b.length) return false;
  return Array.from(b).every((item, i) => a[i] === item);
}

// Compares with an array item by item, and with anything else by identity.
function assert_same(actual, expected, description = '') {
  if (!Array.isArray(expected) || actual === expected) return assert_equals(actual, expected, description);
  const values = `expected ${format_value(expected)}, got ${format_value(actual)}:`;
  assert_true(same_items(actual, expected), `${description} ${values}`);
}

// The opposite of assert_same.
function assert_not_same(actual, other, description) {
  assert_not_equals(actual, other, description);
  assert_false(Array.isArray(other) && same_items(actual, other), description ?? 'the items are the same');
}

// Returns what the function throws, and fails if it does not.
function thrown_by(func) {
  try {
    func();
  } catch (error) {
    assert_true(!!error, 'threw a falsy value');
    return error;
  }
  assert_unreached(`${func} did not throw`);
}

// The function must throw something whose whole text is this, as in "TypeError: Not a node."
function assert_throws_message(message, func) {
  assert_equals(String(thrown_by(func)), message);
}

// Returns what the function returns, and says which code threw if it does.
function value_of(func) {
  try {
    return func();
  } catch (error) {
    assert_unreached(`${func} threw ${error}`);
  }
}

// Runs code whose failure must count, but must neither stop the page nor reach a catch.
function non_fatal(func) {
  try {
    return func();
  } catch (error) {
    // The failure gets a subtest of its own, and no two may have the same name.
    const count = (non_fatal[func] = (non_fatal[func] ?? 0) + 1);
    const fail = () => {
      throw error;
    };
    try {
      test(fail, count > 1 ? `${func} (${count})` : `${func}`);
    } catch {
      // A page that is a single test can have no subtest.
      reportError(error);
    }
  }
}

// The lines that a test has logged, for it to check at its end.
var logged_lines = [];

// Logs each line of the text, but for blank ones at its ends. Returns what it was given.
function log_text(text) {
  const lines = String(text).replace(/^\s*\n|\n\s*$/g, '');
  if (lines.trim()) logged_lines.push(...lines.split('\n'));
  return text;
}

// Logs the lines that this markup would show.
function log_html(html) {
  const markup = String(html)
    .replaceAll('\0', '')
    .replace(/<(br|\/?(p|div|li|h\d|tr|pre|hr))\b/gi, '\n$&');
  if (!/[<&]/.test(markup) || !self.DOMParser) return void log_text(markup);
  const { body } = new DOMParser().parseFromString(`<body>${markup}`, 'text/html');
  log_text(body.textContent.replace(/\n\s*\n/g, '\n'));
}

// The lines of text that the document shows.
function page_lines() {
  const root = document.documentElement;
  return (root?.innerText ?? root?.textContent ?? '').split('\n').filter((line) => line.trim());
}

// Calls back once the page has loaded. The second timer lets a rejected promise be reported first.
function after_load(callback) {
  if (self.document && document.readyState !== 'complete') return addEventListener('load', () => after_load(callback));
  step_timeout(() => step_timeout(callback, 0), 0);
}

// Makes done() wait for what is still under way, and run these assertions first.
function before_done(assertions, on_call) {
  const end = done;
  self.done = () => {
    on_call?.();
    after_load(() => {
      non_fatal(assertions);
      end();
    });
  };
}

// For a page without a test object: resolves once the condition holds.
async function wait_until(condition, description, timeout = Infinity) {
  const start = Date.now();
  while (!condition()) {
    assert_less_than_equal(Date.now() - start, timeout, description);
    await new Promise((resolve) => step_timeout(resolve, 5));
  }
}

// How many uncaught errors may still come, and the messages of those that did.
var expected_errors = { pending: 0, messages: [] };

// Lets a page go on after an uncaught error. Each that expect_error() did not announce fails the test.
function allow_expected_errors(is_allowed = () => false) {
  setup({ allow_uncaught_exception: true });
  const fail = (error) => {
    non_fatal(() => {
      throw error;
    });
    done();
  };
  addEventListener('unhandledrejection', ({ reason }) => {
    if (reason instanceof AssertionError) fail(reason);
  });
  addEventListener('error', ({ error, message }) => {
    const is_expected = !(error instanceof AssertionError) && (is_allowed() || expected_errors.pending > 0);
    if (!is_expected) return fail(error ?? message);
    if (expected_errors.pending > 0) expected_errors.pending--;
    expected_errors.messages.push(message);
  });
}

// Announces uncaught errors that must not fail the test.
function expect_error(count = 1) {
  expected_errors.pending += count;
}

// An expected error has come since the last call, and the latest has this text in its message.
function assert_had_error(text = '') {
  const latest = expected_errors.messages.splice(0).at(-1);
  assert_true(latest !== undefined && latest.includes(text), `an uncaught error ${text}`);
}

// A full collection, which the gc() of the JavaScript engine is not. One that the page has loaded stays.
if (typeof self.gc !== 'function' || String(self.gc).includes('[native code]')) {
  self.gc = function () {
    if (self.GCController) return GCController.collectAll ? GCController.collectAll() : GCController.collect();
    for (let i = 0; i < 10000; i++) new Array(100).fill(i).join();
  };
}

// Collects garbage, and calls back in a later task. One that the page has loaded stays.
self.asyncGC ??= function (callback) {
  gc();
  step_timeout(callback, 0);
};

function is_minus_zero(value) {
  return Object.is(value, -0);
}

// Makes text fit to stand in markup.
function escape_html(text) {
  return text.replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('\0', '\\0');
}

// The sorted names of an object's enumerable properties, inherited ones too.
function enumerable_names(object) {
  const names = [];
  for (const name in object) names.push(name);
  return names.sort();
}

// Whether two objects have the same enumerable properties, by ==. Functions are compared by their text.
function same_properties(a, b) {
  const comparable = (value) => (typeof value === 'function' ? String(value) : value);
  const names = enumerable_names(a);
  return same_items(names, enumerable_names(b)) && names.every((name) => comparable(a[name]) == comparable(b[name]));
}

// The element with this id. If there is none, one is put at the start of the body.
function element_with_id(id, tag) {
  const found = document.getElementById(id);
  if (found) return found;
  const parent = document.body ?? document.documentElement;
  const element = document.createElement(tag);
  element.id = id;
  return parent.insertBefore(element, parent.firstChild);
}
