import path from 'node:path';
import type { Browser, Page } from 'playwright-core';
import { afterAll, beforeAll, expect, it, vi } from 'vitest';
import { Launcher } from '../../src/verify/browser/launcher.js';
import { Tab } from '../../src/verify/browser/tab.js';
import { CHANNELS } from '../../src/verify/probes/channels.js';
import { makeTree, pairOf } from './helpers.js';

const AMPLE_MS = 100_000;
const root = makeTree();
const requestFor = (script: string) => ({
  ...pairOf(root, script, ''),
  files: new Map(),
  side: 'old' as const,
  isFresh: false,
});
const probes = { channel: CHANNELS.browser, reporter: (own: Buffer) => own };
let launcher: Launcher;
let tab: Tab;
beforeAll(async () => {
  launcher = await Launcher.start(undefined);
  tab = await Tab.open(launcher, probes);
});
afterAll(() => Promise.all([launcher.close(), tab.close()]));

async function expectNextPageToRun() {
  expect(await tab.run(requestFor('shouldBe("1", "1");'), AMPLE_MS)).toMatchObject({
    ending: 'dump',
    checks: [{ code: '1' }],
  });
}

it.each([
  ['spins', 'for (;;);'],
  ['waits for ever', 'jsTestIsAsync = true;'],
  ['navigates away', 'jsTestIsAsync = true; location = "about:blank";'],
])('goes on after a page that %s', async (_what, script) => {
  expect((await tab.run(requestFor(script), 1000)).ending).toBe('timeout');
  await expectNextPageToRun();
});

it.each<[string, (browser: Browser, page: Page) => Promise<void>]>([
  ['tab', async (_browser, page) => void (await page.context().newCDPSession(page)).send('Page.crash').catch(() => {})],
  ['browser', (browser) => browser.close()],
])('goes on after the %s has died', async (_what, kill) => {
  const browser = await launcher.browser();
  const request = requestFor('jsTestIsAsync = true;');
  const running = tab.run(request, AMPLE_MS);
  const findPage = () =>
    browser
      .contexts()
      .flatMap((context) => context.pages())
      .find((open) => open.url().endsWith(path.basename(request.page)));
  await kill(browser, await vi.waitUntil(findPage, AMPLE_MS));
  expect((await running).ending).toBe('crash');
  await expectNextPageToRun();
});
