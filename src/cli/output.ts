import fs from 'node:fs';
import { messageOf, systemCodeOf } from '../model/errors.js';

/** One of the standard streams. Unlike Node's own, it notices a write that was cut short. */
export class Output {
  /** Why some of the output is missing. */
  failure: string | undefined;
  private lastWrite: Promise<void> = Promise.resolve();

  constructor(readonly stream: NodeJS.WriteStream & { fd: number }) {
    stream.on('error', (error) => this.note(error));
  }

  write(data: string | Uint8Array): void {
    if (data.length === 0 || this.failure) return;
    try {
      if (this.isFile()) return fs.writeFileSync(this.stream.fd, data);
      this.lastWrite = new Promise((resolve) => this.stream.write(data, (error) => resolve(this.note(error))));
    } catch (error) {
      this.note(error);
    }
  }

  /** After this, `failure` is final. */
  flush(): Promise<void> {
    return this.lastWrite;
  }

  /** To a file, Node makes one system call and ignores how much it took. */
  private isFile(): boolean {
    const stats = fs.fstatSync(this.stream.fd);
    return stats.isFile() || (stats.isCharacterDevice() && !this.stream.isTTY);
  }

  private note(error: unknown): void {
    // `| head` closes the pipe once it has all that it wants.
    const isClosed = ['EPIPE', 'EOF', 'ECONNRESET', 'ERR_STREAM_DESTROYED'].includes(systemCodeOf(error) ?? '');
    if (error && !isClosed) this.failure ??= messageOf(error);
  }
}

export const stdout = new Output(process.stdout);
export const stderr = new Output(process.stderr);
