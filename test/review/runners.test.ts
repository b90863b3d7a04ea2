import fs from 'node:fs';
import { expect, test } from 'vitest';
import { migratePaths } from '../../src/index.js';
import { run } from '../cli/command.js';
import { makeCheckout } from '../verify/fake-checkouts.js';
import { snapshot, writeFiles } from '../verify/helpers.js';
import { checkoutWith, DUMP, gitIn } from './checkout.js';

test('the command goes from a migration through an edit to new pins, in a browser', () => {
  const tree = checkoutWith(DUMP);
  const command = (flags: string) => run(tree, `${flags} --runner browser --timeout 60`);
  expect(command('a.html').status).toBe(0);
  tree.commit();
  tree.edit('a.html', 'word-3', 'three');
  expect(command('--recheck a.html')).toMatchObject({
    status: 1,
    stdout: expect.stringMatching(/a\.html:\d+:\d+ of the new page.*\n(.*\n)+ +-"three"\n +\+"word-3"\n/),
  });
  expect(command('a.html --update-pins')).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(/^--- a\/a\.html\n[^]*\n- +.three.,\n\+ +.word-3.,\n/),
    stderr: expect.stringContaining('1 updated, 0 up to date, 0 failed'),
  });
  expect(command('a.html --recheck HEAD~').status).toBe(0);
});

test.skipIf(process.platform === 'win32')(
  "both flags work under Chromium's own runner, and leave its harness",
  async () => {
    const root = makeCheckout();
    writeFiles(root, DUMP);
    const git = gitIn(root);
    git('init', '-q');
    git('add', '.');
    git('commit', '--no-gpg-sign', '-m', 'A commit');
    const attempt = (options) => migratePaths({ cwd: root, paths: ['a.html'], timeoutMs: 60_000, ...options });
    await attempt({ verify: false });
    fs.rmSync(`${root}/a-expected.txt`);
    const harness = snapshot(`${root}/resources`);
    expect(await attempt({ recheck: true })).toMatchObject({
      runner: 'chromium',
      pages: [{ verification: { status: 'verified' } }],
    });
    writeFiles(root, { 'browser.css': DUMP['browser.css'].replace('word-3/', 'three/') });
    expect(await attempt({ updatePins: true })).toMatchObject({ runner: 'chromium', pages: [{ status: 'completed' }] });
    expect(fs.readFileSync(`${root}/a.html`, 'utf8')).toContain('three');
    expect(snapshot(`${root}/resources`)).toEqual(harness);
  },
);
