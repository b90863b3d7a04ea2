import { execFileSync } from 'node:child_process';
import { expect } from 'vitest';
import { migratePaths, type RunOptions } from '../../src/index.js';
import { SAMPLE } from '../cli/sample.js';
import { folderWith } from '../run/tree.js';

export const jsTest = (body: string, head = '') =>
  `<!DOCTYPE html>\n<script src="resources/js-test.js"></script>\n${head}<body>\n<script>\n${body}\n</script>\n`;

export const baseline = (...lines: string[]) =>
  [...lines, 'PASS successfullyParsed is true', '', 'TEST COMPLETE', ''].join('\n');

export const gitIn =
  (cwd: string) =>
  (...args: string[]) =>
    execFileSync('git', ['-c', 'user.name=Test', '-c', 'user.email=test@example.com', ...args], { cwd });

/** A git checkout that has these files in its one commit. */
export function checkoutWith(files: Record<string, string>) {
  const tree = folderWith({ 'resources/js-test.js': SAMPLE['resources/js-test.js'], ...files });
  const git = gitIn(tree.root);
  const commit = (...paths: string[]) => {
    git('add', '--all', ...paths);
    git('commit', '--no-gpg-sign', '-m', 'A commit');
  };
  const run = (options: Partial<RunOptions> = {}) =>
    migratePaths({ cwd: tree.root, paths: ['a.html'], timeoutMs: 60_000, keepContents: true, ...options });
  const edit = (name: string, pattern: string | RegExp, replacement: string) => {
    expect(tree.read(name)).toMatch(pattern);
    tree.write(name, tree.read(name).replace(pattern, replacement));
  };
  git('init', '-q');
  commit();
  return {
    ...tree,
    git,
    commit,
    run,
    edit,
    first: async (options: Partial<RunOptions> = {}) => (await run(options)).pages[0]!,
  };
}

/** A page that dumps the words of a style sheet, which stands for the browser. The word `random` changes on each run. */
export const DUMP = {
  'a.html': jsTest(
    `var style = getComputedStyle(document.documentElement);
var words = style.getPropertyValue("--words").trim().replace("random", Math.random()).split("/");
for (var word of words)
    debug(word);
var own = [];
own.push(style.getPropertyValue("--own").trim());
shouldBe("own", "['one']");
shouldBeEqualToString("style.direction", "ltr");`,
    '<link rel="stylesheet" href="browser.css">\n',
  ),
  'a-expected.txt': baseline(
    ...Array.from({ length: 30 }, (_, index) => `word-${index}`),
    "PASS own is ['one']",
    'PASS style.direction is "ltr"',
  ),
  'browser.css': `:root { --words: ${Array.from({ length: 30 }, (_, index) => `word-${index}`).join('/')}; --own: one; }`,
};
