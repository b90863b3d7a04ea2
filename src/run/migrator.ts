import os from 'node:os';
import { setImmediate } from 'node:timers/promises';
import type { Tinypool } from 'tinypool';
import { fileRefusal, messageOf } from '../model/errors.js';
import { type MigratePage, type Outcome, runTasks, type Task } from './task.js';

const CHUNK_SIZE = 50;
/** Below this a thread costs more to start and warm up than it saves. */
const MIN_PAGES_PER_THREAD = 200;
const MAX_DEFAULT_JOBS = 8;
const CHUNKS_AHEAD_PER_THREAD = 4;

export interface Engine {
  loadMigratePage: () => Promise<MigratePage>;
  /** The URL of a module whose default export migrates a list of tasks. Without one, all work stays on this thread. */
  workerUrl?: string;
}

/** Migrates pages on this thread or in a pool. Outcomes come in the order of the tasks either way. */
export class Migrator {
  private pool: Promise<Tinypool> | undefined;
  private isClosed = false;
  private readonly threads: number;

  constructor(
    private readonly engine: Engine,
    pageCount: number,
    jobs = Math.min(os.availableParallelism(), MAX_DEFAULT_JOBS),
  ) {
    this.threads = engine.workerUrl ? Math.max(1, Math.min(jobs, Math.floor(pageCount / MIN_PAGES_PER_THREAD))) : 1;
  }

  /** Yields a chunk at a time, and works only a little ahead of the consumer. */
  async *stream<T extends Task>(tasks: T[]): AsyncGenerator<[T, Outcome][]> {
    const ahead = this.threads > 1 ? this.threads * CHUNKS_AHEAD_PER_THREAD : 1;
    const running: Promise<[T, Outcome][]>[] = [];
    for (let next = 0; next < tasks.length || running.length > 0;) {
      for (; next < tasks.length && running.length < ahead; next += CHUNK_SIZE)
        running.push(this.runChunk(tasks.slice(next, next + CHUNK_SIZE)));
      yield (await running.shift()) ?? [];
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
    const tasks = chunk.map(({ path, root, caution, copies }) => ({ path, root, caution, copies }));
    const outcomes = this.threads > 1 ? await this.runInPool(tasks) : await this.runHere(tasks);
    return outcomes.map((outcome, index) => [chunk[index] as T, outcome]);
  }

  private async runHere(tasks: Task[]): Promise<Outcome[]> {
    // Gives a Ctrl-C its turn.
    await setImmediate();
    return runTasks(tasks, await this.engine.loadMigratePage());
  }

  private async runInPool(tasks: Task[]): Promise<Outcome[]> {
    if (this.isClosed) return [];
    const pool = await (this.pool ??= this.startPool());
    try {
      return (await pool.run(tasks)) as Outcome[];
    } catch (error) {
      const [only] = tasks;
      if (only && tasks.length === 1) {
        return [
          {
            status: 'declined',
            refusal: fileRefusal(
              'worker-crashed',
              only.path,
              `The thread that migrated this page crashed: ${messageOf(error)}`,
            ),
          },
        ];
      }
      // One page at a time finds the one to blame.
      return (await Promise.all(tasks.map((task) => this.runInPool([task])))).flat();
    }
  }

  private async startPool(): Promise<Tinypool> {
    const { Tinypool } = await import('tinypool');
    return new Tinypool({
      filename: this.engine.workerUrl,
      minThreads: this.threads,
      maxThreads: this.threads,
      // A page that exhausts memory then ends its thread, not the process.
      resourceLimits: { maxOldGenerationSizeMb: 1024 },
    });
  }
}
