import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import type { Page } from 'playwright-core';
import { afterAll, afterEach, beforeAll, expect, test } from 'vitest';
import { GUARANTEES } from '../../src/model/ledger.js';
import { REFUSALS } from '../../src/model/refusals.js';
import type { RunResult } from '../../src/model/result.js';
import { formatHtmlReport } from '../../src/report/html/index.js';
import { SHELL_ADVICE } from '../../src/report/wording.js';
import { Launcher } from '../../src/verify/browser/launcher.js';
import { cli } from '../cli/command.js';
import { at, completed, declined, mixedRun, modified, run, verified } from './results.js';

const folder = mkdtempSync(path.join(tmpdir(), 'report-html-'));
const problems: string[] = [];
let launcher: Launcher;
let page: Page;
let reportCount = 0;

beforeAll(async () => {
  launcher = await Launcher.start(undefined);
  page = await (
    await launcher.browser()
  ).newPage({ viewport: { width: 1280, height: 800 }, permissions: ['clipboard-read', 'clipboard-write'] });
  page.on('pageerror', (error) => problems.push(error.message));
  page.on('console', (message) => message.type() === 'error' && problems.push(message.text()));
  page.on('request', (request) => request.isNavigationRequest() || problems.push(`requested ${request.url()}`));
});

afterEach(() => expect(problems.splice(0)).toEqual([]));

afterAll(async () => {
  await launcher?.close();
  rmSync(folder, { recursive: true });
});

/** With the script and the stylesheet of a real build. */
const report = (result: RunResult) =>
  formatHtmlReport(result, { verbose: true, build: new URL('.', pathToFileURL(cli)) });

async function open(result: RunResult, format = report) {
  const file = path.join(folder, `${reportCount++}.html`);
  writeFileSync(file, format(result));
  await page.goto(pathToFileURL(file).href);
}

const texts = (selector: string) => page.locator(selector).allTextContents();
const shows = (selector: string, wanted: string[]) =>
  expect.poll(() => texts(selector), { timeout: 20_000 }).toEqual(wanted);

async function press(...keys: string[]) {
  for (const key of keys) await page.keyboard.press(key);
}

test('the overview has totals, reasons by size, and a bar for each directory', async () => {
  await open(mixedRun());
  await shows('h1', ['2 of 5 tests migrated to testharness.js']);
  await shows('.card .count', ['1', '1', '3', '1']);
  await shows('.reason.declined b', ['syntax-error', 'verification-mismatch']);
  await shows('.reason.declined .count', ['2', '1']);
  await shows('.warning', ['no-testharness Add resources/testharness.js']);
  expect(await page.locator('.directory').evaluateAll((rows) => rows.map((row) => row.ariaLabel))).toEqual([
    'css. Declined: 3',
    'dom. Safe to commit: 1, Needs a look: 1',
  ]);
});

test('totals, reasons, directories and the search filter the list', async () => {
  await open(mixedRun());
  await page.click('.card.skipped');
  await shows('.option .path', ['dom/plain.html']);
  await page.click('.reason:has-text("syntax-error")');
  await shows('.option .path', ['css/broken.html', 'css/torn.html']);
  await page.click('.directory:has-text("dom")');
  await shows('.option .path', ['dom/internals.html', 'dom/good.html']);
  await page.click('.chip');
  await page.keyboard.type('UNEXPECTED torn');
  await shows('.option .path', ['css/torn.html']);
});

test('the files of the safe tests can be copied', async () => {
  await open(mixedRun());
  await page.click('.card.safe');
  await page.click('.copy');
  await shows('.copy', ['Copied']);
  expect((await page.evaluate(() => navigator.clipboard.readText())).split(/\r?\n/)).toEqual([
    'dom/good.html',
    'dom/good-expected.txt',
    '',
  ]);
});

test('a test shows both runs and both versions, highlighted, and survives a reload', async () => {
  await open(mixedRun());
  await page.click('.option.safe');
  await page.reload();
  await shows('.result', ['PASSrange.endOffset is 0', 'PASSA new range']);
  await shows('.row:has-text("shouldBe") code', [
    'shouldBe("range.endOffset", "0");',
    '    assert_equals(range.endOffset, 0);',
  ]);
  await shows('.call.edit', ['shouldBe', 'assert_equals']);
  await shows('.file .pill', ['modified', 'deleted']);
});

test('each line of the old baseline stands beside its guarantee and the new code', async () => {
  await open(mixedRun());
  await page.click('.option.safe');
  await shows('.entries .entry > *', [
    ...['PASS range.endOffset is 0', 'assertion', 'assert_equals(range.endOffset, 0)'],
    ...['TEST COMPLETE', 'constant', GUARANTEES.constant],
  ]);
  await page.click('.ledger button:has-text("1 constant")');
  await shows('.entries code', ['TEST COMPLETE']);
});

test('a ledger of 50,000 lines is drawn in batches', async () => {
  const ledger = Array.from({ length: 50_000 }, (_, i) => ({ line: i + 1, text: `n ${i}`, guarantee: 'pin' as const }));
  await open(run([verified('a.html', { ledger })]));
  await press('j');
  await shows('.ledger .title button', ['50000 pin']);
  await shows('.ledger .more', ['Show more (49800 left)']);
});

