import { BaselineSearch, type SearchOptions } from '../find/baseline-search.js';
import type { Ledger } from '../model/ledger.js';
import type { Candidate, Verification } from '../model/verification.js';
import { decode } from '../read/encoding.js';
import { rejectAddedLine } from './added-line.js';
import { compare, inconclusive, type Terms } from './compare/compare.js';
import { type Doubt, findDoubt, isSameRun, type Standard } from './compare/doubt.js';
import type { Observation } from './compare/observation.js';
import { linesToKeep } from './compare/runner-lines.js';
import { readBaseline } from './read-baseline.js';
import { readFrom, type Version } from './site/version.js';

export interface RunRequest extends Version {
  side: 'old' | 'new';
  /** Asks for a browser that no earlier page has left anything in. */
  isFresh: boolean;
  /** Set once a run of the page has timed out, which the probes' own work may have caused. */
  isSlow?: boolean;
}

export interface ObservedRun extends Observation {
  /** Whether the runner took a picture of the page to compare. Left out where it does not tell. */
  checksPixels?: boolean;
}

/** Runs one version of a page. Rejects with `NotRunError` for a page that the runner does not take. */
export type RunPage = (request: RunRequest) => Promise<ObservedRun>;

export class NotRunError extends Error {}

/** Ends a trial at the first run that shows a pixel test. */
class PixelsError extends Error {}

export interface RunnerTraits {
  standard: Standard;
  /** Finds the pages with workers that this runner cannot hear. Their checks are counted, not paired. */
  unheard: RegExp;
}

const FLAKY_OLD: Doubt = ['flaky', 'The old page is flaky: two runs of it gave different results.'];

/** Decides how often each version of a page runs, whichever runner runs it. */
export class Judge {
  /** Pages that mismatched, and so may come back with a more cautious plan. */
  private readonly disputed = new Set<string>();
  private readonly searches = new Map<string, BaselineSearch>();

  constructor(
    private readonly traits: RunnerTraits,
    private readonly options: SearchOptions = {},
  ) {}

  searchIn(root: string): BaselineSearch {
    if (!this.searches.has(root)) this.searches.set(root, new BaselineSearch(root, this.options));
    return this.searches.get(root)!;
  }

  async verify(candidate: Candidate, run: RunPage): Promise<Verification> {
    const trial = new Trial(candidate, this.termsFor(candidate), run);
    try {
      const verification = await (this.disputed.has(candidate.page) ? trial.underNewPlan() : trial.first());
      if (verification.status === 'mismatch') this.disputed.add(candidate.page);
      else this.disputed.delete(candidate.page);
      return { ...verification, checksPixels: trial.checksPixels };
    } catch (error) {
      if (error instanceof NotRunError) return inconclusive(['not-run', error.message]);
      if (error instanceof PixelsError)
        return { status: 'mismatch', reason: error.message, checksPixels: trial.checksPixels };
      throw error;
    }
  }

  private termsFor(candidate: Candidate): Terms {
    const { root, page, ledger, files } = candidate;
    const { standard, unheard } = this.traits;
    const baseline = readBaseline(page, this.searchIn(root));
    const isHeard = ![...files.values()].some((bytes) => unheard.test(Buffer.from(bytes).toString('latin1')));
    const textIn = (side: RunRequest['side']) => (file: string) =>
      decode(readFrom(versionOf(candidate, side), file) ?? new Uint8Array()).text;
    const claims = ledger && isHeard ? { ledger, oldText: textIn('old'), newText: textIn('new') } : undefined;
    return { baseline, standard, claims, keptLines: keptLinesOf(baseline, ledger) };
  }
}

/** The lines that the new page has to print too. Without a ledger, what the page logs is taken for a print like any other. */
export function keptLinesOf(baseline: string | undefined, ledger: Ledger | undefined): string[] {
  return linesToKeep(baseline, ledger).filter((line) => ledger || !line.startsWith('CONSOLE MESSAGE:'));
}

function versionOf({ root, page, files, oldFiles = new Map() }: Candidate, side: RunRequest['side']): Version {
  return { root, page, files: side === 'old' ? oldFiles : files };
}

