// Runs old pages once each, straight from the disk, with nothing counted or compared: the least that verifying can cost.
// It starts the shell or the browser as the product does, so that pages reach no other host here either.
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { isFile } from '../../src/disk/paths.js';
import { DEFAULT_TIMEOUT_MS } from '../../src/run/options.js';
import { Launcher } from '../../src/verify/browser/launcher.js';
import { Scratch } from '../../src/verify/scratch.js';
import { placesOnPath } from '../../src/verify/search-path.js';
import { shellCommand } from '../../src/verify/shell/command.js';
import { programBehind, withFonts } from '../../src/verify/shell/executable.js';
import { ShellProcess } from '../../src/verify/shell/process.js';
import { SiteServer } from '../../src/verify/site/server.js';

const LANES = Math.min(2 * os.availableParallelism(), 12);

export const SHELL = placesOnPath(['content_shell', 'chromium-shell'], process.platform, process.env).find(isFile);

/** Returns the seconds that it took, and how many pages ran to their end. */
export async function plainRun(pages) {
  const started = performance.now();
  const urls = pages.map((page) => pathToFileURL(page).href).values();
  const server = await SiteServer.start();
  try {
    const counts = await (SHELL ? inShells : inTabs)(urls, server);
    return { seconds: (performance.now() - started) / 1000, ended: counts.reduce((sum, count) => sum + count) };
  } finally {
    await server.close();
  }
}

const inLanes = (work) => Promise.all(Array.from({ length: LANES }, work));

async function inShells(urls, server) {
  const scratch = new Scratch();
  const executable = await withFonts(programBehind(SHELL), path.join(scratch.folder, 'bin'));
  return inLanes(async () => {
    let shell;
    let ended = 0;
    for (const url of urls) {
      if (!shell) {
        shell = new ShellProcess(shellCommand(executable, fs.mkdtempSync(path.join(scratch.folder, 's')), server.port));
        await shell.ready();
      }
      const reply = await shell.run(url, DEFAULT_TIMEOUT_MS);
      if (typeof reply === 'string') shell = await shell.stop();
      else ended++;
    }
    await shell?.stop();
    return ended;
  }).finally(scratch.remove);
}

async function inTabs(urls, server) {
  const launcher = await Launcher.start(undefined);
  const browser = await launcher.browser();
  const hasEnded = 'document.documentElement.textContent.includes("TEST COMPLETE")';
  return inLanes(async () => {
    const tab = await browser.newPage({ proxy: server.proxy });
    tab.setDefaultTimeout(DEFAULT_TIMEOUT_MS);
    let ended = 0;
    for (const url of urls) {
      try {
        await tab.goto(url);
        await tab.waitForFunction(hasEnded);
        ended++;
      } catch {
        // It costs its time limit, as it does in a verified run.
      }
    }
    return ended;
  }).finally(() => launcher.close());
}
