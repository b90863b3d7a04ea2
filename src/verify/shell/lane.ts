import fs from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import type { ProjectName } from '../../model/project.js';
import { CHROMIUM_HEADER } from '../../project/baseline-text.js';
import { observe } from '../compare/observation.js';
import type { ObservedRun, RunRequest } from '../judge.js';
import type { Lane } from '../pool.js';
import { CHANNELS } from '../probes/channels.js';
import { instrument, isHarness, type Probes, prepend } from '../probes/instrument.js';
import { resultsProbe, shellReporter } from '../probes/reporter.js';
import { separateProbes, uncaughtErrorsIn } from '../shell-output.js';
import { loadedFiles, withHarnesses } from '../site/loaded-files.js';
import { SiteServer } from '../site/server.js';
import { ServedTree } from '../site/site.js';
import { httpRootOf } from '../site/url-layout.js';
import { fileAt } from '../site/version.js';
import { shellCommand } from './command.js';
import { Mirror } from './mirror.js';
import { type Reply, ShellProcess } from './process.js';

export interface ShellSettings {
  executable: string;
  /** Holds the folder of each lane. */
  scratch: string;
  project: ProjectName;
}

/** Parts the runner's own lines from the page's text. A baseline does not have it. */
const CONTENT_TYPE = /^Content-Type: \w+\/\w+\r?\n/m;

/** One long-lived shell, with a mirror and a server of its own, so lanes can show different versions of a file. */
export class ShellLane implements Lane {
  private readonly folder: string;
  private readonly mirrors = new Map<string, Mirror>();
  private running?: { shell: ShellProcess; folder: string };
  private isClosed = false;

  private constructor(
    private readonly settings: ShellSettings,
    private readonly server: SiteServer,
  ) {
    this.folder = fs.mkdtempSync(path.join(settings.scratch, 'l'));
  }

  static async open(settings: ShellSettings): Promise<ShellLane> {
    return new ShellLane(settings, await SiteServer.start());
  }

  /** Proves that the shell runs a page and can lay out text, and gives its version. Rejects with the cause if not. */
  async tryOut(timeoutMs: number): Promise<string | undefined> {
    const page = path.join(this.folder, 'ready.html');
    fs.writeFileSync(page, '<p>It works.<script>testRunner.dumpAsText()</script>');
    const shell = await this.shell();
    const reply = await shell.run(pathToFileURL(page).href, timeoutMs);
    if (typeof reply !== 'string' && reply.text.includes('It works.')) return shell.version;
    const what =
      typeof reply === 'string' ? `its first page ended in a ${reply}` : 'it shows no text, so it may lack fonts';
    throw new Error(shell.complaint ? `${what}: ${shell.complaint}` : what);
  }

  async run(request: RunRequest, timeoutMs: number): Promise<ObservedRun> {
    const { root, page } = request;
    const { project } = this.settings;
    if (request.isFresh) await this.stopShell();
    const shell = await this.shell();

    let hasOwnReporter = false;
    const probes: Probes = {
      channel: CHANNELS.shell,
      reporter(own) {
        // With Chromium's own reporter, the shell prints just what that project's runner would keep as the baseline.
        hasOwnReporter = project === 'chromium' && own.includes(CHROMIUM_HEADER) && own.includes('notifyDone');
        return hasOwnReporter ? prepend(resultsProbe(CHANNELS.shell), own) : Buffer.from(shellReporter(project));
      },
    };
    const site = (this.server.site = new ServedTree(request, probes));
    const diskRoot = httpRootOf(root, page) ? undefined : this.place(request, probes);
    const url = diskRoot ? pathToFileURL(path.join(diskRoot, path.relative(root, page))).href : site.pageUrl;
    const reply = await shell.run(url, timeoutMs);
    this.server.site = undefined;
    if (typeof reply === 'string') await this.stopShell();

    const seen = observeReply(reply, site, (frameUrl) => fileAt(request, frameUrl, [diskRoot ?? root]));
    if (project === 'webkit') delete seen.baseline;
    else if (seen.baseline && hasOwnReporter) seen.baseline.isFor = 'failing';
    return seen;
  }

  async close(): Promise<void> {
    this.isClosed = true;
    await Promise.all([this.stopShell(), this.server.close()]);
    await remove(this.folder);
  }

  private async shell(): Promise<ShellProcess> {
    if (this.isClosed) throw new Error('The verifier is closed.');
    if (this.running) return this.running.shell;
    const folder = fs.mkdtempSync(path.join(this.folder, 's'));
    const shell = new ShellProcess(shellCommand(this.settings.executable, folder, this.server.port));
    this.running = { shell, folder };
    try {
      await shell.ready();
      return shell;
    } catch (error) {
      await this.stopShell();
      throw error;
    }
  }

  private async stopShell(): Promise<void> {
    const { running } = this;
    this.running = undefined;
    await running?.shell.stop();
    if (running) await remove(running.folder);
  }

  /** Puts the version into the mirror, and returns the root as the page is to see it. */
  private place(request: RunRequest, probes: Probes): string {
    const { root, page } = request;
    const loaded = loadedFiles(request);
    const files = withHarnesses(request, loaded);
    for (const [file, bytes] of files) files.set(file, instrument(file, bytes, probes));
    if (loaded.has(page)) files.set(page, loaded.get(page) as Buffer);
    // It has the root's name, because tests cut their URLs there.
    const home = path.join(this.folder, `${this.mirrors.size}`, path.basename(root));
    const mirror = this.mirrors.get(root) ?? new Mirror(root, home);
    this.mirrors.set(root, mirror);
    mirror.show(
      files,
      [...loaded].filter(([file]) => !isHarness(file)).map(([, bytes]) => bytes),
    );
    return mirror.home;
  }
}

/** Holds up no other lane. What it cannot remove goes with the run's scratch folder. */
function remove(folder: string): Promise<void> {
  return fs.promises.rm(folder, { recursive: true, force: true }).catch(() => {});
}

function observeReply(reply: Reply, site: ServedTree, fileOf: (url: string) => string | undefined): ObservedRun {
  if (typeof reply === 'string') return { ...observe([]), ending: reply };
  const { events, rest } = separateProbes(reply.text);
  const raw = rest.toString('latin1');
  const bytes = Buffer.from(raw.replace(CONTENT_TYPE, ''), 'latin1');
  const above = bytes.toString('utf8', 0, Math.max(0, raw.search(CONTENT_TYPE)));
  return {
    ...observe([...site.events, ...events, ['dump', bytes.toString()]], fileOf),
    runnerLines: above.split('\n').slice(0, -1),
    uncaughtErrors: uncaughtErrorsIn(above),
    baseline: { bytes, isFor: 'no-others' },
    checksPixels: reply.hasPixels,
  };
}
