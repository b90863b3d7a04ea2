import type { Launcher } from '../../verify/browser/launcher.js';
import { Tab } from '../../verify/browser/tab.js';
import { watchPage } from '../../verify/browser/watch-page.js';
import { observe, type Observation } from '../../verify/compare/observation.js';
import type { RunRequest } from '../../verify/judge.js';
import type { Lane } from '../../verify/pool.js';
import { CHANNELS } from '../../verify/probes/channels.js';
import type { Probes } from '../../verify/probes/instrument.js';
import { browserReporter } from '../../verify/probes/reporter.js';
import { callInPage } from '../../verify/probes/serialize.js';
import { TEST_RUNNER_SCRIPT } from '../../verify/probes/test-runner.js';
import { SiteServer } from '../../verify/site/server.js';
import { ServedTree } from '../../verify/site/site.js';
import { fileAt } from '../../verify/site/version.js';
import { performActions } from './perform-actions.js';
import { BINDING, type InputSource } from './vendor.js';

/** The browser runner has a `testRunner` for js-test pages, which an exported page must do without. */
const WITHOUT_TEST_RUNNER = callInPage(() => {
  Reflect.deleteProperty(window, 'testRunner');
  Reflect.deleteProperty(window, 'layoutTestController');
});
const REPORTER = Buffer.from(WITHOUT_TEST_RUNNER + browserReporter('chromium'));
const PROBES: Probes = { channel: CHANNELS.browser, reporter: () => REPORTER };
/** Real input takes a few frames for each key, where eventSender took no time. */
const TIME_FOR_INPUT = 5;

/** Runs pages of a web-platform-tests checkout, with no test shell. */
export class PlainBrowserLane implements Lane {
  private constructor(
    private readonly launcher: Launcher,
    private readonly tab: Tab,
  ) {}

  static async open(launcher: Launcher): Promise<PlainBrowserLane> {
    return new PlainBrowserLane(launcher, await Tab.open(launcher, PROBES));
  }

  run(request: RunRequest, timeoutMs: number): Promise<Observation> {
    return this.tab.run(request, timeoutMs);
  }

  /** In a tab of its own, where the mouse has not been anywhere yet. The request's files have to include the vendor script. */
  async runWithInput(request: RunRequest, timeoutMs: number, onSequence = (): void => {}): Promise<Observation> {
    const browser = await this.launcher.browser();
    const server = await SiteServer.start();
    try {
      const context = await browser.newContext({
        proxy: server.proxy,
        viewport: { width: 800, height: 600 },
        acceptDownloads: false,
      });
      try {
        context.on('dialog', (dialog) => void dialog.accept().catch(() => {}));
        await context.addInitScript(TEST_RUNNER_SCRIPT);
        await context.exposeBinding(BINDING, ({ page }, sources: InputSource[]) => {
          onSequence();
          return performActions(page, sources);
        });
        const site = (server.site = new ServedTree(request, PROBES));
        const visit = await watchPage(await context.newPage(), site.pageUrl, timeoutMs * TIME_FOR_INPUT);
        const seen = observe([...site.events, ...visit.events], (url) => fileAt(request, url));
        return { ...seen, uncaughtErrors: visit.uncaughtErrors, ...(visit.end === 'crash' && { ending: 'crash' }) };
      } finally {
        await context.close().catch(() => {});
      }
    } finally {
      await server.close();
    }
  }

  close(): Promise<void> {
    return this.tab.close();
  }
}
