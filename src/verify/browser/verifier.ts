import { availableParallelism } from 'node:os';
import type { Candidate, Verification, Verifier, VerifierOptions } from '../../model/verification.js';
import { compare } from '../compare/compare.js';
import { shellApiUsed } from '../compare/doubt.js';
import type { Observation } from '../compare/observation.js';
import { readBaseline } from '../read-baseline.js';
import { Launcher } from './launcher.js';
import { Site } from './site.js';
import { Tab } from './tab.js';

/** Pages spend much of their time waiting, so there are more tabs than cores. */
const MAX_TABS = Math.min(2 * availableParallelism(), 12);
/** One agreement after a disagreement could be a race that went the other way. */
const AGREEMENTS_TO_OVERRULE = 2;

interface OldRun {
  site: Site;
  seen: Observation;
}

/** Runs both versions of each page in a Chromium, from memory. It never writes to the tree. */
export class BrowserVerifier implements Verifier {
  readonly runner = 'browser';
  private readonly idleTabs: Tab[] = [];
  /** Kept for mismatches, which come back with a more cautious plan. */
  private readonly oldRuns = new Map<string, OldRun>();
  private closing?: Promise<void>;
  private readonly onAbort = (): void => void this.close();

  private constructor(
    private readonly launcher: Launcher,
    private readonly options: VerifierOptions,
  ) {
    options.signal?.addEventListener('abort', this.onAbort);
  }

  static async start(options: VerifierOptions): Promise<BrowserVerifier> {
    return new BrowserVerifier(await Launcher.start(options.browser, options.signal), options);
  }

  async verify(candidates: Candidate[], onPageDone?: (page: string) => void): Promise<Verification[]> {
    const verifications: Verification[] = [];
    const queue = candidates.entries();
    const work = async (): Promise<void> => {
      const tab = this.idleTabs.pop() ?? (await Tab.open(this.launcher));
      try {
        for (const [index, candidate] of queue) {
          verifications[index] = await this.verifyPage(tab, candidate);
          this.options.signal?.throwIfAborted();
          onPageDone?.(candidate.page);
        }
      } finally {
        if (this.closing) await tab.close();
        else this.idleTabs.push(tab);
      }
    };
    const outcomes = await Promise.allSettled(Array.from({ length: Math.min(MAX_TABS, candidates.length) }, work));
    await this.closing;
    this.options.signal?.throwIfAborted();
    for (const outcome of outcomes) if (outcome.status === 'rejected') throw outcome.reason;
    return verifications;
  }

  close(): Promise<void> {
    this.options.signal?.removeEventListener('abort', this.onAbort);
    this.closing ??= Promise.all([this.launcher, ...this.idleTabs].map((part) => part.close())).then(() => {});
    return this.closing;
  }

  private async verifyPage(tab: Tab, candidate: Candidate): Promise<Verification> {
    const known = this.oldRuns.get(candidate.page);
    let verification = await this.runBoth(tab, candidate, known?.site.isUpToDate() ? known : undefined);
    if (verification.status !== 'mismatch') return verification;
    // A busy machine or an earlier page may be to blame.
    await tab.reset();
    for (let agreements = 0; agreements < AGREEMENTS_TO_OVERRULE; agreements++) {
      verification = await this.runBoth(tab, candidate);
      if (verification.status === 'mismatch') break;
    }
    return verification;
  }

  private async runBoth(tab: Tab, { root, page, files }: Candidate, known?: OldRun): Promise<Verification> {
    const { timeoutMs } = this.options;
    const old = known ?? (await runOldPage(tab, root, page, timeoutMs));
    const verification = compare(old.seen, await tab.run(new Site(root, page, files), timeoutMs), readBaseline(page));
    if (verification.status === 'mismatch') this.oldRuns.set(page, old);
    else this.oldRuns.delete(page);
    return verification;
  }
}

/** An old page that does not end lets its migration through unverified, so it gets a second chance. */
async function runOldPage(tab: Tab, root: string, page: string, timeoutMs: number): Promise<OldRun> {
  const run = async (site: Site): Promise<OldRun> => ({ site, seen: await tab.run(site, timeoutMs) });
  const first = await run(new Site(root, page));
  return first.seen.ending === 'dump' || shellApiUsed(first.seen) ? first : run(new Site(root, page));
}
