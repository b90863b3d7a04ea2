import path from 'node:path';
import { projectOf } from '../../find/conventions.js';
import type { VerifierOptions } from '../../model/verification.js';
import type { Engine, Lane } from '../pool.js';
import { Scratch } from '../scratch.js';
import { packagedVersion, programBehind, withFonts } from './executable.js';
import { ShellLane } from './lane.js';

const FIRST_PAGE_TIMEOUT_MS = 30_000;

/** A content_shell, where `internals` and `eventSender` work. Rejects with the cause where it does not start. */
export async function startShell(shell: string, options: VerifierOptions): Promise<Engine> {
  const { root, signal } = options;
  const scratch = new Scratch();
  let first: ShellLane | undefined;
  const onAbort = (): void => void first?.close();
  signal?.addEventListener('abort', onAbort);
  try {
    const program = programBehind(shell);
    const executable = await withFonts(program, path.join(scratch.folder, 'bin'));
    const settings = { executable, scratch: scratch.folder, project: projectOf(root, options.project).name };
    first = await ShellLane.open(settings);
    signal?.throwIfAborted();
    const [told, packaged] = await Promise.all([first.tryOut(FIRST_PAGE_TIMEOUT_MS), packagedVersion(program)]);
    const unused: Lane[] = [first];
    return {
      runner: 'shell',
      program: { name: path.basename(shell), version: packaged ?? told },
      warnings: [],
      standard: 'whole-text',
      unheard: /serviceWorker|service_worker/,
      openLane: async () => unused.pop() ?? ShellLane.open(settings),
      async close(): Promise<void> {
        await unused.pop()?.close();
        scratch.remove();
      },
    };
  } catch (error) {
    await first?.close();
    scratch.remove();
    throw error;
  } finally {
    signal?.removeEventListener('abort', onAbort);
  }
}