test('the list can be filtered by what keeps a page from WPT', async () => {
  await open(mixedRun());
  await page.click('.reason:has-text("Ready to move")');
  await shows('.option .path', ['dom/good.html']);
  await page.click('.reason:has-text("Held back by internals")');
  await shows('.option .path', ['dom/internals.html']);
  await page.click('.option');
  await shows('.expectation p', [
    'TestExpectations:12 [ Mac ] dom/* [ Failure ]',
    'Needs a look See whether it still fails.',
  ]);
});

test('the overview names the program that verified, and what to do next', async () => {
  await open(mixedRun());
  expect(await page.textContent('header > .muted')).toContain('chromium-headless-shell 143.0.1');
  await shows('.advice pre', ['run_web_tests.py --reset-results --test-list list.txt']);
  expect(await texts('.advice p')).toContain(SHELL_ADVICE);
});

test('everything can be reached by keyboard', async () => {
  await open(mixedRun());
  await press('j');
  await shows('.detail h2', ['dom/internals.html']);
  await shows('.notice pre', ['run_web_tests.py --reset-results dom/internals.html']);
  await press('j', 'j', 'k');
  await shows('.notice p', ['Unexpected token', 'css/broken.html:7:9', `Remedy: ${REFUSALS['syntax-error']}`]);
  await press('/', 'd', 'i', 'f', 'Enter');
  await shows('.message', ['expected 2 but got 3']);
  await press('Escape', 'Escape');
  await shows('[role=status]', ['6 of 6']);
  await press('Tab', 'Tab', 'Enter');
  await shows('.chip', ['✕ Unverified: needs a test shell']);
});

test('light and dark follow the system', async () => {
  await open(mixedRun());
  const brightness = async (colorScheme: 'light' | 'dark') => {
    await page.emulateMedia({ colorScheme });
    return Number(/\d+/.exec(await page.evaluate(() => getComputedStyle(document.body).backgroundColor)));
  };
  expect(await brightness('dark')).toBeLessThan(50);
  expect(await brightness('light')).toBeGreaterThan(200);
});

test('content stays text wherever it appears', async () => {
  const markup = '</script><!--<img src=x onerror="document.title=1">&amp;';
  const checks = {
    verdict: 'fail' as const,
    error: markup,
    results: [{ name: markup, passed: false, message: markup }],
  };
  const warnings = [{ code: markup, message: markup, file: at(markup) }];
  const verification = { status: 'inconclusive' as const, reason: markup, before: checks, after: checks };
  const migrated = completed(`a${markup}`, {
    verification,
    warnings,
    rebaseline: markup,
    wptBlockers: [markup],
    expectations: [{ file: at('e'), line: 1, text: markup, tags: [], results: [] }],
    ledger: [
      {
        line: 1,
        text: markup,
        guarantee: 'value',
        heldBy: { file: at(markup), line: 1, column: 1, endLine: 1, endColumn: 99 },
      },
    ],
    changes: [modified(markup, markup, `${markup}!`)],
  });
  await open(run([migrated, declined('b.html', { message: markup, lineText: markup })], { warnings }));
  await shows('.warning b', [markup]);
  await press('j');
  await shows('.file code', [markup, `${markup}!`]);
  await shows('.ledger code', [markup, `${markup}!`]);
  await shows('.expectation', [`e:1 ${markup}`]);
  await shows('.blockers .pill', [markup]);
  await shows('.error', [markup, markup]);
  await press('j');
  await shows('.source', [markup]);
  expect(await page.title()).toBe('Migration report');
});

test('the policy blocks a script that is not the report’s own', async () => {
  await open(mixedRun(), (result) =>
    report(result).replace(/<\/body>\s*<\/html>\s*$/, '<script>document.title = "ran"</script>'),
  );
  expect(await page.title()).toBe('Migration report');
  await expect.poll(() => problems.join(), { timeout: 20_000 }).toContain('Content Security Policy');
  problems.length = 0;
});

test('of 5,000 pages only the rows in view are drawn', async () => {
  await open(run(Array.from({ length: 5000 }, (_, i) => verified(`folder${i % 500}/${i}.html`))));
  await page.focus('.list');
  await press('End');
  await shows('.detail h2', ['folder499/4999.html']);
  await shows('[aria-selected=true] .path', ['folder499/4999.html']);
  expect(await page.locator('*').count()).toBeLessThan(1000);
});

test('a long file is folded and drawn in batches', async () => {
  const lines = (word: string, count: number) => Array.from({ length: count }, (_, i) => `${word}(${i});\n`).join('');
  const change = modified(
    'a.js',
    lines('same', 108) + lines('before', 5000),
    lines('same', 108) + lines('after', 5000),
  );
  await open(run([completed('a.html', { changes: [change] })]));
  await press('j');
  await shows('.fold summary', ['100 unchanged lines']);
  expect(await page.locator('.after.changed').count()).toBe(291);
  await page.click('.more');
  expect(await page.locator('.after.changed').count()).toBe(591);
  await page.click('.fold summary');
  await shows('.fold .row:last-child code', ['same(103);', 'same(103);']);
});
