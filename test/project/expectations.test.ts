import { describe, expect, test } from 'vitest';
import { ProjectTree } from '../../src/run/project-tree.js';
import { folderWith } from '../run/tree.js';

const CHROMIUM = { VirtualTestSuites: '[]' };
const WEBKIT = { 'jsc-layout-tests.yaml': '' };

function notesOn(files: Record<string, string>, page = '') {
  const tree = folderWith({ 'fast/dom/a.html': page, ...files });
  const { expectations, neverRun } = new ProjectTree(tree.root).notesOn(tree.at('fast/dom/a.html'), new Map());
  const places = expectations!.map(({ file, line, advice }) => `${tree.nameOf(file)}:${line}${advice ? ' look' : ''}`);
  return { expectations: expectations!, places, neverRun };
}

test("Chromium's files give the lines that cover a page", () => {
  const { places, expectations } = notesOn({
    ...CHROMIUM,
    TestExpectations: [
      '# results: [ Failure ] fast/dom/a.html',
      'crbug.com/1 crbug.com/2 [ Linux Debug ] fast/dom/a.html [ Failure Pass ]  # Flaky.',
      'crbug.com/3 fast/dom/ab.html [ Failure ]',
      'Bug(someone) fast/* [ Crash ]',
      'crbug.com/4 virtual/threaded/fast/dom/a.html [ Timeout ]',
      'crbug.com/5 virtual/threaded/* [ Failure ]',
      'crbug.com/6 fast/dom/a.html?variant [ Crash ]',
      'crbug.com/7 fast/do [ Failure ]',
      'crbug.com/8 fast/*/a.* [ Crash ]',
      'crbug.com/9 fast/*/b.* [ Crash ]',
    ].join('\r\n'),
    SlowTests: 'crbug.com/1 fast/dom/* [ Slow ]\n',
    LeakExpectations: 'crbug.com/1 [ Linux ] fast/dom/a.html [ Crash ]\n',
    'FlagExpectations/highdpi': '\nfast/dom/a.html [ Failure ]\n',
    'FlagExpectations/README.txt': 'fast\n',
  });
  expect(places).toEqual([
    ...['TestExpectations:2 look', 'TestExpectations:4', 'TestExpectations:5 look', 'TestExpectations:7'],
    ...['TestExpectations:9', 'SlowTests:1 look', 'LeakExpectations:1', 'FlagExpectations/highdpi:2 look'],
  ]);
  expect(expectations[0]).toMatchObject({
    text: 'crbug.com/1 crbug.com/2 [ Linux Debug ] fast/dom/a.html [ Failure Pass ]',
    tags: ['Linux', 'Debug'],
    results: ['Failure', 'Pass'],
  });
});

test("WebKit's have bare folders, and one file a platform", () => {
  const { places, expectations } = notesOn({
    ...WEBKIT,
    TestExpectations: 'webkit.org/b/1 [ Debug ] fast/dom [ Slow ]\nfast/domain [ Skip ]\n',
    'platform/gtk/TestExpectations': 'rdar://2 fast/dom/a.html [ Timeout ]\n',
    'platform/ios/TestExpectations': '# None of it.\nfast/\n',
  });
  expect(places).toEqual([
    'TestExpectations:1 look',
    'platform/gtk/TestExpectations:1 look',
    'platform/ios/TestExpectations:2',
  ]);
  expect(expectations[2]!.results).toEqual(['Skip']);
});

test('a line needs no look where it is overruled, or where the page has its long time-out', () => {
  const TestExpectations = 'fast/* [ Failure ]\nfast/dom/a.html [ Slow ]';
  const { places } = notesOn({ ...CHROMIUM, TestExpectations }, '<meta name="timeout" content="long">');
  expect(places).toEqual(['TestExpectations:1', 'TestExpectations:2']);
});

describe('that a page is never run', () => {
  const each = (...tags: string[]) => tags.map((tag) => `[ ${tag} ] fast/dom/a.html [ Skip ]`).join('\n');
  test.each([
    [true, { ...CHROMIUM, NeverFixTests: 'fast/* [ Skip ]', TestExpectations: 'fast/dom/a.html [ Failure ]' }],
    [true, { ...CHROMIUM, NeverFixTests: each('Linux', 'Mac', 'Win') }],
    [false, { ...CHROMIUM, NeverFixTests: each('Linux', 'Mac', 'Win Debug') }],
    [false, { ...CHROMIUM, NeverFixTests: 'fast/* [ Skip ]\n[ Mac ] fast/dom/* [ Pass ]' }],
    [false, { ...CHROMIUM, NeverFixTests: 'fast/dom/a.html [ Skip ]\nvirtual/x/fast/dom/* [ Pass ]' }],
    [false, { ...CHROMIUM, NeverFixTests: 'virtual/x/fast/dom/a.html [ Skip ]' }],
    [false, { ...CHROMIUM, MSANExpectations: 'fast/dom/a.html [ Skip ]' }],
    [true, { ...WEBKIT, TestExpectations: 'fast/dom' }],
    [true, { ...WEBKIT, TestExpectations: 'fast/dom/a.html [ WontFix ]' }],
    [true, { ...WEBKIT, TestExpectations: each('Debug', 'Release') }],
    [false, { ...WEBKIT, TestExpectations: 'fast/dom/a.html', 'platform/mac/TestExpectations': 'fast [ Pass ]' }],
    [false, { ...WEBKIT, 'platform/mac/TestExpectations': 'fast [ Skip ]' }],
    [false, WEBKIT],
  ])('is %s with %j', (wanted, files) => {
    expect(notesOn(files).neverRun).toBe(wanted);
  });
});
