import fs from 'node:fs';
import type { RunResult } from '../model/result.js';
import type { RunOptions } from './options.js';
import { run } from './run.js';

/** Migrates the pages under some paths, as the command does. A page that fails is in the result, and never thrown. */
export function migratePaths(options: RunOptions): Promise<RunResult> {
  // Only a build has this file. A thread cannot load the TypeScript source.
  const worker = new URL('./worker.js', import.meta.url);
  return run(options, {
    workerUrl: fs.existsSync(worker) ? worker.href : undefined,
    loadMigratePage: async () => (await import('../migrate-page.js')).migratePage,
    createVerifier: async (verifierOptions) => (await import('../verify/index.js')).createVerifier(verifierOptions),
  });
}
