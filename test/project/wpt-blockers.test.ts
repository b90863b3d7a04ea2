import { expect, test } from 'vitest';
import { ProjectTree } from '../../src/run/project-tree.js';
import { folderWith } from '../run/tree.js';

const HARNESS = '<script src="../resources/testharness.js"></script>\n';
const script = (code: string) => `<script>${code}</script>`;

/** `migrated` has the new files, which are not on disk. */
function blockersOf(migrated: Record<string, string>, onDisk: Record<string, string> = {}) {
  const tree = folderWith({
    'resources/testharness.js': 'setTimeout(f); testRunner.x;',
    'dom/a.html': 'internals.x',
    ...onDisk,
  });
  const bytes = new Map(Object.entries(migrated).map(([name, text]) => [tree.at(name), Buffer.from(text)]));
  return new ProjectTree(tree.root).notesOn(tree.at('dom/a.html'), bytes).wptBlockers;
}

test.each([
  [script('test(() => {});'), []],
  ['<p>This needs no eventSender, and no look at internals</p>', []],
  [script('if (window.testRunner) eventSender.keyDown("a"); eval("internals?.gc()");'), ['eventSender', 'internals']],
  [script('if (window.testRunner) { testRunner.dumpAsText(); box.remove(); }'), []],
  [script('window.GCController?.collectAll();'), []],
  [script('testRunner.setTextDirection("rtl");'), ['testRunner']],
  [script('// if (window.internals)\n/* testRunner.a() */') + '<!-- eventSender.a() -->', []],
  [script('load("http://a/", window.internals);'), ['internals']],
  [script('new WebSocket("ws://localhost:8880/echo");'), ['localhost:8880']],
  // The export mends all of these.
  [script('setTimeout(f); console.log(1);') + '<p style="font: 10px Ahem">\r\n\t<div/> \n', []],
  [script('frames[0].setTimeout(f);'), ['SET TIMEOUT']],
  [
    '<meta name=timeout content=long><meta name=timeout content=5>',
    ['INVALID-TIMEOUT', 'LATE-TIMEOUT', 'MULTIPLE-TIMEOUT'],
  ],
  [
    script('get("/gen/a", "//w3c-test.org", "//web-platform.test")'),
    ['MISSING DEPENDENCY', 'W3C-TEST.ORG', 'WEB-PLATFORM.TEST'],
  ],
])('%j has the blockers %j', (body, wanted) => {
  expect(blockersOf({ 'dom/a.html': HARNESS + body })).toEqual(wanted);
});

test('helpers and frames count wherever they lie, and so do server scripts', () => {
  const page = `${HARNESS}<script src=../resources/gc.js></script><script src='resources/my own.js'></script>
<img src="../images/a.png?1"><iframe src="resources/frame.html"></iframe>
<!-- <script src="../resources/unused.js"></script> --><a href="../missing.html"></a>`;
  const onDisk = {
    'resources/gc.js': 'GCController.collect();',
    'resources/unused.js': 'internals.a();',
    'images/a.png': '',
    'dom/resources/my own.js': 'fetch("resources/echo.php");',
    'dom/resources/echo.php': '',
    'dom/resources/frame.html': '<script src="inner.js"></script><script>setTimeout(f);</script>',
    'dom/resources/inner.js': 'parent.eventSender.keyDown("a"); import("./inner.js");',
  };
  expect(blockersOf({ 'dom/a.html': page }, onDisk)).toEqual(['eventSender', 'dom/resources/echo.php', 'SET TIMEOUT']);
});

test('a function of a helper counts only where the page can reach it', () => {
  const onDisk = {
    'dom/h.js': 'function plain() {}\nfunction outer() {\n  inner();\n}\nfunction inner() {\n  internals.a();\n}\n',
  };
  const calling = (name: string) => ({ 'dom/a.html': `<script src=h.js></script>${script(`${name}();`)}` });
  expect(blockersOf(calling('plain'), onDisk)).toEqual([]);
  expect(blockersOf(calling('outer'), onDisk)).toEqual(['internals']);
});

test('a string of four million escapes is searched like any other', () => {
  expect(blockersOf({ 'dom/a.html': script(`"${'\\n'.repeat(4e6)}";\nwindow.internals;`) })).toEqual(['internals']);
});

test('the support file keeps no page back', () => {
  const page = '<script src="../resources/testharness-extras.js"></script>';
  expect(blockersOf({ 'dom/a.html': page, 'resources/testharness-extras.js': 'GCController.collect();' })).toEqual([]);
});
