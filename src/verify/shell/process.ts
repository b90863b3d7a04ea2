import { type ChildProcess, spawn } from 'node:child_process';
import type { Readable, Writable } from 'node:stream';
import { killGroup } from '../kill-group.js';
import type { Command } from './command.js';

const START_TIMEOUT_MS = 30_000;
/** The probes slow down a page with thousands of checks, so while it prints it gets this many times the limit. */
const GRACE_FOR_BUSY_PAGES = 5;
const LONGEST_TIMER_MS = 2 ** 31 - 1;
const READY = /#READY\r?\n$/;
/** The end of the text, an image block that is empty for a text test, and the end of that. */
const END_OF_TEST = /#EOF\r?\n(?:\s*(?:ActualHash:|Content-Type: image)[^]*)?#EOF\r?\n$/;
const CRASHED = /^#CRASHED\b.*\s+(Content-Type: .*\s+)?$/m;
/** A page that logs in an endless loop must not fill the memory before its time is up. */
const MOST_OUTPUT_BYTES = 256 * 2 ** 20;

/** What a test printed, or why the shell must be replaced. */
export type Reply = { text: Buffer; hasPixels: boolean } | 'timeout' | 'crash';

/** One content_shell in test mode. It reads a URL a line, and answers with the text that a baseline holds. */
export class ShellProcess {
  private readonly child: ChildProcess;
  private readonly exited: Promise<void>;
  private hasExited = false;
  private chunks: Buffer[] = [];
  private size = 0;
  private log = '';
  private engineVersion?: string;
  private onChange?: () => void;

  constructor({ file, args, cwd, env }: Command) {
    // A process group of its own keeps Ctrl-C from it, and lets one signal end all its processes.
    const child = spawn(file, args, { cwd, env, stdio: Array(6).fill('pipe'), detached: process.platform !== 'win32' });
    this.child = child;
    for (const stream of child.stdio ?? []) stream?.on('error', () => {});
    child.stdout?.on('data', (chunk: Buffer) => {
      this.chunks.push(chunk);
      this.size += chunk.length;
      this.onChange?.();
    });
    child.stderr?.on('data', (chunk: Buffer) => (this.log = `${this.log}${chunk.subarray(-2000)}`.slice(-2000)));
    this.exited = new Promise<void>((resolve) => {
      child.on('exit', () => resolve());
      child.on('error', (error) => resolve(void (this.log += error.message)));
    }).then(() => {
      this.hasExited = true;
      this.onChange?.();
    });
    const [toDevTools, fromDevTools] = (child.stdio?.slice(3) ?? []) as [Writable?, Readable?];
    fromDevTools?.on('data', (reply) => (this.engineVersion ??= /"jsVersion":"([\d.]+)/.exec(`${reply}`)?.[1]));
    toDevTools?.write('{"id":1,"method":"Browser.getVersion"}\0');
  }

  /** The one true version that a shell in test mode tells. */
  get version(): string | undefined {
    return this.engineVersion && `V8 ${this.engineVersion}`;
  }

  /** Rejects with the cause where the shell does not get ready. */
  async ready(): Promise<void> {
    const reply = await this.readUntil(READY, START_TIMEOUT_MS);
    if (typeof reply !== 'string') return;
    await this.stop();
    const { exitCode, signalCode } = this.child;
    const what = reply === 'timeout' ? 'it never got ready' : `it exited with ${exitCode ?? signalCode}`;
    throw new Error(this.complaint ? `${what}: ${this.complaint}` : what);
  }

  /** The line of its log that most likely says what went wrong. */
  get complaint(): string | undefined {
    const lines = this.log.split('\n').filter((line) => line.trim() && !/dbus|DevTools listening/.test(line));
    return (lines.find((line) => line.includes('FATAL')) ?? lines.at(-1))?.trim();
  }

  async run(url: string, timeoutMs: number): Promise<Reply> {
    // An apostrophe would start the pixel hash.
    this.child.stdin?.write(`${url.replaceAll("'", '%27')}\n`);
    const reply = await this.readUntil(END_OF_TEST, timeoutMs);
    return typeof reply !== 'string' && CRASHED.test(`${reply.text}`) ? 'crash' : reply;
  }

  async stop(): Promise<void> {
    const { pid } = this.child;
    if (pid !== undefined && !this.hasExited) killGroup(pid);
    await this.exited;
    // Lets its last words arrive.
    await new Promise((resolve) => setImmediate(resolve));
    for (const stream of this.child.stdio ?? []) stream?.destroy();
  }

  /** The output before `end`, which has to be the last thing printed. */
  private readUntil(end: RegExp, timeoutMs: number): Promise<Reply> {
    return new Promise((resolve) => {
      const finish = (reply: Reply): void => {
        timers.forEach(clearTimeout);
        [this.onChange, this.chunks, this.size] = [undefined, [], 0];
        resolve(reply);
      };
      const timers = [1, GRACE_FOR_BUSY_PAGES].map((times) =>
        setTimeout(finish, Math.min(times * timeoutMs, LONGEST_TIMER_MS), 'timeout'),
      );
      this.onChange = (): void => {
        timers[0]?.refresh();
        const tail = Buffer.concat(this.chunks.slice(-8).map((chunk) => chunk.subarray(-8))).toString('latin1');
        const output = /#[A-Z]+\r?\n$/.test(tail) ? Buffer.concat(this.chunks) : undefined;
        const match = output && end.exec(output.toString('latin1'));
        if (match) finish({ text: output.subarray(0, match.index), hasPixels: match[0].includes('ActualHash:') });
        else if (this.hasExited) finish('crash');
        else if (this.size > MOST_OUTPUT_BYTES) finish('timeout');
      };
      this.onChange();
    });
  }
}
