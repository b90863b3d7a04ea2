import { availableParallelism } from 'node:os';
import type { Warning } from '../model/migration.js';
import type { Candidate, Program, RunnerName, Verification, Verifier, VerifierOptions } from '../model/verification.js';
import { Judge, type ObservedRun, type RunnerTraits, type RunPage, type RunRequest } from './judge.js';

/** Pages spend much of their time waiting, so there are more lanes than cores. */
const MAX_LANES = Math.min(2 * availableParallelism(), 12);

/** Runs one page at a time: a browser's tab, or a shell. */
export interface Lane {
  run(request: RunRequest, timeoutMs: number): Promise<ObservedRun>;
  /** Also ends the run that is under way. */
  close(): Promise<void>;
}

/** A program that has started, and can run pages in any number of lanes. */
export interface Engine extends RunnerTraits {
  runner: RunnerName;
  program: Program;
  warnings: Warning[];
  openLane(): Promise<Lane>;
  /** Called after the lanes are closed. */
  close(): Promise<void>;
}

/** Verifies pages in parallel. It never writes to the tree. */
export class PooledVerifier implements Verifier {
  readonly runner: RunnerName;
  readonly program: Program;
  readonly warnings: Warning[];
  private readonly judge: Judge;
  private readonly lanes: Promise<Lane>[] = [];
  private readonly idleLanes: Lane[] = [];
  private closing?: Promise<void>;
  private readonly onAbort = (): void => void this.close();

  constructor(
    private readonly engine: Engine,
    private readonly options: Pick<VerifierOptions, 'timeoutMs' | 'signal' | 'project' | 'runnerArgs'>,
  ) {
    ({ runner: this.runner, program: this.program, warnings: this.warnings } = engine);
    this.judge = new Judge(engine, options);
    options.signal?.addEventListener('abort', this.onAbort);
  }

  async verify(candidates: Candidate[], onPageDone?: (page: string) => void): Promise<Verification[]> {
    this.options.signal?.throwIfAborted();
    const verifications: Verification[] = [];
    const queue = candidates.entries();
    const work = async (): Promise<void> => {
      const lane = this.idleLanes.pop() ?? (await this.openLane());
      const run: RunPage = (request) => {
        if (this.closing) throw new Error('The verifier is closed.');
        return lane.run(request, this.options.timeoutMs);
      };
      try {
        for (const [index, candidate] of queue) {
          verifications[index] = await this.judge.verify(candidate, run);
          this.options.signal?.throwIfAborted();
          onPageDone?.(candidate.page);
        }
      } finally {
        this.idleLanes.push(lane);
      }
    };
    const outcomes = await Promise.allSettled(Array.from({ length: Math.min(MAX_LANES, candidates.length) }, work));
    await this.closing;
    this.options.signal?.throwIfAborted();
    for (const outcome of outcomes) if (outcome.status === 'rejected') throw outcome.reason;
    return verifications;
  }

  close(): Promise<void> {
    this.options.signal?.removeEventListener('abort', this.onAbort);
    this.closing ??= Promise.allSettled(this.lanes.map(async (lane) => (await lane).close())).then(() =>
      this.engine.close(),
    );
    return this.closing;
  }

  private openLane(): Promise<Lane> {
    const lane = this.engine.openLane();
    this.lanes.push(lane);
    return lane;
  }
}
