import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { migratePaths, type RefusalCode } from '../../src/index.js';
import { MIGRATION_REFUSALS } from '../../src/model/migration-refusals.js';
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

  test('each refusal that a small page can show has a page', () => {
    const shown = new Set(pages.map(({ refusal }) => refusal?.code));
    const missing = Object.keys(MIGRATION_REFUSALS).filter((code) => !shown.has(code as RefusalCode));
    // limits.test.ts makes the pages for these.
    expect(missing).toEqual(['not-text', 'too-large', 'too-deep']);
  });

  test('a second run changes nothing', async () => {
    const again = await migratePaths({ paths: [root], verify: false, jobs: 1 });
    expect(again.pages.filter(({ status }) => status === 'completed')).toEqual([]);
    expect(readTree(root)).toEqual(after);
  });
});

describe('the ledgers of fixtures/cases', () => {
  const baselineOf = (page: string) => before.get(nameIn(root, page).replace(/\.\w+$/, '-expected.txt'));
  const migrated = pages.filter((page) => page.status === 'completed' && baselineOf(page.path) !== undefined);
  const rows = migrated.flatMap(({ path: page, ledger }) =>
    ledger!.map((row) => ({ page: nameIn(root, page), ...row })),
  );

  test('have a row for each line of the baseline that is not blank', () => {
    expect(migrated.length).toBeGreaterThan(100);
    for (const page of migrated) {
      const lines = Buffer.from(baselineOf(page.path)!, 'latin1').toString().split(/\r?\n/);
      const shown = lines.flatMap((text, index) => (text.trim() ? [`${index + 1} ${text}`] : []));
      expect(
        page.ledger!.map(({ line, text }) => `${line} ${text}`),
        page.path,
      ).toEqual(shown);
    }
  });

  test('say which code holds each verdict, value and pin', () => {
    const held = rows.filter(({ guarantee }) => /^(assertion|value|pin)$/.test(guarantee));
    expect(held.length).toBeGreaterThan(200);
    expect(held.filter(({ heldBy }) => !heldBy).map(({ page, line }) => `${page} ${line}`)).toEqual([]);
  });
});

describe('in a browser', { timeout: 600_000 }, () => {
  async function verify(name: 'cases' | 'demo') {
    const tree = copyOf(name);
    const options = { dryRun: true, runner: 'browser', jobs: 1, timeoutMs: 60_000 } as const;
    const run = await migratePaths({ paths: [tree], exclude: ['**/refusals/**'], ...options });
    const doubts = run.pages
      .filter(({ caution, verification }) => caution !== 'natural' || verification?.status !== 'verified')
      .map(
        (page) => `${nameIn(tree, page.path)} ${page.caution} ${page.verification?.reason ?? page.refusal?.message}`,
      );
    return { ...run, doubts };
  }

  test('fixtures/cases behaves as before, with no need for a more cautious plan', async () => {
    const run = await verify('cases');
    expect(run.doubts).toEqual([]);
    expect(run.pages.length).toBe(pages.filter(({ status }) => status === 'completed').length);
  });

  test('the demo leaves nothing to mend', async () => {
    const run = await verify('demo');
    expect(run.doubts).toEqual([]);
    expect(run.pages.length).toBeGreaterThan(3);
    const warnings = [run, ...run.pages].flatMap(({ warnings }) => warnings.map(({ code }) => code));
    // That one is about the machine.
    expect(warnings.filter((code) => code !== 'npm-browser')).toEqual([]);
  });
});
