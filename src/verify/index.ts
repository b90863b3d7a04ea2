import { existsSync } from 'node:fs';
import { isFile } from '../disk/paths.js';
import { messageOf } from '../model/errors.js';
import type { Warning } from '../model/migration.js';
import type { RunnerName, Verifier, VerifierOptions } from '../model/verification.js';
import { buildFolder, builtShell, chromiumScript, webkitScript } from './checkout.js';
import { VerifierUnavailableError } from './errors.js';
import { PooledVerifier } from './pool.js';
import { whatChromiumLacks } from './project/prerequisites.js';
import { RUN_WEB_TESTS } from './project/run-web-tests.js';
import { RUN_WEBKIT_TESTS } from './project/run-webkit-tests.js';
import { ProjectVerifier } from './project/verifier.js';
import { startShell } from './shell/engine.js';
import { findShell } from './shell/find-shell.js';

/** Picks the runner and gets it ready. Throws `VerifierUnavailableError` where it cannot run. */
export async function createVerifier(options: VerifierOptions): Promise<Verifier> {
  const { root, targetBuild } = options;
  options.signal?.throwIfAborted();
  const { runner, warnings } = options.runner ? { runner: options.runner, warnings: [] } : defaultRunner(options);
  switch (runner) {
    case 'browser':
      return inBrowser(options, warnings);
    case 'shell':
      return inShell(options, warnings);
    case 'chromium': {
      demand('Chromium', [chromiumScript(root), buildFolder(root, targetBuild)], 'Name a build with --target_build');
      const lack = whatChromiumLacks(options);
      if (lack) throw new VerifierUnavailableError(`${lack} Or pass --runner shell or --noverify.`);
      return new ProjectVerifier(RUN_WEB_TESTS, options);
    }
    case 'webkit':
      demand('WebKit', [webkitScript(root)], 'Run in a WebKit checkout');
      return new ProjectVerifier(RUN_WEBKIT_TESTS, options);
  }
}

function defaultRunner(options: VerifierOptions): { runner: RunnerName; warnings: Warning[] } {
  const { root, targetBuild, inPlace, shell, browser } = options;
  if (shell !== undefined) return { runner: 'shell', warnings: [] };
  const other = browser === undefined && findShell(options) ? 'shell' : 'browser';
  // Only that script has the PHP and HTTPS servers. It edits the tree while it runs.
  if (!inPlace || !isFile(chromiumScript(root)) || !builtShell(root, targetBuild))
    return { runner: other, warnings: [] };
  const lack = whatChromiumLacks(options);
  if (!lack) return { runner: 'chromium', warnings: [] };
  const message = `${lack} The pages ran without it, so those that need PHP, HTTPS or a virtual suite could not be judged.`;
  return { runner: other, warnings: [{ code: 'runner-incomplete', message }] };
}

async function inShell(options: VerifierOptions, warnings: Warning[]): Promise<Verifier> {
  const shell = findShell(options);
  if (!shell) {
    throw new VerifierUnavailableError(
      'Found no content_shell to verify with. Build one, install the Debian package chromium-shell, ' +
        'or name one with --shell PATH. Or pass --runner browser or --noverify.',
    );
  }
  try {
    return new PooledVerifier({ ...(await startShell(shell, options)), warnings }, options);
  } catch (error) {
    options.signal?.throwIfAborted();
    const cause = `${shell} did not start: ${messageOf(error)}`;
    if (options.runner) throw new VerifierUnavailableError(`${cause}\nPass --runner browser or --noverify.`);
    const message = `Pages ran in a browser, because ${cause}`;
    return inBrowser(options, [...warnings, { code: 'shell-did-not-start', message }]);
  }
}

async function inBrowser(options: VerifierOptions, warnings: Warning[]): Promise<Verifier> {
  const { startBrowser } = await import('./browser/engine.js');
  const engine = await startBrowser(options);
  return new PooledVerifier({ ...engine, warnings: [...warnings, ...engine.warnings] }, options);
}

function demand(project: string, files: string[], remedy: string): void {
  const missing = files.find((file) => !existsSync(file));
  if (!missing) return;
  throw new VerifierUnavailableError(
    `The ${project} runner needs ${missing}, which does not exist. ${remedy}, or pass --runner browser or --noverify.`,
  );
}
