import fs from 'node:fs';
import { createRequire } from 'node:module';
import { pathToFileURL } from 'node:url';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { migratePaths } from '../../src/index.js';
import { Launcher } from '../../src/verify/browser/launcher.js';
import { folderWith } from '../run/tree.js';

/** Written from WebKit's format, apart from the tool's own code: the results go into #log, or else the body. */
const REPORTER = `
setup({ output: false });
add_completion_callback((tests) => {
  const pre = document.createElement('pre');
  pre.append(document.createElement('br'));
  for (const { status, name, message } of tests)
    pre.append((status ? 'FAIL ' : 'PASS ') + name + ' ' + (message || ''), document.createElement('br'));
  (document.querySelector('#log') || document.body).append(pre);
  window.dump = document.documentElement.innerText + '\\n';
});`;

const pageWith = (markup: string) => `<!DOCTYPE html>
<script src="../resources/js-test.js"></script>
<body>${markup}<script>
debug("Sums");
shouldBe("1 + 1", "2");
debug("Letters");
shouldBeTrue("'a' < 'b'");
</script>`;

let launcher: Launcher;
beforeAll(async () => void (launcher = await Launcher.start(undefined)));
afterAll(() => launcher?.close());

async function textOf(file: string, expression: string) {
  const tab = await (await launcher.browser()).newPage();
  try {
    await tab.goto(pathToFileURL(file).href);
    return (await (await tab.waitForFunction(expression)).jsonValue()) as string;
  } finally {
    await tab.close();
  }
}

test("a baseline that is written for WebKit is the text that WebKit's reporter leaves", async () => {
  const markup = { bare: '', prose: '<p>Grüße</p><div>and  more</div>', control: '<input>' };
  const tree = folderWith({
    'jsc-layout-tests.yaml': '',
    'resources/js-test.js': fs.readFileSync(new URL('../../fixtures/demo/resources/js-test.js', import.meta.url)),
    'resources/testharness.js': fs.readFileSync(
      createRequire(import.meta.url).resolve('wpt-runner/testharness/testharness.js'),
    ),
    'resources/testharnessreport.js': REPORTER,
  });
  const names = Object.keys(markup);
  for (const [name, body] of Object.entries(markup)) {
    tree.write(`dom/${name}.html`, `\ufeff${pageWith(body)}`);
    const text = await textOf(tree.at(`dom/${name}.html`), 'document.documentElement.innerText');
    tree.write(`dom/${name}-expected.txt`, `${text}\n`);
  }

  const { pages } = await migratePaths({ paths: [tree.at('dom')], timeoutMs: 60_000 });
  expect(pages.map((page) => page.verification?.status)).toEqual(names.map(() => 'verified'));
  for (const name of names)
    expect(tree.read(`dom/${name}-expected.txt`)).toBe(await textOf(tree.at(`dom/${name}.html`), 'window.dump'));
  expect(tree.read('dom/bare-expected.txt')).toMatch(/^\n(PASS .+ \n)+\n$/);
  expect(tree.read('dom/prose-expected.txt')).toMatch(/^Grüße\n\nand more\n\nPASS /);
  const unconfirmed = pages.filter(({ warnings }) => warnings.some(({ code }) => code === 'baseline-unconfirmed'));
  expect(unconfirmed.map((page) => [tree.nameOf(page.path), typeof page.rebaseline])).toEqual([
    ['dom/control.html', 'string'],
  ]);
});
