import { parentPort, Worker, type WorkerOptions } from 'node:worker_threads';

/** A thread has its next job in hand, so that it does not wait while this one writes files. */
const JOBS_PER_THREAD = 2;

const THREAD_OPTIONS: WorkerOptions = {
  resourceLimits: {
    // A page that exhausts memory ends its thread, not the process. From 2 GB up, V8 lets a heap grow twice as far
    // between collections.
    maxOldGenerationSizeMb: 1536,
    // Twice as much costs each thread 30 MB more, and saves only a twentieth of its collecting.
    maxYoungGenerationSizeMb: 48,
  },
  // A thread inherits Node's flags, and cannot start with this one.
  execArgv: process.execArgv.some((flag) => flag.startsWith('--input-type')) ? [] : undefined,
};

interface Job<Input, Output> {
  input: Input;
  resolve: (output: Output) => void;
  reject: (error: unknown) => void;
}

/**
 * Threads that each run a module which calls `serve`. A thread that dies fails the job that it was on, and is replaced.
 * Even a run of one page needs a thread, and tinypool starts ten processes to count the cores as it loads.
 */
export class ThreadPool<Input, Output> {
  private readonly waiting: Job<Input, Output>[] = [];
  private readonly threads = new Map<Worker, Job<Input, Output>[]>();
  private isClosed = false;

  constructor(
    private readonly module: URL,
    private readonly size: number,
  ) {}

  /** Never settles where the pool is closed first. */
  run(input: Input): Promise<Output> {
    return new Promise((resolve, reject) => {
      this.waiting.push({ input, resolve, reject });
      this.dispatch();
    });
  }

  /** Stops the threads wherever they are. */
  async close(): Promise<void> {
    this.isClosed = true;
    await Promise.all([...this.threads.keys()].map((thread) => thread.terminate()));
  }

  private dispatch(): void {
    while (!this.isClosed && this.waiting.length > 0) {
      if (this.threads.size < this.size) this.startThread();
      const [thread, jobs] = [...this.threads].reduce((least, each) =>
        each[1].length < least[1].length ? each : least,
      );
      if (jobs.length >= JOBS_PER_THREAD) return;
      const job = this.waiting.shift()!;
      jobs.push(job);
      thread.postMessage(job.input);
    }
  }

  private startThread(): void {
    const thread = new Worker(this.module, THREAD_OPTIONS);
    const jobs: Job<Input, Output>[] = [];
    let cause: unknown;
    this.threads.set(thread, jobs);
    thread.on('message', (output: Output) => {
      jobs.shift()?.resolve(output);
      this.dispatch();
    });
    // Its last answers can arrive after the error, but not after the exit.
    thread.on('error', (error) => (cause = error));
    thread.on('exit', (code) => {
      this.threads.delete(thread);
      if (this.isClosed) return;
      jobs.shift()?.reject(cause ?? new Error(`It exited with ${code}.`));
      this.waiting.unshift(...jobs);
      this.dispatch();
    });
  }
}

/** The thread's side: answers each job in turn. An error ends the thread. */
export function serve<Input, Output>(work: (input: Input) => Promise<Output>): void {
  let last = Promise.resolve();
  parentPort?.on('message', (input: Input) => {
    last = last.then(async () => parentPort?.postMessage(await work(input)));
  });
}
