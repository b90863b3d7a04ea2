import fs from 'node:fs';
import path from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { formatJsonReport } from '../../src/report/json.js';
import type { RunOptions } from '../../src/run/options.js';
import { Launcher } from '../../src/verify/browser/launcher.js';
import { verdictOf } from '../../src/verify/compare/observation.js';
import { exportPaths } from '../../src/wpt/export-paths.js';
import type { ExportResult } from '../../src/wpt/model.js';
import { formatExportSummary } from '../../src/wpt/summary.js';
import { PlainBrowserLane } from '../../src/wpt/verify/plain-browser.js';
import { VENDOR_SCRIPT } from '../../src/wpt/verify/vendor.js';
import { makeFolder, makeTree, SHELL, snapshot, writeFiles } from '../verify/helpers.js';
import { FIXTURES, makeCheckout, migratedPage } from './checkout.js';

function setUp(files: Record<string, string> = {}) {
  const [root, checkout] = [makeTree(), makeCheckout(makeFolder())];
  writeFiles(root, files);
  const folder = path.join(checkout, 'new');
  const run = (options: Partial<RunOptions> = {}, target = folder) =>
    exportPaths(target, { paths: ['.'], cwd: root, root, timeoutMs: 20_000, ...options });
  return { root, checkout, folder, run };
}

const blockersOf = ({ pages, cwd }: ExportResult) =>
  pages.flatMap(({ remarks }) =>
    remarks
      .filter(({ kind }) => kind === 'blocker')
      .map(({ name, file, line }) => `${name} ${path.relative(cwd, file)}:${line}`),
  );

describe.skipIf(!SHELL)('js-test pages', () => {
  const { root, checkout, folder, run } = setUp();
  fs.cpSync(path.join(FIXTURES, 'wpt/tree'), root, { recursive: true });
  const PAGES = [
    'dom/append-crash-001',
    'dom/images',
    'forms/click-on-load',
    'forms/double-click',
    'forms/typing',
    'forms/value',
  ];
  const before = snapshot(root);
  const written = () =>
    snapshot(folder).flatMap(([name, , text]) => (text === false ? [] : [[name, text] as [string, string]]));
  let result: ExportResult;
  beforeAll(async () => void (result = await run({ keepContents: true })), 400_000);

  test('are exported with their checks paired, and the source tree stays as it was', () => {
    const exported = result.pages.filter(({ status }) => status === 'completed');
    expect(exported.map(({ changes }) => path.relative(folder, changes[0]!.path))).toEqual(
      PAGES.map((name) => `${name}.html`),
    );
    for (const { verification } of exported) expect(verification).toMatchObject({ status: 'verified', paired: true });
    expect(exported.filter(({ usesTestdriver }) => usesTestdriver)).toHaveLength(3);
    expect(snapshot(root)).toEqual(before);
  });

  test('that cannot move are listed at their lines in the source', () => {
    expect(blockersOf(result)).toEqual([
      'differs in a plain browser dom/needs-file-url.html:1',
      'eventSender forms/drag.html:8',
      'internals forms/resources/common.js:7',
    ]);
  });

  test('break no rule of the lint, and bring a file whose URL they compute', () => {
    const forbidden = /[ \t]$|\t|\r|setTimeout|testRunner|eventSender|internals|Failed to|testharness-extras|\.\.\//m;
    for (const [name, text] of written()) {
      expect(text, name).not.toMatch(forbidden);
      if (!name.includes('resources')) expect(text).toMatch(/<title>[^]*<script src="\/resources\/testharness\.js">/);
    }
    expect(written().map(([name]) => name)).toContain('dom/resources/dot-2.svg');
  });

  test('are summed up with the originals that can go, and have their blockers in the JSON report', () => {
    const summary = formatExportSummary(result, false);
    expect(summary).toMatch(/dom\/append-crash\.html -> .*append-crash-001\.html/);
    expect(summary).toContain('dom/append-crash.html:8: Only the name TypeError is asserted');
    expect(summary).toContain('6 exported (3 with testdriver.js), 3 cannot move');
    const { pages } = JSON.parse(formatJsonReport(result));
    expect(pages.find((page) => page.path === 'forms/shadow.html').wptBlockers).toEqual(['internals']);
  });

  test('fail once what they test is broken', async () => {
    const launcher = await Launcher.start(undefined);
    const lane = await PlainBrowserLane.open(launcher);
    const harness = path.join(checkout, 'resources/testharness.js');
    const files = new Map([
      [harness, Buffer.from(`window.REGRESSED = true;${fs.readFileSync(harness)}`)],
      [path.join(checkout, 'resources/testdriver-vendor.js'), Buffer.from(VENDOR_SCRIPT)],
    ]);
    try {
      for (const name of PAGES) {
        const request = {
          root: checkout,
          page: path.join(folder, `${name}.html`),
          files,
          side: 'new',
          isFresh: true,
        } as const;
        const seen = await lane.runWithInput(request, 20_000);
        expect([name, verdictOf(seen), seen.failedAssertions.length > 0]).toEqual([name, 'fail', true]);
      }
    } finally {
      await lane.close();
      await launcher.close();
    }
  });
});

