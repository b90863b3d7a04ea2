import type { Warning } from '../model/migration.js';
import type { RunResult } from '../model/result.js';
import type { Verifier, VerifierOptions } from '../model/verification.js';
import { DEFAULT_TARGET_BUILD, DEFAULT_TIMEOUT_MS, type RunOptions } from './options.js';
import type { Dispatcher } from './threads/dispatcher.js';

/** What the work on each tree of a run shares. */
export interface RunContext {
  /** With absolute paths. */
  options: RunOptions;
  dispatcher: Dispatcher;
  /** Lets the dispatcher work again after an interrupt, for what is still to be written. */
  resumeDispatcher: () => void;
  createVerifier: (options: VerifierOptions) => Promise<Verifier>;
  /** Filled as pages finish. */
  result: RunResult;
}

/** Starts what runs the pages of one tree, and names it in the result. */
export async function startVerifier(root: string, { options, result, createVerifier }: RunContext): Promise<Verifier> {
  const { runner, runnerArgs, browser, shell, project, signal } = options;
  const { targetBuild = DEFAULT_TARGET_BUILD, timeoutMs = DEFAULT_TIMEOUT_MS } = options;
  const inPlace = result.mode === 'in-place';
  const verifier = await createVerifier({
    root,
    runner,
    runnerArgs,
    browser,
    shell,
    project,
    inPlace,
    targetBuild,
    timeoutMs,
    signal,
  });
  result.runner ??= verifier.runner;
  result.program ??= verifier.program;
  const isNew = ({ code }: Warning): boolean => result.warnings.every((known) => known.code !== code);
  result.warnings.push(...(verifier.warnings ?? []).filter(isNew));
  return verifier;
}

export function keepsContents({ keepContents, dryRun = false }: RunOptions): boolean {
  return keepContents ?? dryRun;
}