/** For a run that follows an agreement. */
function flakyIfMismatched(second: Verification): Verification {
  if (second.status !== 'mismatch') return second;
  return { ...second, doubt: 'flaky', reason: `The new page is flaky. ${second.reason}` };
}

/** The runs of one candidate. A page whose versions agree at once costs one run of each. */
class Trial {
  /** The runner's answer on the old page. */
  checksPixels?: boolean;
  private isSlow = false;

  constructor(
    private readonly candidate: Candidate,
    private readonly terms: Terms,
    private readonly runPage: RunPage,
  ) {}

  async first(): Promise<Verification> {
    let before = await this.run('old');
    if (this.mayBeChance(before)) {
      const again = await this.run('old');
      // On a busy machine a sound page can run out of time.
      const wasOnlySlow = before.ending === 'timeout' && !this.doubtAbout(again);
      if (!wasOnlySlow && !this.isSame(before, again)) return inconclusive(FLAKY_OLD, before);
      before = again;
    }
    const doubt = this.doubtAbout(before);
    // The new page of one that cannot run here would most likely only wait for the time limit.
    if (doubt && doubt[0] !== 'contradicts-baseline') return inconclusive(doubt, before);
    const verification = this.compare(before, await this.run('new'));
    // An earlier page or a busy machine may be to blame.
    if (verification.status === 'mismatch') return this.settle(before);
    // Console errors can race with the end of the test, and the new baseline will demand just these.
    const keepsLines = verification.baseline !== undefined && this.terms.keptLines.length > 0;
    return keepsLines ? flakyIfMismatched(this.compare(before, await this.run('new'))) : verification;
  }

  /** The first plan's mismatch has ruled out the browser's state, and a fresh one costs as much as several pages. */
  async underNewPlan(): Promise<Verification> {
    const before = await this.runOld(false);
    return this.doubtAbout(before) ? inconclusive(FLAKY_OLD, before) : this.confirm(before, false);
  }

  private async settle(earlier: Observation): Promise<Verification> {
    // Only the new page is in doubt, so only it is worth a fresh browser.
    const before = await this.runOld(false);
    return this.isSame(earlier, before) ? this.confirm(before, true) : inconclusive(FLAKY_OLD, earlier);
  }

  /** One agreement after a disagreement could be a race that went the other way, so it takes two in a row. */
  private async confirm(earlier: Observation, isFresh: boolean): Promise<Verification> {
    const first = this.compare(earlier, await this.run('new', isFresh));
    if (first.status !== 'verified') return first;
    const before = await this.runOld(true);
    if (!this.isSame(earlier, before)) return inconclusive(FLAKY_OLD, earlier);
    return flakyIfMismatched(this.compare(before, await this.run('new', true)));
  }

  /** For an old page that has ended before, so that one time-out is put down to a busy machine. */
  private async runOld(isFresh: boolean): Promise<Observation> {
    const before = await this.run('old', isFresh);
    return before.ending === 'timeout' ? this.run('old', isFresh) : before;
  }

  private async run(side: RunRequest['side'], isFresh = false): Promise<Observation> {
    const run = await this.runPage({ ...versionOf(this.candidate, side), side, isFresh, isSlow: this.isSlow });
    this.isSlow ||= run.ending === 'timeout';
    if (side === 'old') this.checksPixels = run.checksPixels;
    if (run.checksPixels) throw new PixelsError(`The test shell checks the pixels of the ${side} page.`);
    return run;
  }

  private compare(before: Observation, after: Observation): Verification {
    return rejectAddedLine(compare(before, after, this.terms), before, after);
  }

  private mayBeChance(before: Observation): boolean {
    const [code] = this.doubtAbout(before) ?? [];
    return code === 'never-ends' || code === 'contradicts-baseline';
  }

  private doubtAbout(before: Observation): Doubt | undefined {
    return findDoubt(before, this.terms.baseline, this.terms.standard);
  }

  private isSame(a: Observation, b: Observation): boolean {
    return isSameRun(a, b, this.terms.baseline, this.terms.standard);
  }
}
