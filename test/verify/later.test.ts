import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { expect, it } from 'vitest';
import { migratePaths } from '../../src/index.js';
import { withNote } from '../../src/run/helpers/copy-note.js';
import { baselineWith, makeTree, newPage, oldPage, writeFiles } from './helpers.js';

const git = (root: string, ...args: string[]) =>
  execFileSync('git', ['-c', 'user.name=Test', '-c', 'user.email=test@example.com', ...args], { cwd: root });

function commitAll(root: string) {
  git(root, 'add', '.');
  git(root, 'commit', '--no-gpg-sign', '-m', 'A commit');
}

/** A repository in which a page and its helper were migrated without verification. */
async function migratedTree(others = {}) {
  const root = makeTree();
  writeFiles(root, {
    'fast/a.html': `${oldPage('')}<script src="resources/h.js"></script><script>check();</script>`,
    'fast/resources/h.js': 'function check() { shouldBe("1 + 1", "2"); }',
    'fast/a-expected.txt': baselineWith('PASS 1 + 1 is 2'),
    ...others,
  });
  git(root, 'init', '-q');
  commitAll(root);
  const run = async (more = {}) =>
    (await migratePaths({ paths: [path.join(root, 'fast/a.html')], timeoutMs: 60_000, ...more })).pages[0]!;
  expect((await run({ verify: false })).status).toBe('completed');
  return { root, run, hasBaseline: () => fs.existsSync(path.join(root, 'fast/a-expected.txt')) };
}

// The second commit edits the page, so its ledger no longer holds.
it.each([0, 2])('verifies a migrated page against git after %i commits, and settles its baseline', async (commits) => {
  const { root, run, hasBaseline } = await migratedTree();
  for (let count = 0; count < commits; count++) {
    if (count > 0) fs.appendFileSync(path.join(root, 'fast/a.html'), '\n');
    commitAll(root);
  }
  expect(await run({ dryRun: true })).toMatchObject({ changes: [{ action: 'delete', appliedTo: undefined }] });
  expect(hasBaseline()).toBe(true);
  expect(await run()).toMatchObject({
    status: 'skipped',
    verification: { status: 'verified', paired: commits === 0 },
    warnings: [],
  });
  expect(hasBaseline()).toBe(false);
  expect((await run()).verification).toBeUndefined();
});

it('pairs the checks of a page that loads a numbered copy of its helper, with a note in it', async () => {
  const { root, run } = await migratedTree({
    'fast/old.html': `${oldPage('')}<script src="resources/h.js"></script>`,
    'fast/new.html': `${newPage('')}<script src="resources/h-testharness.js"></script>`,
    'fast/resources/h-testharness.js': 'function check() {}',
  });
  const copy = path.join(root, 'fast/resources/h-testharness-2.js');
  fs.writeFileSync(copy, withNote(copy, fs.readFileSync(copy), ['3fa9c2d1']));
  expect((await run()).verification).toMatchObject({ status: 'verified', paired: true });
});

it('fails a page that has lost a check since, and keeps its baseline', async () => {
  const { root, run, hasBaseline } = await migratedTree();
  writeFiles(root, { 'fast/a.html': newPage('test(() => {}, "a");') });
  expect(await run()).toMatchObject({ status: 'failed', refusal: { code: 'differs-from-git' } });
  expect(hasBaseline()).toBe(true);
});

it('does not let a browser settle a baseline that has console messages', async () => {
  const { root, run, hasBaseline } = await migratedTree();
  writeFiles(root, { 'fast/a-expected.txt': baselineWith('CONSOLE WARNING: careful', 'PASS 1 + 1 is 2') });
  expect(await run({ runner: 'browser' })).toMatchObject({ verification: { doubt: 'needs-test-shell' } });
  expect(hasBaseline()).toBe(true);
});

it('names the stale baseline where it may not verify, or git lacks the page', async () => {
  const { root, run } = await migratedTree();
  const stale = { status: 'skipped', warnings: [{ code: 'stale-baseline' }], changes: [] };
  expect(await run({ verify: false })).toMatchObject(stale);
  fs.rmSync(path.join(root, '.git'), { recursive: true });
  expect(await run()).toMatchObject(stale);
});
