import { execFileSync, spawn } from 'node:child_process';
import path from 'node:path';
import { nameBelow } from '../disk/paths.js';

const MOST_BYTES = 256 * 2 ** 20;
/** git compares each name that it is given with each file of each commit. Past this many, their folders are quicker. */
const MOST_NAMES = 50;
// A checkout's configuration can name a program for fsmonitor, and reading is no reason to run it.
const FLAGS = ['--literal-pathspecs', '--no-optional-locks', '-c', 'core.fsmonitor=false'];
const NAMES_ONLY = ['--name-only', '-z', '--relative', '--no-renames', '--no-ext-diff', '--no-textconv'];

/** Reads the history of the files below a root. Where there is no git or no repository, it finds nothing. */
export class History {
  private readonly contents = new Map<string, Buffer | undefined>();
  private readonly changes = new Map<string, Set<string>>();

  constructor(private readonly root: string) {}

  /** The commit that a name such as `origin/main` stands for. */
  resolve(revision: string): string | undefined {
    return this.git('rev-parse', '--verify', '--quiet', '--end-of-options', `${revision}^{commit}`)?.toString().trim();
  }

  read(revision: string, file: string): Buffer | undefined {
    const name = `${revision}:./${nameBelow(this.root, file)}`;
    if (!this.contents.has(name)) this.contents.set(name, this.git('cat-file', 'blob', name));
    return this.contents.get(name);
  }

  /** The files that are not on disk as they were at `revision`. Untracked ones are not among them. */
  changedSince(revision: string): Set<string> {
    let files = this.changes.get(revision);
    if (!files) {
      const names = this.git('diff', ...NAMES_ONLY, revision, '--', '.')?.toString() ?? '';
      files = new Set(names.split('\0').flatMap((name) => (name ? path.join(this.root, name) : [])));
      this.changes.set(revision, files);
    }
    return files;
  }

  /** The revision just before the last one, up to `revision`, that changed the file. */
  before(revision: string, file: string): string | undefined {
    const commit = this.git('rev-list', '--max-count=1', revision, '--', nameBelow(this.root, file))?.toString().trim();
    return commit ? `${commit}^` : undefined;
  }

  /**
   * Each commit that added or removed a line with `text` in one of the files, newest first. A walk through Chromium's
   * history takes minutes, so git is stopped as soon as the caller has what it wants.
   */
  async *commitsTouching(text: string, files: string[], signal?: AbortSignal): AsyncGenerator<[string, string]> {
    const wanted = new Set(files);
    const places = files.length > MOST_NAMES ? [...new Set(files.map((file) => path.dirname(file)))] : files;
    const names = places.length > MOST_NAMES ? ['.'] : places.map((place) => nameBelow(this.root, place) || '.');
    const log = ['log', '--no-show-signature', '--no-follow', '--format=/%H', `-G${text}`, ...NAMES_ONLY];
    const child = spawn('git', [...FLAGS, ...log, 'HEAD', '--', ...names], {
      cwd: this.root,
      env: { ...environment(), GIT_FLUSH: '1' },
      stdio: ['ignore', 'pipe', 'ignore'],
      signal,
    });
    child.on('error', () => undefined);
    let [commit, rest] = ['', ''];
    try {
      for await (const chunk of child.stdout.setEncoding('utf8')) {
        const fields = (rest + String(chunk)).split('\0');
        rest = fields.pop() ?? '';
        for (const field of fields.map((each) => each.replace(/^\n/, ''))) {
          // No name of a file starts with a slash.
          if (field.startsWith('/')) commit = field.slice(1);
          else if (wanted.has(path.join(this.root, field))) yield [commit, path.join(this.root, field)];
        }
      }
      signal?.throwIfAborted();
    } finally {
      child.kill();
    }
  }

  private git(...args: string[]): Buffer | undefined {
    try {
      return execFileSync('git', [...FLAGS, ...args], {
        cwd: this.root,
        env: environment(),
        stdio: ['ignore', 'pipe', 'ignore'],
        maxBuffer: MOST_BYTES,
      });
    } catch {
      return undefined;
    }
  }
}

/** In a hook, git names its repository in ways that hold only in the top folder. */
function environment(): NodeJS.ProcessEnv {
  return { ...process.env, GIT_DIR: undefined, GIT_WORK_TREE: undefined, GIT_INDEX_FILE: undefined };
}
