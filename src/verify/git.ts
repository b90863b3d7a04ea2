import { execFileSync } from 'node:child_process';
import { nameBelow } from '../disk/paths.js';

const MOST_BYTES = 64 * 2 ** 20;

/** Reads the history of the files below a root. Where there is no git or no repository, it finds nothing. */
export class History {
  private readonly contents = new Map<string, Buffer | undefined>();

  constructor(private readonly root: string) {}

  read(revision: string, file: string): Buffer | undefined {
    const name = `${revision}:./${nameBelow(this.root, file)}`;
    if (!this.contents.has(name)) this.contents.set(name, this.git('cat-file', 'blob', name));
    return this.contents.get(name);
  }

  /** The revision just before the last one, up to `revision`, that changed the file. */
  before(revision: string, file: string): string | undefined {
    const commit = this.git('rev-list', '--max-count=1', revision, '--', nameBelow(this.root, file))?.toString().trim();
    return commit ? `${commit}^` : undefined;
  }

  private git(...args: string[]): Buffer | undefined {
    try {
      return execFileSync('git', ['--literal-pathspecs', ...args], {
        cwd: this.root,
        stdio: ['ignore', 'pipe', 'ignore'],
        maxBuffer: MOST_BYTES,
      });
    } catch {
      return undefined;
    }
  }
}
