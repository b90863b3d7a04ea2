import { mkdtempSync } from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import type { Browser, BrowserType } from 'playwright-core';
import { isFile } from '../../disk/paths.js';
import type { Program } from '../../model/verification.js';
import { VerifierUnavailableError } from '../errors.js';
import { Scratch } from '../scratch.js';
import { SiteServer } from '../site/server.js';
import { type Executable, unpackEmbeddedBrowser } from './embedded.js';
import { installedBrowsers } from './installed.js';

// An import would first search megabytes of CommonJS for the names that it exports.
const { chromium } = createRequire(import.meta.url)('playwright-core') as { chromium: BrowserType };

const FLAGS = [
  '--disable-gpu',
  // Close the ways out that do not pass through a proxy.
  '--disable-quic',
  '--force-webrtc-ip-handling-policy=disable_non_proxied_udp',
  '--webrtc-ip-handling-policy=disable_non_proxied_udp',
  '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1',
];

/** Finds a browser that starts, and keeps one running. */
export class Launcher {
  private running?: Promise<Browser>;
  private executable?: Executable;
  private readonly scratch = new Scratch();

  /** `deadEnd` serves nothing. It is the proxy for the requests that the browser makes by itself. */
  private constructor(private readonly deadEnd: SiteServer) {}

  static async start(chosen: string | undefined, signal?: AbortSignal): Promise<Launcher> {
    const launcher = new Launcher(await SiteServer.start());
    try {
      await launcher.launchFirstThatWorks(chosen, signal);
      signal?.throwIfAborted();
      return launcher;
    } catch (error) {
      await launcher.close();
      throw error;
    }
  }

  /** The browser, started anew where a page has brought it down. */
  browser(): Promise<Browser> {
    const { running, executable } = this;
    if (!running || !executable) return Promise.reject(new Error('The verifier is closed.'));
    return (this.running = running.then((browser) => (browser.isConnected() ? browser : this.launch(executable))));
  }

  async program(): Promise<Program> {
    return { name: this.executable?.name ?? '', version: (await this.browser()).version() };
  }

  async close(): Promise<void> {
    const { running } = this;
    this.running = undefined;
    await running?.then(
      (browser) => browser.close(),
      () => {},
    );
    await this.deadEnd.close();
    this.scratch.remove();
  }

  private async launchFirstThatWorks(chosen: string | undefined, signal?: AbortSignal): Promise<void> {
    const failures: string[] = [];
    for await (const executable of this.executables(chosen, signal)) {
      try {
        this.running = Promise.resolve(await this.launch(executable));
        this.executable = executable;
        return;
      } catch (error) {
        signal?.throwIfAborted();
        failures.push(`${executable.path} did not start: ${launchFailure(error as Error)}`);
      }
    }
    const advice =
      'Install Chrome, Chromium or Edge (on Debian, chromium-headless-shell), or name one with --browser PATH, ' +
      'or pass --noverify to migrate without verifying.';
    throw new VerifierUnavailableError(['Found no browser to verify with.', ...failures, advice].join('\n'));
  }

  private async *executables(chosen: string | undefined, signal?: AbortSignal): AsyncGenerator<Executable> {
    if (chosen !== undefined) {
      if (!isFile(chosen))
        throw new VerifierUnavailableError(
          `--browser ${chosen}: no such file. Give the path of a Chrome, Chromium or Edge program, or pass --noverify.`,
        );
      yield { name: path.basename(chosen), path: path.resolve(chosen) };
      return;
    }
    yield* installedBrowsers().map((file) => ({ name: path.basename(file), path: file }));
    const embedded = await unpackEmbeddedBrowser(this.scratch.folder, signal);
    if (embedded) yield embedded;
  }

  /** A persistent context is the only way to choose where the profile goes. Its own tab is not used. */
  private async launch(executable: Executable): Promise<Browser> {
    const folder = mkdtempSync(path.join(this.scratch.folder, 'browser-'));
    // Chrome puts a socket into its temporary folder, and the path of a socket has about 100 bytes at most.
    const isShort = this.scratch.folder.length < 60;
    const context = await chromium.launchPersistentContext(path.join(folder, 'profile'), {
      artifactsDir: folder,
      executablePath: executable.path,
      env: { ...process.env, ...(isShort && { TMPDIR: this.scratch.folder }), ...executable.env },
      args: FLAGS,
      proxy: this.deadEnd.proxy,
      timeout: 60_000,
      // The command handles Ctrl-C itself, so that it can still print its summary.
      handleSIGINT: false,
      handleSIGTERM: false,
      handleSIGHUP: false,
    });
    return context.browser() as Browser;
  }
}

/** The browser's own complaint where Playwright's log has one, such as a missing library. */
function launchFailure({ message }: Error): string {
  return /\[err\] (.+)/.exec(message)?.[1] ?? message.replace(/\n.*/s, '');
}
