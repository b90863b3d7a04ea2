import { describe, expect, test } from 'vitest';
import { projectOf } from '../../src/find/conventions.js';
import { outcomes } from '../run/run-tree.js';
import { page, toyRun } from '../run/toy-migration.js';
import { folderWith, treeWith } from '../run/tree.js';

test.each([
  ['webkit', 'LayoutTests', ''],
  ['webkit', 'tests', 'Tools/Scripts/run-webkit-tests'],
  ['webkit', 'tests', 'tests/jsc-layout-tests.yaml'],
  ['chromium', 'LayoutTests', 'LayoutTests/VirtualTestSuites'],
  ['chromium', 'web_tests', ''],
  ['chromium', 'tests', ''],
])('the project is %s for the root %s with "%s"', (name, root, marker) => {
  const tree = folderWith(marker ? { [marker]: '' } : {});
  expect(projectOf(tree.at(root)).name).toBe(name);
});

describe('what JavaScriptCore runs too', () => {
  const files = {
    'jsc-layout-tests.yaml': '# - path: fast/dom/script-tests\n- path: fast/regex/script-tests\n  cmd: runLayoutTest\n',
    'js/loads.html': `\n${page('script-tests/loads.js')}`,
    'js/script-tests/loads.js': 'shouldBe',
    'js/namesake.html': page(),
    'js/script-tests/namesake.js': 'shouldBe',
    'js/inline.html': page(),
    'fast/regex/a.html': page('script-tests/a.js'),
    'fast/regex/script-tests/a.js': 'shouldBe',
    'fast/dom/a.html': page('script-tests/a.js'),
    'fast/dom/script-tests/a.js': 'shouldBe',
  };

  test('is declined, with the place, and left as it is', async () => {
    const tree = treeWith(files);
    const result = await toyRun(tree);
    expect(result.project).toBe('webkit');
    expect(outcomes(tree, result)).toEqual({
      'fast/dom/a.html': 'completed',
      'fast/regex/a.html': 'runs-in-jsc',
      'js/inline.html': 'completed',
      'js/loads.html': 'runs-in-jsc',
      'js/namesake.html': 'runs-in-jsc',
    });
    expect(result.pages[3]!.refusal).toMatchObject({ file: tree.at('js/loads.html'), line: 2, column: 48 });
    expect(tree.read('js/script-tests/loads.js')).toBe('shouldBe');
  });

  test("is migrated where --project says that the tree is Chromium's", async () => {
    const result = await toyRun(treeWith(files), { project: 'chromium' });
    expect(result.pages.map(({ status }) => status)).toEqual(Array(5).fill('completed'));
  });
});

test('a page whose pixels are checked is declined', async () => {
  const withCode = (code: string) => `${page()}<script>${code}</script>`;
  const tree = treeWith({
    'd/js-test.js': '// enablePixelTesting=true\ntestRunner.dumpAsTextWithPixelResults();',
    'd/spelt.html': page('..\\d\\js-test.js', 'js%2Dtest.js'),
    'd/flag.html': withCode('\n  window.enablePixelTesting = true;'),
    'd/call.html': withCode('testRunner.dumpAsText(true);'),
    'd/helper.html': page('resources/svg.js'),
    'd/resources/svg.js': 'var enablePixelTesting = 1;',
    'd/image.html': page(),
    'd/image-expected.png': '',
    'd/platform.html': page(),
    'platform/mac/virtual/gpu/d/platform-expected.png': '',
    'd/reference.html': page(),
    'd/reference-expected.svg': '',
    'd/off.html': withCode('enablePixelTesting = false; // enablePixelTesting = true\n enablePixelTesting == 1;'),
  });
  const result = await toyRun(tree);
  const declined = result.pages.filter(({ refusal }) => refusal?.code === 'pixel-test');
  expect(declined.map(({ path }) => tree.nameOf(path))).toEqual(
    ['call', 'flag', 'helper', 'image', 'platform', 'reference'].map((name) => `d/${name}.html`),
  );
  expect(outcomes(tree, result)['d/off.html']).toBe('completed');
  expect(declined[1]!.refusal).toMatchObject({ line: 2, column: 10 });
  expect(declined[2]!.refusal!.file).toBe(tree.at('d/resources/svg.js'));
});
