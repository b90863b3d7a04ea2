import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { migratePaths } from '../../src/index.js';
import { copyOf, FIXTURES, nameIn, readTree } from './fixture-tree.js';

const EXPECTED = path.join(FIXTURES, 'expected');

const root = copyOf('cases');
const before = readTree(root);
const { pages } = await migratePaths({ paths: [root], verify: false, jobs: 1 });
const after = readTree(root);

/** Each file that the run changed, and a note for each page that it declined. */
const results = new Map([...after].filter(([name, text]) => before.get(name) !== text));
for (const { path: page, refusal } of pages) {
  if (refusal)
    results.set(
      `${nameIn(root, page)}.refusal`,
      `${nameIn(root, refusal.file)}:${refusal.line}:${refusal.column} ${refusal.code}: ${refusal.message}\n`,
    );
}

if (process.env.UPDATE_FIXTURES) {
  fs.rmSync(EXPECTED, { recursive: true, force: true });
  for (const [name, text] of results) {
    fs.mkdirSync(path.dirname(path.join(EXPECTED, name)), { recursive: true });
    fs.writeFileSync(path.join(EXPECTED, name), text, 'latin1');
  }
}

describe('fixtures/cases', () => {
  const expected = readTree(EXPECTED);

  test.each([...new Set([...expected.keys(), ...results.keys()])].sort())('%s', (name) => {
    expect(results.get(name)).toBe(expected.get(name));
  });

  test('only the pages under refusals/ are declined, each for the reason in its name', () => {
    const misfiled = pages.filter(({ path: page, status, refusal }) => {
      const name = nameIn(root, page);
      return name.startsWith('refusals/') ? !name.startsWith(`refusals/${refusal?.code}`) : status !== 'completed';
    });
    expect(misfiled.map((page) => `${nameIn(root, page.path)} ${page.refusal?.code ?? page.status}`)).toEqual([]);
  });

  test('a second run changes nothing', async () => {
    const again = await migratePaths({ paths: [root], verify: false, jobs: 1 });
    expect(again.pages.filter(({ status }) => status === 'completed')).toEqual([]);
    expect(readTree(root)).toEqual(after);
  });
});

describe.each(['cases', 'demo'] as const)('in a browser, fixtures/%s', (name) => {
  test('behaves as before, with no need for a more cautious plan', { timeout: 600_000 }, async () => {
    const tree = copyOf(name);
    fs.rmSync(path.join(tree, 'refusals'), { recursive: true, force: true });
    const run = await migratePaths({ paths: [tree], dryRun: true, runner: 'browser', jobs: 1, timeoutMs: 60_000 });
    const outcomes = run.pages.map(
      (page) => `${nameIn(tree, page.path)} ${page.caution} ${page.verification?.reason ?? page.verification?.status}`,
    );
    expect(outcomes.length).toBeGreaterThan(3);
    expect(outcomes).toEqual(run.pages.map((page) => `${nameIn(tree, page.path)} natural verified`));
  });
});
