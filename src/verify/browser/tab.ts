import type { Page } from 'playwright-core';
import { observe, type Observation } from '../compare/observation.js';
import type { RunRequest } from '../judge.js';
import type { Lane } from '../pool.js';
import type { Probes } from '../probes/instrument.js';
import { TEST_RUNNER_SCRIPT } from '../probes/test-runner.js';
import { SiteServer } from '../site/server.js';
import { ServedTree } from '../site/site.js';
import { fileAt } from '../site/version.js';
import type { Launcher } from './launcher.js';
import { watchPage } from './watch-page.js';

/** What a page can leave behind for the next one in its tab. */
const LASTING_STATE = [
  /Storage\b|indexedDB|\.cookie|cookieStore|\bcaches\.|\.storage\b/,
  /[sS]erviceWorker|SharedWorker/,
  /\bhistory\.|(window|self|top)\.name\b/,
];
const UNLOAD_TIMEOUT_MS = 2000;

/** Runs one page at a time. It has a profile and a server of its own, so tabs can show different versions of a file. */
export class Tab implements Lane {
  private page?: Page;

  private constructor(
    private readonly launcher: Launcher,
    private readonly server: SiteServer,
    private readonly probes: Probes,
  ) {}

  static async open(launcher: Launcher, probes: Probes): Promise<Tab> {
    return new Tab(launcher, await SiteServer.start(), probes);
  }

  async run(request: RunRequest, timeoutMs: number): Promise<Observation> {
    if (request.isFresh) await this.reset();
    // A second try covers a browser that another tab's page brought down just now.
    if (!this.page || this.page.isClosed()) this.page = await this.newPage().catch(() => this.newPage());
    const { page } = this;
    const site = (this.server.site = new ServedTree(request, this.probes));
    const visit = await watchPage(page, site.pageUrl, timeoutMs);
    this.server.site = undefined;

    const seen = observe([...site.events, ...visit.events], (url) => fileAt(request, url));
    if (visit.end === 'crash') seen.ending = 'crash';
    seen.uncaughtErrors = visit.uncaughtErrors;

    const leftTraces =
      page.context().pages().length > 1 || site.sources.some((text) => LASTING_STATE.some((use) => use.test(text)));
    if (visit.end !== 'ended' || leftTraces || !(await unload(page))) await this.reset();
    return seen;
  }

  /** Makes the next run start in a new profile. Reusing one is several times faster. */
  private async reset(): Promise<void> {
    const { page } = this;
    this.page = undefined;
    await page
      ?.context()
      .close()
      .catch(() => {});
  }

  /** The profile goes when the browser does, and that ends the run too. */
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
