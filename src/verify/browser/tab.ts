import type { Page } from 'playwright-core';
import { observe, type Observation } from '../compare/observation.js';
import { TEST_RUNNER_SCRIPT } from '../probes/test-runner.js';
import type { Launcher } from './launcher.js';
import { SiteServer } from './server.js';
import type { Site } from './site.js';
import { watchPage } from './watch-page.js';

/** What a page can leave behind for the next one in its tab. */
const LASTING_STATE = [
  /Storage\b|indexedDB|\.cookie|cookieStore|\bcaches\.|\.storage\b/,
  /[sS]erviceWorker|SharedWorker/,
  /\bhistory\.|(window|self|top)\.name\b/,
];
const UNLOAD_TIMEOUT_MS = 2000;

/** Runs one page at a time. It has a profile and a server of its own, so tabs can show different versions of a file. */
export class Tab {
  private page?: Page;

  private constructor(
    private readonly launcher: Launcher,
    private readonly server: SiteServer,
  ) {}

  static async open(launcher: Launcher): Promise<Tab> {
    return new Tab(launcher, await SiteServer.start());
  }

  async run(site: Site, timeoutMs: number): Promise<Observation> {
    // A second try covers a browser that another tab's page brought down just now.
    if (!this.page || this.page.isClosed()) this.page = await this.newPage().catch(() => this.newPage());
    const { page } = this;
    this.server.site = site;
    const visit = await watchPage(page, site.pageUrl, timeoutMs);
    this.server.site = undefined;

    const seen = observe([...site.events, ...visit.events]);
    if (visit.crashed) seen.ending = 'crash';
    seen.uncaughtErrors = visit.uncaughtErrors;
    seen.sources = site.sources;

    const leftTraces =
      page.context().pages().length > 1 ||
      [...site.sources.values()].some((text) => LASTING_STATE.some((use) => use.test(text)));
    if (visit.events.length === 0 || leftTraces || !(await unload(page))) await this.reset();
    return seen;
  }

  /** Makes the next run start in a new profile. Reusing one is several times faster. */
  async reset(): Promise<void> {
    const { page } = this;
    this.page = undefined;
    await page
      ?.context()
      .close()
      .catch(() => {});
  }

  /** The profile goes when the browser does. */
  close(): Promise<void> {
    return this.server.close();
  }

  private async newPage(): Promise<Page> {
    const browser = await this.launcher.browser();
    const context = await browser.newContext({
      proxy: this.server.proxy,
      viewport: { width: 800, height: 600 },
      acceptDownloads: false,
    });
    context.on('dialog', (dialog) => void dialog.accept().catch(() => {}));
    await context.addInitScript(TEST_RUNNER_SCRIPT);
    return context.newPage();
  }
}

function unload(page: Page): Promise<boolean> {
  return page.goto('about:blank', { timeout: UNLOAD_TIMEOUT_MS }).then(
    () => true,
    () => false,
  );
}
