export { SUPPORT_FILE } from '../src/model/file-names.js';

/** Its text. Trees keep this file, so a change here must leave every function working as it did. */
export const SUPPORT_TEXT = `// Additions to testharness.js, written by web-test-transformer. Load this after it.

// Whether two lists have the same items, by ===.
function same_items(a, b) {
  return a != null && b != null && a.length === b.length && Array.from(b).every((item, i) => a[i] === item);
}

// Compares with an array item by item, and with anything else by identity.
function assert_same(actual, expected, description = "") {
  if (!Array.isArray(expected) || actual === expected)
    return assert_equals(actual, expected, description);
  assert_true(same_items(actual, expected), \`\${description} expected \${format_value(expected)}, got \${format_value(actual)}:\`);
}

function assert_not_same(actual, other, description) {
  assert_not_equals(actual, other, description);
  assert_false(Array.isArray(other) && same_items(actual, other), description ?? "the items are the same");
}

// Returns what the function throws, and fails if it does not.
function thrown_by(func) {
  try {
    func();
  } catch (error) {
    assert_true(!!error, "threw a falsy value");
    return error;
  }
  assert_unreached(\`\${func} did not throw\`);
}

function assert_throws_message(message, func) { assert_equals(String(thrown_by(func)), message); }

// Returns what the function returns, and says which code threw if it does.
function value_of(func) {
  try {
    return func();
  } catch (error) {
    assert_unreached(\`\${func} threw \${error}\`);
  }
}

// Runs code whose failure must count, but must neither stop the page nor reach a catch.
function non_fatal(func) {
  try {
    return func();
  } catch (error) {
    const count = (non_fatal[func] = (non_fatal[func] ?? 0) + 1);
    try {
      test(() => { throw error; }, count > 1 ? \`\${func} (\${count})\` : \`\${func}\`);
    } catch { // A page that is a single test can have no subtest.
      reportError(error);
    }
  }
}

// The lines that a test has logged, for it to check at its end.
var logged_lines = [];

function log_text(text) {
  if (String(text).trim())
    logged_lines.push(...String(text).replace(/^\\s*\\n|\\n\\s*$/g, "").split("\\n"));
  return text;
}

function log_html(html) {
  const markup = String(html).replace(/<(br|\\/?(p|div|li|h\\d|tr|pre|hr))\\b/gi, "\\n$&");
  const parsed = /[<&]/.test(markup) && self.DOMParser && new DOMParser().parseFromString(\`<body>\${markup}\`, "text/html");
  log_text(parsed ? parsed.body.textContent.replace(/\\n\\s*\\n/g, "\\n") : markup);
}

// Stands for a list of lines that is too long to write out.
function checksum_of(lines) {
  return [...lines.join("\\n")].reduce((sum, letter) => (sum * 31 + letter.codePointAt(0)) % 4294967291, 0);
}

// The lines of text that the document shows.
function page_lines() {
  const root = document.documentElement;
  return (root?.innerText ?? root?.textContent ?? "").split("\\n").filter(line => line.trim());
}

// Calls back once the page has loaded. The second timer lets a rejected promise be reported first.
function after_load(callback) {
  if (self.document && document.readyState !== "complete")
    return addEventListener("load", () => after_load(callback));
  step_timeout(() => step_timeout(callback, 0), 0);
}

// Makes done() wait for what is still under way, and run these assertions first.
function before_done(assertions, on_call) {
  const end = done;
  done = () => { on_call?.(); after_load(() => { non_fatal(assertions); end(); }); };
}

// For a page without a test object: resolves once the condition holds.
async function wait_until(condition, description, timeout = Infinity) {
  for (const start = Date.now(); !condition(); await new Promise(resolve => step_timeout(resolve, 5)))
    assert_less_than_equal(Date.now() - start, timeout, description);
}

// Lets a page go on after an uncaught error. Each that expect_error() did not announce fails the test.
var expected_errors = { pending: 0, messages: [] };

function allow_expected_errors(is_allowed = () => false) {
  setup({ allow_uncaught_exception: true });
  const fail = error => { non_fatal(() => { throw error; }); done(); };
  addEventListener("unhandledrejection", ({ reason }) => reason instanceof AssertionError && fail(reason));
  addEventListener("error", ({ error, message }) => {
    if (error instanceof AssertionError || !(is_allowed() || expected_errors.pending))
      return fail(error ?? message);
    expected_errors.pending &&= expected_errors.pending - 1;
    expected_errors.messages.push(message);
  });
}

function expect_error(count = 1) { expected_errors.pending += count; }

function assert_had_error(text = "") {
  assert_true(expected_errors.messages.splice(0).at(-1)?.includes(text) === true, \`an uncaught error \${text}\`);
}

// A full collection, which the gc() of the JavaScript engine is not.
function gc() {
  if (self.GCController)
    return GCController.collectAll ? GCController.collectAll() : GCController.collect();
  for (let i = 0; i < 10000; i++)
    new Array(100).fill(i).join();
}

function asyncGC(callback) { gc(); step_timeout(callback, 0); }

function is_minus_zero(value) { return Object.is(value, -0); }

function escape_html(text) { return text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll("\\0", "\\\\0"); }

function enumerable_names(object) {
  const names = [];
  for (const name in object) names.push(name);
  return names.sort();
}

function same_properties(a, b) {
  const text = value => (typeof value === "function" ? String(value) : value);
  return same_items(enumerable_names(a), enumerable_names(b)) && enumerable_names(a).every(key => text(a[key]) == text(b[key]));
}

function element_with_id(id, tag) {
  const parent = document.body ?? document.documentElement;
  return document.getElementById(id) ?? parent.insertBefore(Object.assign(document.createElement(tag), { id }), parent.firstChild);
}
`;

/** What `checksum_of` gives for these lines. */
export function checksumOf(lines: string[]): number {
  return [...lines.join('\n')].reduce((sum, letter) => (sum * 31 + letter.codePointAt(0)!) % 4294967291, 0);
}

const DEFINITIONS = new Map(
  SUPPORT_TEXT.split(/\n\n(?=\S)/).flatMap((code) => {
    const name = /^(?:var|(?:async )?function) (\w+)/m.exec(code)?.[1];
    return name ? [[name, code.trimEnd()] as const] : [];
  }),
);

export function isSupportFunction(name: string): boolean {
  return DEFINITIONS.has(name);
}

/** The definitions of these functions and of those that they use, for a page that cannot load the file. */
export function supportDefinitions(names: Iterable<string>): string[] {
  const needed = new Set(names);
  for (const name of needed)
    for (const word of DEFINITIONS.get(name)!.match(/\w+/g)!) if (DEFINITIONS.has(word)) needed.add(word);
  return [...DEFINITIONS].filter(([name]) => needed.has(name)).map(([, code]) => code);
}
