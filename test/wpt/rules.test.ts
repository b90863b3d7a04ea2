import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { exportPage } from '../../src/wpt/export-page.js';
import { TargetFolder } from '../../src/wpt/target-folder.js';
import { folderWith } from '../run/tree.js';
import { makeCheckout, migratedPage } from './checkout.js';

/** Exports `dom/NAME`, a migrated page, in memory. */
function exportOf(page: string, others: Record<string, string> = {}, name = 'a.html') {
  const files = Object.entries({ [`dom/${name}`]: page, ...others }).map(([file, text]) => [`tree/${file}`, text]);
  const tree = folderWith({ ...Object.fromEntries(files), 'wpt/common/gc.js': '', 'wpt/fonts/ahem.css': '' });
  const read = (file: string) => (tree.has(tree.nameOf(file)) ? Buffer.from(tree.read(tree.nameOf(file))) : undefined);
  const request = { path: tree.at(`tree/dom/${name}`), root: tree.at('tree'), base: tree.at('tree/dom'), read };
  const { files: written, remarks } = exportPage(
    request,
    new TargetFolder(tree.at('wpt/x'), makeCheckout(tree.at('wpt'))),
  );
  const texts = written.map(({ target, bytes }) => [tree.nameOf(target).slice('wpt/x/'.length), `${bytes}`]);
  return {
    files: Object.fromEntries(texts) as Record<string, string>,
    page: texts.at(-1)?.[1] ?? '',
    remarks: remarks.map(({ kind, name, file, line }) => `${kind} ${name} ${path.basename(file)}:${line}`),
  };
}

const oneLine = (code: string) => code.replace(/\s+/g, ' ').trim();

function scriptOf(code: string, body = '') {
  const { page, remarks } = exportOf(migratedPage(code, body));
  return oneLine([...page.matchAll(/<script>([^]*?)<\/script>/g)].map(([, text]) => text).join(' ') || remarks.join());
}

const press = (key: string) => `await new test_driver.Actions().keyDown("${key}").keyUp("${key}").send();`;
const LOADED = 'new Promise(resolve => addEventListener("load", resolve))';

test.each([
  ['if (window.testRunner) { a(); } else { b(); }', 'a();'],
  ['if (!window.testRunner) b(); a();', 'a();'],
  ['if (x && window.testRunner) a();', 'if (x) a();'],
  ['if (typeof testRunner != "undefined" && x) a();', 'if (x) a();'],
  ['var delay = window.testRunner ? 0 : 500;', 'var delay = 0;'],
  ['function f() { if (window.testRunner) return; b(); }', 'function f() { return; }'],
  ['test(() => { assert_implements(window.testRunner); a(); });', 'test(() => { a(); });'],
  ['testRunner.dumpAsText(); a();', 'a();'],
  ['window.setTimeout(f, 5);', 'step_timeout(f, 5);'],
  ['setTimeout("f(1);", 5);', 'step_timeout(() => f(1), 5);'],
  ['console.log("x"); a();', 'a();'],
  ['a(); // It needs eventSender.', 'a(); // It needs testdriver.js.'],
  [
    'window.GCController?.collectAll(); if (window.GCController) GCController.collect();',
    'garbageCollect(); garbageCollect();',
  ],
  ['function gc() { GCController.collect(); } gc();', 'blocker GCController a.html:6'],
  ['gc(); asyncGC(next);', 'garbageCollect(); garbageCollect().then(next);'],
  [`assert_throws_message("TypeError: Failed to execute 'a'", f);`, 'assert_throws_js(TypeError, f);'],
  [`assert_throws_message("SyntaxError: Failed to execute 'a'", f);`, 'assert_throws_dom("SyntaxError", f);'],
  [`assert_equals(e.toString(), "NotFoundError: No such node.");`, 'assert_equals(e.name, "NotFoundError");'],
  ['assert_equals(error.message, "No such node.");', 'assert_equals(typeof error.message, "string");'],
  ['assert_equals(file, "a.html");', 'assert_equals(file, location.pathname.split("/").pop());'],
])('%s becomes %s', (code, wanted) => expect(scriptOf(code)).toBe(wanted));

test('wording that the page spells out itself is still asserted', () => {
  const code =
    'assert_throws_message("Error: boom", () => { throw new Error("boom"); }); assert_equals(e.message, "null");';
  expect(scriptOf(code)).toBe(code);
});

