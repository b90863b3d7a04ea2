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
  ['chromium', 'LayoutTests', 'LayoutTests/SlowTests'],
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