describe('pages that are already migrated', () => {
  test("get real input for each of testdriver.js's calls", async () => {
    const scripts = ['', '-actions', '-vendor'].map(
      (name) => `<script src="../resources/testdriver${name}.js"></script>\n`,
    );
    const code = `promise_test(async t => {
  await test_driver.send_keys(field, "ab\\uE003");
  assert_equals(field.value, "a");
  await test_driver.click(box);
  assert_true(box.checked);
  await new test_driver.Actions().pointerMove(0, 0, { origin: box }).pointerDown().pointerUp().send();
  assert_false(box.checked);
  await promise_rejects_js(t, Error, new test_driver.Actions().pointerMove(900, 0).send());
  await promise_rejects_js(t, Error, new test_driver.Actions().keyDown("F1").send());
});`;
    const { checkout, folder, run } = setUp({
      'dom/a.html': migratedPage(code, `${scripts.join('')}<input id=field><input id=box type=checkbox>\n`),
    });
    await run({ verify: false });
    const launcher = await Launcher.start(undefined);
    const lane = await PlainBrowserLane.open(launcher);
    try {
      const files = new Map([[path.join(checkout, 'resources/testdriver-vendor.js'), Buffer.from(VENDOR_SCRIPT)]]);
      const seen = await lane.runWithInput(
        { root: checkout, page: path.join(folder, 'dom/a.html'), files, side: 'new', isFresh: true },
        20_000,
      );
      expect(seen.results).toEqual([{ name: 'A test', passed: true }]);
    } finally {
      await lane.close();
      await launcher.close();
    }
  });

  test.skipIf(!SHELL)(
    'are held to the assertions that they run where they are, and get more time for much input',
    async () => {
      const { folder, run } = setUp({
        'dom/same.html': migratedPage('test(() => { if (window.testRunner) assert_equals(1, 1); });'),
        'dom/fewer.html': migratedPage('test(() => { if (location.protocol === "file:") assert_equals(1, 1); });'),
        'dom/fails.html': migratedPage('test(() => assert_equals(1, 2));'),
        'dom/lost.html': migratedPage(
          'new Image().src = ["..", "dot.png"].join("/");\ntest(() => {});\nasync_test(t => { onload = t.step_func_done(); }, "load");',
        ),
        'dom/long.html': migratedPage('test(() => { for (var i = 0; i < 31; i++) eventSender.keyDown("a"); });'),
        'dot.png': 'x',
      });
      expect(blockersOf(await run({ paths: ['dom'] }))).toEqual([
        'unverified dom/fails.html:1',
        'differs in a plain browser dom/fewer.html:1',
        'computed URL dom/lost.html:1',
      ]);
      expect(fs.readdirSync(folder)).toEqual(['long.html', 'same.html']);
      expect(fs.readFileSync(path.join(folder, 'long.html'), 'utf8')).toMatch(
        /<meta name="timeout" content="long">\n<script/,
      );
    },
  );
});

describe('the folder', () => {
  const helper = 'function plain() {}\nfunction press() {\n  eventSender.keyDown("a");\n}\n';
  const calling = (name: string) => migratedPage(`test(() => { ${name}(); });`, '<script src="h.js"></script>\n');
  const FILES = {
    'dom/a.html': calling('plain'),
    'dom/b.html': calling('press'),
    'dom/c.html': calling('plain'),
    'dom/h.js': helper,
  };

  test('gets each form of a helper once, and a second run changes nothing', async () => {
    const { folder, run } = setUp(FILES);
    await run({ verify: false });
    expect(fs.readdirSync(path.join(folder, 'dom/resources'))).toEqual(['h-2.js', 'h.js']);
    const first = snapshot(folder);
    expect(blockersOf(await run({ verify: false }))).toEqual([]);
    expect(snapshot(folder)).toEqual(first);
  });

  test('keeps a file that differs', async () => {
    const { folder, run } = setUp(FILES);
    writeFiles(folder, { 'dom/a.html': 'mine', 'dom/resources/h.js': 'mine too' });
    expect(blockersOf(await run({ verify: false }))).toEqual(['file exists dom/a.html:1']);
    const read = (name: string) => fs.readFileSync(path.join(folder, 'dom', name), 'utf8');
    expect([read('a.html'), read('resources/h.js')]).toEqual(['mine', 'mine too']);
    expect(read(/src="(resources.*?)"/.exec(read('c.html'))![1]!)).toContain('function plain');
  });

  test('is not made by a dry run', async () => {
    const { folder, run } = setUp(FILES);
    const { pages } = await run({ verify: false, dryRun: true });
    expect(pages.map(({ status }) => status)).toEqual(['completed', 'completed', 'completed']);
    expect(fs.existsSync(folder)).toBe(false);
  });

  test('has to lie inside a checkout, where tests are looked for', async () => {
    const { root, checkout, run } = setUp({ ...FILES, 'resources/testharness.js': '' });
    await expect(run({}, makeFolder())).rejects.toThrow('No folder above it has resources/testharness.js');
    await expect(run({}, path.join(root, 'out'))).rejects.toThrow('the tree that the pages come from');
    await expect(run({}, checkout)).rejects.toThrow('keeps no test at its top');
    await expect(run({}, path.join(checkout, 'dom/crashtests'))).rejects.toThrow('a folder named crashtests');
    await expect(run({}, path.join(checkout, 'resources/testdriver.js/a'))).rejects.toThrow('a file in the way');
  });
});