describe('input', () => {
  test.each([
    [
      'functions on the way become async',
      'function a() { eventSender.keyDown("x"); return 1; } function b() { return a() + 1; } test(() => assert_equals(b(), 2));',
      `async function a() { ${press('x')} return 1; } async function b() { return await a() + 1; } promise_test(async () => assert_equals(await b(), 2));`,
    ],
    [
      'what follows input keeps its order, and its globals',
      'test(() => a(), "0");\ntest(() => { eventSender.keyDown("x"); }, "1");\nvar v = read();\ntest(() => b(v), "2");\ntidy();',
      `test(() => a(), "0"); promise_test(async () => { ${press('x')} }, "1"); var v; promise_test(async () => { v = read(); b(v); tidy(); }, "2");`,
    ],
    [
      'a move and its clicks are one sequence',
      'test(() => { eventSender.mouseMoveTo(1, y); eventSender.mouseDown(2); eventSender.mouseUp(2); });',
      'promise_test(async () => { await new test_driver.Actions().pointerMove(1, Math.floor(y)).pointerDown({ button: 2 }).pointerUp({ button: 2 }).send(); });',
    ],
    [
      'a modifier is held round its key',
      'test(() => { eventSender.keyDown("Home", ["shiftKey"]); });',
      'promise_test(async () => { await new test_driver.Actions().keyDown("\\uE008").keyDown("\\uE011").keyUp("\\uE011").keyUp("\\uE008").send(); });',
    ],
    [
      'forEach becomes a loop',
      'test(() => { keys.forEach(function (key) { eventSender.keyDown(key); }); });',
      'promise_test(async () => { for (let key of keys) { await userInput.pressKey(key); } });',
    ],
    [
      'a load handler is waited for',
      'const t = async_test();\nonload = t.step_func_done(() => { eventSender.keyDown("x"); a(); });',
      `promise_test(async () => { await ${LOADED}; ${press('x')} a(); });`,
    ],
    [
      'a test that ends in a listener waits for it',
      'const t = async_test();\nfield.oninput = t.step_func_done();\neventSender.keyDown("x");',
      `promise_test(async t => { field.oninput = t.step_func_done(); ${press('x')} // t.done() ends the test. await new Promise(() => {}); });`,
    ],
    [
      'a single test becomes a promise_test',
      'setup({ single_test: true });\neventSender.keyDown("x");\ndone();',
      `promise_test(async () => { ${press('x')} });`,
    ],
  ])('%s', (_name, code, wanted) => expect(scriptOf(code).replace('async (t)', 'async t')).toBe(wanted));

  test('a test object that an attribute uses stays global, and the onload attribute goes', () => {
    const body = '<body onload="t.step(() => run())"><input onkeydown="t.step(check)">\n';
    const code =
      'const t = async_test();\nfunction run() { eventSender.keyDown("x"); }\naddEventListener("load", t.step_func_done());';
    const { page } = exportOf(migratedPage(code, body));
    expect(page).toContain('<body><input');
    expect(oneLine(page)).toMatch(/let t; async function run.*t = subtest; await new Promise.*await run\(\);/);
  });

  test('a person still finds the instructions', () => {
    const code =
      'test(() => { if (window.eventSender) eventSender.keyDown("x"); else show("<b>Now</b> press x & wait."); });';
    expect(exportOf(migratedPage(code)).page).toContain('<p>Now press x &amp; wait.</p>');
  });

  test.each([
    ['a drag', 'eventSender.mouseDown(); eventSender.mouseMoveTo(1, 1); eventSender.mouseUp();'],
    ['a gesture', 'eventSender.gestureTap(1, 1);'],
    ['a key that WebDriver lacks', 'eventSender.keyDown("NumLock");'],
    ['a listener', 'field.onfocus = () => eventSender.keyDown("x");'],
    ['a method', 'var keyboard = { press() { eventSender.keyDown("x"); } };'],
    ['a function that is evaluated', 'function f() { eventSender.keyDown("x"); } eval("f()");'],
    ['a timer that outlives the test', 'step_timeout(() => eventSender.keyDown("x"), 0);'],
    [
      'a timer that would race',
      'const t = async_test(); t.step_timeout(() => t.done(), 500); eventSender.keyDown("x");',
    ],
    ['clicks in a loop', 'for (var i = 0; i < 2; i++) { eventSender.mouseDown(); eventSender.mouseUp(); }'],
  ])('nothing is guessed for %s', (_name, code) => expect(scriptOf(code)).toBe('blocker eventSender a.html:6'));
});

