import os from 'node:os';
import { setImmediate } from 'node:timers/promises';
import { fileRefusal, messageOf } from '../../model/errors.js';
import type { Refusal } from '../../model/migration.js';
import { sameBytes } from '../../write/same-text.js';
import type { RunOptions } from '../options.js';
import { DiskMigration, type MigratePage } from './disk-migration.js';
import type { JobBatch, Migration, JobOutcome, Job } from './messages.js';
import { ThreadPool } from './thread-pool.js';

const CHUNK_SIZE = 50;
/** Below this a thread costs more to start and warm up than it saves. */
const MIN_PAGES_PER_THREAD = 200;
const MAX_DEFAULT_JOBS = 8;
/** Outcomes come in order, so the other threads need this much to do while one is on a slow page. */
const CHUNKS_AHEAD_PER_THREAD = 16;

type Pool = ThreadPool<JobBatch, (JobOutcome | undefined)[]>;

export interface Migrator {
  loadMigratePage: () => Promise<MigratePage>;
  /** The URL of the module that a thread runs. Without one, all work stays on this thread. */
  workerUrl?: string;
}

/**
 * Migrates pages in a pool of threads. Even one page gets a thread, since only a thread can be stopped in the middle
 * of a page. Outcomes come in the order of the tasks.
 */
export class Dispatcher {
  private readonly pool: Pool | undefined;
  private migration: DiskMigration | undefined;
  private readonly threads: number;
  private readonly helperBytes = new Map<string, WeakRef<Uint8Array>>();

  constructor(
    private readonly engine: Migrator,
    pageCount: number,
    private readonly options: Pick<
      RunOptions,
      'jobs' | 'transforms' | 'signal' | 'verify' | 'keepLedgers' | 'project' | 'runnerArgs'
    > = {},
  ) {
    const { jobs = Math.min(os.availableParallelism(), MAX_DEFAULT_JOBS) } = options;
    this.threads = Math.max(1, Math.min(jobs, Math.floor(pageCount / MIN_PAGES_PER_THREAD)));
    this.pool = engine.workerUrl ? new ThreadPool(new URL(engine.workerUrl), this.threads) : undefined;
  }

  /** Yields a chunk at a time, and works only a little ahead of the consumer. Throws as soon as the run is stopped. */
  async *stream<T extends Job>(tasks: T[]): AsyncGenerator<[T, JobOutcome][]> {
    const ahead = this.pool ? this.threads * CHUNKS_AHEAD_PER_THREAD : 1;
    const running: Promise<[T, JobOutcome][]>[] = [];
    const size = Math.min(CHUNK_SIZE, Math.ceil(tasks.length / this.threads));
    for (let next = 0; next < tasks.length || running.length > 0;) {
      for (; next < tasks.length && running.length < ahead; next += size)
        running.push(this.runChunk(tasks.slice(next, next + size)));
      yield await unlessAborted(running.shift()!, this.options.signal);
    }
  }

  async all<T extends Job>(tasks: T[]): Promise<[T, JobOutcome][]> {
    const outcomes: [T, JobOutcome][] = [];
    for await (const chunk of this.stream(tasks)) outcomes.push(...chunk);
    return outcomes;
  }

  async close(): Promise<void> {
    await this.pool?.close();
  }

  private async runChunk<T extends Job>(chunk: T[]): Promise<[T, JobOutcome][]> {
    const tasks = chunk.map(({ path, root, caution, copies, origin, overlay }) => ({
      path,
      root,
      caution,
      copies,
      origin,
      overlay,
    }));
    const outcomes = await (this.pool ? this.runIn(this.pool, tasks) : this.runHere(tasks));
    for (const outcome of outcomes) if (outcome?.status === 'migrated') this.shareHelperBytes(outcome);
    return outcomes.flatMap((outcome, index): [T, JobOutcome][] => (outcome ? [[chunk[index] as T, outcome]] : []));
  }

  /** Each page brings its own bytes of a helper, and hundreds of pages wait for one to be written. */
  private shareHelperBytes({ edits }: Migration): void {
    for (const edit of edits.slice(1)) {
      const last = this.helperBytes.get(edit.path)?.deref();
      if (last && sameBytes(last, edit.after)) edit.after = last;
      else this.helperBytes.set(edit.path, new WeakRef(edit.after));
    }
  }

  private batchOf(tasks: Job[]): JobBatch {
    const { transforms = [], verify = true, keepLedgers = true, project, runnerArgs } = this.options;
    return { tasks, transforms, keepLedgers: keepLedgers || verify, project, runnerArgs };
  }

  private async runHere(tasks: Job[]): Promise<(JobOutcome | undefined)[]> {
    // Gives a Ctrl-C its turn.
    await setImmediate();
    this.migration ??= new DiskMigration(await this.engine.loadMigratePage());
    return this.migration.run(this.batchOf(tasks));
  }

  private async runIn(pool: Pool, tasks: Job[]): Promise<(JobOutcome | undefined)[]> {
    try {
      return await pool.run(this.batchOf(tasks));
    } catch (error) {
      // One page at a time finds the one to blame.
      if (tasks.length > 1) return (await Promise.all(tasks.map((task) => this.runIn(pool, [task])))).flat();
      return tasks.map((task) => ({ status: 'declined', refusal: crashRefusal(task.path, error) }));
    }
  }
}

function crashRefusal(page: string, error: unknown): Refusal {
  const message = `The thread that migrated this page crashed: ${messageOf(error)}`;
  const remedy = 'Run it without any --transform. If it still crashes, report it as a bug, and migrate it by hand.';
  return { ...fileRefusal('worker-crashed', page, message), remedy };
}

function unlessAborted<T>(work: Promise<T>, signal: AbortSignal | undefined): Promise<T> {
  return new Promise((resolve, reject) => {
    const stop = (): void => reject(signal?.reason);
    if (signal?.aborted) stop();
    signal?.addEventListener('abort', stop);
    work.then(resolve, reject).finally(() => signal?.removeEventListener('abort', stop));
  });
}
