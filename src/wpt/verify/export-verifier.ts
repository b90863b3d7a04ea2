import { availableParallelism } from 'node:os';
import path from 'node:path';
import type { Verification, VerifierOptions } from '../../model/verification.js';
import { startBrowser } from '../../verify/browser/engine.js';
import { Launcher } from '../../verify/browser/launcher.js';
import type { Call, Observation } from '../../verify/compare/observation.js';
import { VerifierUnavailableError } from '../../verify/errors.js';
import { Judge, type RunPage } from '../../verify/judge.js';
import type { Engine, Lane } from '../../verify/pool.js';
import { startShell } from '../../verify/shell/engine.js';
import { findShell } from '../../verify/shell/find-shell.js';
import type { PageExport } from '../model.js';
import { compareMigrated } from './compare-migrated.js';
import { PlainBrowserLane } from './plain-browser.js';
import { VENDOR_SCRIPT } from './vendor.js';

/** Each has a shell and a tab, which mostly wait for one another. */
const LANES = Math.min(availableParallelism() + 1, 8);

export interface Trial {
  page: string;
  /** False for a page that an earlier run migrated. */
  isJsTest: boolean;
  exported: PageExport;
}

export interface ExportVerdict {
  verification: Verification;
  /** The paths in the checkout that the new page asked for, and that are not among its own files. */
  askedFor: Set<string>;
  /** How many sequences of testdriver.js actions it sent. */
  sequences: number;
}

/** The server looks here first for each file that a page requests. */
class WatchedFiles extends Map<string, Uint8Array> {
  readonly misses = new Set<string>();

  override get(file: string): Uint8Array | undefined {
    if (!this.has(file)) this.misses.add(file);
    return super.get(file);
  }
}

/** Runs the old page in a test shell where there is one, and the exported page in a plain browser. */
export class ExportVerifier {
  private readonly judge: Judge;
  private readonly lanes: Promise<[Lane, PlainBrowserLane]>[] = [];
  private closing?: Promise<void>;
  private readonly onAbort = (): void => void this.close();

  private constructor(
    readonly old: Engine,
    private readonly launcher: Launcher,
    private readonly checkout: string,
    private readonly options: VerifierOptions,
  ) {
    this.judge = new Judge(old);
    options.signal?.addEventListener('abort', this.onAbort);
  }

  static async start(checkout: string, options: VerifierOptions): Promise<ExportVerifier> {
    const shell = options.runner === 'browser' ? undefined : findShell(options);
    if (!shell && options.runner && options.runner !== 'browser')
      throw new VerifierUnavailableError('Found no content_shell for the old pages. Name one with --shell PATH.');
    const old = await (shell ? startShell(shell, options) : startBrowser(options));
    try {
      return new ExportVerifier(old, await Launcher.start(options.browser, options.signal), checkout, options);
    } catch (error) {
      await old.close();
      throw error;
    }
  }

  async verify(trials: Trial[]): Promise<ExportVerdict[]> {
    const verdicts: ExportVerdict[] = [];
    const queue = trials.entries();
    const work = async (_: unknown, lane: number): Promise<void> => {
      const lanes = await (this.lanes[lane] ??= Promise.all([
        this.old.openLane(),
        PlainBrowserLane.open(this.launcher),
      ]));
      for (const [index, trial] of queue) {
        this.options.signal?.throwIfAborted();
        verdicts[index] = await this.verifyOne(trial, ...lanes);
      }
    };
    const outcomes = await Promise.allSettled(Array.from({ length: Math.min(LANES, trials.length) }, work));
    this.options.signal?.throwIfAborted();
    for (const outcome of outcomes) if (outcome.status === 'rejected') throw outcome.reason;
    return verdicts;
  }

  close(): Promise<void> {
    this.options.signal?.removeEventListener('abort', this.onAbort);
    const closeLanes = async (lanes: Promise<Lane[]>): Promise<unknown> =>
      Promise.all((await lanes).map((lane) => lane.close()));
    return (this.closing ??= Promise.allSettled(this.lanes.map(closeLanes)).then(() =>
      Promise.all([this.old.close(), this.launcher.close()]).then(() => {}),
    ));
  }

  private async verifyOne(
    { page, isJsTest, exported }: Trial,
    oldLane: Lane,
    newLane: PlainBrowserLane,
  ): Promise<ExportVerdict> {
    const { checkout, options } = this;
    const served = new WatchedFiles(exported.files.map(({ target, bytes }) => [target, bytes]));
    served.set(path.join(checkout, 'resources', 'testdriver-vendor.js'), Buffer.from(VENDOR_SCRIPT));
    const sources = new Map(exported.files.map(({ source, target }) => [target, source]));
    let sequences = 0;
    const run: RunPage = async (request) => {
      if (this.closing) throw new Error('The verifier is closed.');
      if (request.side === 'old') return oldLane.run(request, options.timeoutMs);
      const moved = { ...request, root: checkout, page: exported.files.at(-1)!.target, files: served };
      sequences = 0;
      const seen = await (exported.usesTestdriver
        ? newLane.runWithInput(moved, options.timeoutMs, () => sequences++)
        : newLane.run(moved, options.timeoutMs));
      return underSourcePaths(seen, sources);
    };
    const files = new Map(exported.files.map(({ source, bytes }) => [source, bytes]));
    const candidate = { page, root: options.root, files, ledger: exported.ledger };
    const verification = await (isJsTest ? this.judge.verify(candidate, run) : compareMigrated(candidate, run));
    return { verification, askedFor: served.misses, sequences };
  }
}

/** The ledger knows each file by its path in the source tree. */
function underSourcePaths(seen: Observation, sources: Map<string, string>): Observation {
  const rename = (call: Call): Call => ({
    ...call,
    stack: call.stack.map((frame) => ({ ...frame, file: sources.get(frame.file) ?? frame.file })),
  });
  return { ...seen, assertions: seen.assertions.map(rename) };
}
