import { afterAll, beforeAll, expect, it, vi } from 'vitest';
import { Launcher } from '../../src/verify/browser/launcher.js';
import { Site } from '../../src/verify/browser/site.js';
import { Tab } from '../../src/verify/browser/tab.js';
import { makeTree, pairOf } from './helpers.js';

const root = makeTree();
const siteOf = (script) => new Site(root, pairOf(root, script, '').page);
let launcher, tab;
beforeAll(async () => {
  launcher = await Launcher.start(undefined);
  tab = await Tab.open(launcher, 100_000);
});
afterAll(() => Promise.all([launcher.close(), tab.close()]));

it.each([
  ['tab', async (_browser, page) => void (await page.context().newCDPSession(page)).send('Page.crash').catch(() => {})],
  ['browser', (browser) => browser.close()],
])('goes on after the %s has died', async (_what, kill) => {
  const browser = await launcher.browser();
  const site = siteOf('jsTestIsAsync = true;');
  const running = tab.run(site);
  const page = await vi.waitUntil(
    () =>
      browser
        .contexts()
        .flatMap((context) => context.pages())
        .find((open) => open.url() === site.pageUrl),
    60_000,
  );
  await kill(browser, page);
  expect((await running).ending).toBe('crash');
  expect(await tab.run(siteOf('shouldBe("1", "1");'))).toMatchObject({ ending: 'dump', checks: ['1'] });
});