test('white space goes, but for that in strings, attributes and <pre>', () => {
  const body = '<p title="a \n\tb">c \t\n<pre>\td \n</pre>\n';
  const { page } = exportOf(migratedPage('\tf(`x \n\ty`, "\t"); \t', body).replaceAll('\n', '\r\n'));
  expect(page).toContain(
    '<p title="a&#32;\n&#9;b">c\n<pre>&#9;d&#32;\n</pre>\n<script>\n    f(`x\\x20\n\\ty`, "\\t");\n',
  );
});

test('the head gets what the lint asks for', () => {
  const page = migratedPage('a();', '<div style="font: 9px Ahem"/>\n').replace('<title>A test</title>\n', '');
  expect(exportOf(page, {}, 'wide-box.html').page).toBe(`<!DOCTYPE html>
<title>Wide box</title>
<link rel="stylesheet" href="/fonts/ahem.css">
<script src="/resources/testharness.js"></script>
<script src="/resources/testharnessreport.js"></script>
<div style="font: 9px Ahem">
<script>
a();
</script>
`);
});

test.each([
  ['a-crash.html', 'a-crash-001.html'],
  ['a-manual.html', 'a-manual-001.html'],
  ['a-ref.html', 'a-reference.html'],
  ['ref-count.html', 'reference-count.html'],
  ['a.any.html', 'a-any.html'],
  ['crash-a.html', 'crash-a.html'],
])('%s is exported as %s', (name, wanted) => {
  expect(Object.keys(exportOf(migratedPage('a();'), {}, name).files)).toEqual([wanted]);
});

test('a page that needs a secure context is named for it', () => {
  expect(Object.keys(exportOf(migratedPage('crypto.subtle.digest();')).files)).toEqual(['a.https.html']);
});

test('files come along under resources/, each with URLs that fit its new place', () => {
  const { files, page } = exportOf(migratedPage('new Worker("w.js");', '<link rel=stylesheet href=../css/a.css>\n'), {
    'css/a.css': 'p { background: url(../images/a.png) }\n',
    'images/a.png': ' \n',
    'dom/w.js': 'importScripts("../resources/testharness.js");\nsetTimeout(done);\n',
  });
  expect(page).toMatch(/href=resources\/a\.css>[^]*Worker\("resources\/w\.js"\)/);
  expect(files).toMatchObject({
    'resources/a.css': 'p { background: url(a.png) }\n',
    'resources/a.png': ' \n',
    'resources/w.js': 'importScripts("/resources/testharness.js");\nstep_timeout(done);\n',
  });
});

test('a file name may have spaces and accents', () => {
  const { files, page } = exportOf(migratedPage('', '<meta charset=utf-8><img src="ça va.png">'), {
    'dom/ça va.png': '',
  });
  expect(page).toContain('<img src="resources/%C3%A7a%20va.png">');
  expect(Object.keys(files)).toContain('resources/ça va.png');
});

test('a helper loses the unused functions that need the shell, and the support file all that are unused', () => {
  const scripts = '<script src="../resources/testharness-extras.js"></script><script src="h.js"></script>\n';
  const { files } = exportOf(migratedPage('thrown_by(f);', scripts), {
    'resources/testharness-extras.js':
      'function inner() {}\n\nfunction thrown_by() { inner(); }\n\nvar other = 1;\nif (!self.gc) self.gc = () => GCController.collect();\n',
    'dom/h.js':
      'function plain() {}\n\n// Peeks.\nfunction peek() { internals.a(); }\n\nfunction twice() { peek(); }\n',
  });
  expect(oneLine(files['resources/thrown-by.js']!)).toBe('function inner() {} function thrown_by() { inner(); }');
  expect(oneLine(files['resources/h.js']!)).toBe('function plain() {}');
});

test('each blocker is listed with its file and line', () => {
  const page = migratedPage(
    'peek();\nnew WebSocket("ws://localhost:8880/");\nfetch("a.php");',
    '<script src="h.js"></script>\n',
  );
  const others = {
    'dom/h.js': '\nfunction peek() {\n  internals.a();\n}\nframes[0].setTimeout(f);\n',
    'dom/a.php': '',
  };
  expect(exportOf(page, others)).toMatchObject({
    files: {},
    remarks: [
      'blocker internals h.js:3',
      'blocker server script a.html:9',
      'blocker server a.html:8',
      'blocker SET TIMEOUT h.js:5',
    ],
  });
});

test('a prefixed API is a note, and a loosened check is listed', () => {
  const page = migratedPage('a.webkitMatchesSelector("p");\nassert_equals(e.message, "It is gone.");');
  expect(exportOf(page).remarks).toEqual(['loosened exception wording a.html:7', 'note prefixed API a.html:6']);
});
