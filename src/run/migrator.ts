import os from 'node:os';
import { setImmediate } from 'node:timers/promises';
import type { Tinypool } from 'tinypool';
import { fileRefusal, messageOf } from '../model/errors.js';
import type { RunOptions } from './options.js';
import { type Batch, type MigratePage, type Outcome, type Task, TaskRunner } from './task.js';

const CHUNK_SIZE = 50;
/** Below this a thread costs more to start and warm up than it saves. */
const MIN_PAGES_PER_THREAD = 200;
const MAX_DEFAULT_JOBS = 8;
const CHUNKS_AHEAD_PER_THREAD = 4;

export interface Engine {
  loadMigratePage: () => Promise<MigratePage>;
  /** The URL of a module whose default export migrates a batch. Without one, all work stays on this thread. */
  workerUrl?: string;
}

/**
 * Migrates pages in a pool of threads. Even one page gets a thread, since only a thread can be stopped in the middle
 * of a page. Outcomes come in the order of the tasks.
 */
export class Migrator {
  private pool: Promise<Tinypool> | undefined;
  private runner: TaskRunner | undefined;
  private isClosed = false;
  private readonly threads: number;
  private readonly failure = new AbortController();

  constructor(
    private readonly engine: Engine,
    pageCount: number,
    private readonly options: Pick<RunOptions, 'jobs' | 'transforms' | 'signal'> = {},
  ) {
    const { jobs = Math.min(os.availableParallelism(), MAX_DEFAULT_JOBS) } = options;
    this.threads = Math.max(1, Math.min(jobs, Math.floor(pageCount / MIN_PAGES_PER_THREAD)));
  }

  /** Yields a chunk at a time, and works only a little ahead of the consumer. Throws as soon as the run is stopped. */
  async *stream<T extends Task>(tasks: T[]): AsyncGenerator<[T, Outcome][]> {
    const ahead = this.engine.workerUrl ? this.threads * CHUNKS_AHEAD_PER_THREAD : 1;
    const running: Promise<[T, Outcome][]>[] = [];
    for (let next = 0; next < tasks.length || running.length > 0;) {
      for (; next < tasks.length && running.length < ahead; next += CHUNK_SIZE)
        running.push(this.runChunk(tasks.slice(next, next + CHUNK_SIZE)));
      yield await unlessAborted(running.shift()!, [this.options.signal, this.failure.signal]);
    }
  }

  async all<T extends Task>(tasks: T[]): Promise<[T, Outcome][]> {
    const outcomes: [T, Outcome][] = [];
    for await (const chunk of this.stream(tasks)) outcomes.push(...chunk);
    return outcomes;
  }

  async close(): Promise<void> {
    this.isClosed = true;
    await (await this.pool)?.destroy();
  }

  private async runChunk<T extends Task>(chunk: T[]): Promise<[T, Outcome][]> {
    const tasks = chunk.map(({ path, root, caution, copies, origin, overlay }) => ({
      path,
      root,
      caution,
      copies,
      origin,
      overlay,
    }));
    const outcomes = await (this.engine.workerUrl ? this.runInPool(tasks) : this.runHere(tasks));
    return outcomes.flatMap((outcome, index): [T, Outcome][] => (outcome ? [[chunk[index] as T, outcome]] : []));
  }

  private batchOf(tasks: Task[]): Batch {
    return { tasks, transforms: this.options.transforms ?? [] };
  }

  private async runHere(tasks: Task[]): Promise<(Outcome | undefined)[]> {
    // Gives a Ctrl-C its turn.
    await setImmediate();
    this.runner ??= new TaskRunner(await this.engine.loadMigratePage());
    return this.runner.run(this.batchOf(tasks));
  }

  private async runInPool(tasks: Task[]): Promise<(Outcome | undefined)[]> {
    if (this.isClosed) return [];
    const pool = await (this.pool ??= this.startPool());
    try {
      return (await pool.run(this.batchOf(tasks))) as Outcome[];
    } catch (error) {
      // One page at a time finds the one to blame.
      if (tasks.length > 1) return (await Promise.all(tasks.map((task) => this.runInPool([task])))).flat();
      const message = `The thread that migrated this page crashed: ${messageOf(error)}`;
      return tasks.map((task) => ({ status: 'declined', refusal: fileRefusal('worker-crashed', task.path, message) }));
    }
  }

  private async startPool(): Promise<Tinypool> {
    const { Tinypool } = await import('tinypool');
    const pool = new Tinypool({
      filename: this.engine.workerUrl,
      minThreads: this.threads,
      maxThreads: this.threads,
      // A page that exhausts memory then ends its thread, not the process.
      resourceLimits: { maxOldGenerationSizeMb: 2048 },
      // A thread inherits Node's flags, and cannot start with this one.
      execArgv: process.execArgv.some((flag) => flag.startsWith('--input-type')) ? [] : undefined,
    });
    // No page is to blame for this one, as where a thread cannot start.
    pool.on('error', (error) => this.failure.abort(new Error(`A migrating thread failed: ${messageOf(error)}`)));
    return pool;
  }
}

function unlessAborted<T>(work: Promise<T>, signals: (AbortSignal | undefined)[]): Promise<T> {
  return new Promise((resolve, reject) => {
    for (const signal of signals) {
      const stop = (): void => reject(signal?.reason);
      if (signal?.aborted) stop();
      signal?.addEventListener('abort', stop);
      work.then(resolve, reject).finally(() => signal?.removeEventListener('abort', stop));
    }
  });
}
