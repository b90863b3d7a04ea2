import { expect, test } from 'vitest';
import { BaselineSearch } from '../../src/find/baseline-search.js';
import { configurationOf } from '../../src/project/platforms.js';
import { parseVirtualSuites, runsOf } from '../../src/project/virtual-suites.js';
import { toyMigration, page, toyRun } from '../run/toy-migration.js';
import { treeWith } from '../run/tree.js';

const FOLDERS = ['linux', 'mac', 'mac-mac12', 'mac-mac13', 'mac-mac13-arm64', 'mac-mac14', 'mac-mac14-arm64', 'win'];

test.each([
  ['chromium', 'linux 6.1 x64', '', 'linux win'],
  ['chromium', 'darwin 22.6.0 arm64', '', 'mac-mac13-arm64 mac-mac13 mac-mac14 mac'],
  ['chromium', 'darwin 25.0.0 x64', '', 'mac-mac26 mac'],
  ['chromium', 'win32 10.0.19045 x64', '', 'win10 win'],
  ['chromium', 'win32 10.0.22631 arm64', '', 'win11-arm64 win'],
  ['chromium', 'linux 6.1 x64', '--platform win-win10.20h2', 'win10 win'],
  ['webkit', 'linux 6.1 x64', '', 'gtk glib wk2'],
  ['webkit', 'linux 6.1 x64', '--child-processes=2 --wpe', 'wpe glib wk2'],
  ['webkit', 'darwin 25.0.0 arm64', '', 'mac-tahoe-wk2 mac-tahoe mac-wk2 mac wk2'],
  ['webkit', 'darwin 25.0.0 arm64', '-1', 'mac-tahoe-wk1 mac-tahoe mac-wk1 mac'],
  ['webkit', 'darwin 25.0.0 arm64', '--ios-simulator', 'ios-simulator-wk2 ios-simulator ios-wk2 ios wk2'],
] as const)("%s's runner on %s with %j searches %s", (project, machine, args, wanted) => {
  const [platform = '', release = '', arch = ''] = machine.split(' ');
  const { platforms } = configurationOf(project, args.match(/\S+/g) ?? [], FOLDERS, { platform, release, arch });
  expect(platforms.join(' ')).toBe(wanted);
});

test.each([
  ['a/1.html', true, ['wide', 'old']],
  ['ab/1.html', true, []],
  ['a/only/1.html', false, ['only']],
  ['b/1.html', false, ['instead']],
  ['c/1.html', true, []],
])('on Linux %s runs under its own name: %s, and in %j', (name, isPlain, prefixes) => {
  const suites = [
    { prefix: 'wide', platforms: ['Linux'], bases: ['a'] },
    { prefix: 'old', base: 'a' },
    { prefix: 'only', platforms: ['Linux'], bases: ['a/only'], exclusive_tests: 'ALL' },
    { prefix: 'instead', platforms: ['Linux'], bases: ['b'], skip_base_tests: 'ALL' },
    { prefix: 'mac', platforms: ['Mac'], bases: ['c'], skip_base_tests: ['c'] },
  ];
  expect(runsOf(name, parseVirtualSuites(JSON.stringify(suites)), 'linux')).toEqual({ isPlain, prefixes });
});

test.runIf(process.platform === 'linux')('a page is migrated with the baseline that counts', async () => {
  const others = ['d/a-expected.txt', 'platform/mac/d/a-expected.txt'];
  const names = ['platform/win/d/a-expected.txt', ...others];
  const tree = treeWith({ 'd/a.html': page(), ...Object.fromEntries(names.map((name) => [name, ''])) });
  let given: string[] = [];
  const migrate: typeof toyMigration = (request) => {
    given = [request.baseline!, ...request.baselineCopies!].map(tree.nameOf);
    return toyMigration(request);
  };
  await toyRun(tree, { steps: { loadMigratePage: async () => migrate } });
  expect(given).toEqual(names);
});

test('a baseline that only an earlier commit has can be the one that counts', () => {
  const tree = treeWith({ 'd/a-expected.txt': '' });
  const earlier = ['other/d/a-expected.txt', 'platform/linux/d/a-expected.txt', 'd/a.html'].map(tree.at);
  const search = new BaselineSearch(tree.root, { runnerArgs: ['--platform=linux'] });
  expect(search.requestFor(tree.at('d/a.html'), earlier)).toEqual({
    baseline: earlier[1],
    baselineCopies: [tree.at('d/a-expected.txt')],
  });
});

test("the runner's arguments choose the baseline that a page is migrated with", async () => {
  const tree = treeWith({ 'd/a.html': page(), 'd/a-expected.txt': '', 'flag-specific/f/d/a-expected.txt': '' });
  let given: string | undefined;
  const migrate: typeof toyMigration = (request) => ((given = request.baseline), toyMigration(request));
  await toyRun(tree, { runnerArgs: ['--flag-specific=f'], steps: { loadMigratePage: async () => migrate } });
  expect(given).toBe(tree.at('flag-specific/f/d/a-expected.txt'));
});
