import { projectOf } from '../../find/conventions.js';
import type { Warning } from '../../model/migration.js';
import type { VerifierOptions } from '../../model/verification.js';
import type { Engine } from '../pool.js';
import { CHANNELS } from '../probes/channels.js';
import type { Probes } from '../probes/instrument.js';
import { browserReporter } from '../probes/reporter.js';
import { EMBEDDED_PACKAGE } from './embedded.js';
import { Launcher } from './launcher.js';
import { Tab } from './tab.js';

/** An ordinary Chromium, which gets both versions of each page from memory. */
export async function startBrowser(options: VerifierOptions): Promise<Engine> {
  const launcher = await Launcher.start(options.browser, options.signal);
  const program = await launcher.program();
  const reporter = Buffer.from(browserReporter(projectOf(options.root, options.project).name));
  const probes: Probes = { channel: CHANNELS.browser, reporter: () => reporter };
  const fallback: Warning = {
    code: 'npm-browser',
    message:
      `No installed browser was usable, so pages ran in Chromium ${program.version} from ${EMBEDDED_PACKAGE}, ` +
      "a third party's copy. On Debian: apt-get install chromium-shell chromium-headless-shell",
  };
  return {
    runner: 'browser',
    program,
    warnings: program.name === EMBEDDED_PACKAGE ? [fallback] : [],
    standard: 'verdicts',
    unheard: /serviceWorker|service_worker/,
    openLane: () => Tab.open(launcher, probes),
    close: () => launcher.close(),
  };
}
