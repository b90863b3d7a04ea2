// The stand-in runner's browser: a real content_shell where there is one, and else a headless Chromium.
import path from 'node:path';
import { Launcher } from '../../src/verify/browser/launcher.js';
import { Scratch } from '../../src/verify/scratch.js';
import { shellCommand } from '../../src/verify/shell/command.js';
import { programBehind, withFonts } from '../../src/verify/shell/executable.js';
import { ShellProcess } from '../../src/verify/shell/process.js';
import { SiteServer } from '../../src/verify/site/server.js';

interface Driver {
  dump(url: string): Promise<{ text: string; hasPixels?: boolean }>;
  stop(): Promise<void>;
}

export function startDriver(): Promise<Driver> {
  return process.env.STAND_IN_SHELL ? inShell(process.env.STAND_IN_SHELL) : inBrowser();
}

async function inShell(shell: string): Promise<Driver> {
  const [{ folder }, server] = [new Scratch(), await SiteServer.start()];
  const executable = await withFonts(programBehind(shell), path.join(folder, 'bin'));
  const running = new ShellProcess(shellCommand(executable, folder, server.port));
  await running.ready();
  return {
    async dump(url) {
      const reply = await running.run(url, 60_000);
      if (typeof reply === 'string') throw new Error(`${url} ended in a ${reply}.`);
      return { ...reply, text: String(reply.text).replace('Content-Type: text/plain\n', '') };
    },
    stop: () => running.stop(),
  };
}

async function inBrowser(): Promise<Driver> {
  const launcher = await Launcher.start(undefined);
  const page = await (await launcher.browser()).newPage();
  await page.addInitScript(`window.testRunner = { dumpAsText() {}, waitUntilDone() { this.waits = true; },
    notifyDone() { this.waits = false; } };`);
  let lines = '';
  page.on('console', (message) => (lines += `CONSOLE MESSAGE: ${message.text()}\n`));
  return {
    async dump(url) {
      lines = '';
      await page.goto(url);
      await page.waitForFunction('!testRunner.waits');
      const shown = await page.evaluate<string>('document.documentElement.innerText');
      return { text: `${lines}${shown}\n` };
    },
    stop: () => launcher.close(),
  };
}
