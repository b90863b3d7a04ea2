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
  [
    script('if (window.testRunner) eventSender.keyDown("a"); eval("internals?.gc()");'),
    ['eventSender', 'internals', 'testRunner'],
  ],
  [script('// if (window.internals)\n/* window.testRunner */') + '<!-- window.eventSender -->', []],
  [script('load("http://a/", window.internals);'), ['internals']],
  [script('// eventSender.keyDown'), ['LAYOUTTESTS APIS']],
  [script('setTimeout(f); console.log(1);'), ['CONSOLE', 'SET TIMEOUT']],
  ['<p>\r\n\t<p> \n', ['CR AT EOL', 'INDENT TABS', 'TRAILING WHITESPACE']],
  ['<br/><svg><rect/></svg>', []],
  ['<div id=a />', ['HTML INVALID SYNTAX']],
  ['<p style="font: 10px Ahem">', ['AHEM SYSTEM FONT']],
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

test('helpers count for their APIs, and for their place or else their lint', () => {
  const page = `${HARNESS}<script src=../resources/gc.js></script><script src='resources/my own.js'></script>
<script src="../resources/new.js"></script><img src="../images/a.png?1"><iframe src="resources/frame.html"></iframe>
<!-- <script src="../resources/unused.js"></script> --><a href="../missing.html"></a>`;
  const onDisk = {
    'resources/gc.js': '\tGCController.collect();',
    'resources/unused.js': '',
    'images/a.png': '',
    'dom/resources/my own.js': 'setTimeout(() => fetch("resources/echo.php"));',
    'dom/resources/echo.php': '',
    'dom/resources/frame.html': '<script src="inner.js"></script>',
    'dom/resources/inner.js': 'parent.eventSender; import("./inner.js");',
  };
  expect(blockersOf({ 'dom/a.html': page, 'resources/new.js': '' }, onDisk)).toEqual([
    ...['GCController', 'eventSender'],
    ...['dom/resources/echo.php', 'images/a.png', 'resources/gc.js', 'resources/new.js'],
    'SET TIMEOUT',
  ]);
});

test('a string of four million escapes is searched like any other', () => {
  expect(blockersOf({ 'dom/a.html': script(`"${'\\n'.repeat(4e6)}";\nwindow.internals;`) })).toEqual(['internals']);
});

test('the support file counts for its place, and not for APIs that the page may never reach', () => {
  const page = '<script src="../resources/testharness-extras.js"></script>';
  const blockers = blockersOf({ 'dom/a.html': page, 'resources/testharness-extras.js': 'GCController.collect();' });
  expect(blockers).toEqual(['resources/testharness-extras.js']);
});
