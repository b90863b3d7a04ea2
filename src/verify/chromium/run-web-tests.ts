import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtemp, readFile, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import path from 'node:path';
import type { VerifierOptions } from '../../model/verification.js';
import { VerifierUnavailableError } from '../errors.js';
import { runnerScript } from './checkout.js';

/** One test in the runner's JSON. `actual` holds a word such as PASS, FAIL, TIMEOUT, CRASH or SKIP for each attempt. */
interface ResultLeaf {
  actual?: string;
  artifacts?: { actual_text?: string[] };
}

export interface RunnerResult {
  status: string;
  /** What the test printed. The runner keeps it only where it differs from the baseline. */
  output?: Buffer;
}

// Up to 101, the exit code is the number of unexpected results.
const MOST_REGRESSIONS = 101;
const NO_TESTS = 253;
const GRACE_MS = 10_000;

/** Runs the named tests in one call of run_web_tests.py. A test that it did not run has no entry. */
export async function runWebTests(names: string[], options: VerifierOptions): Promise<Map<string, RunnerResult>> {
  const results = new Map<string, RunnerResult>();
  // The list's syntax has comments and wildcards but no quoting, and an empty list means every test.
  const listable = names.filter((name) => !/[#*?[\n\r]|^[\s-]/.test(name));
  if (listable.length === 0) return results;

  const scratch = await mkdtemp(path.join(tmpdir(), 'web-test-transformer-results-'));
  const [list, json, artifacts] = [
    path.join(scratch, 'tests.txt'),
    path.join(scratch, 'results.json'),
    path.join(scratch, 'results'),
  ];
  try {
    await writeFile(list, `${listable.join('\n')}\n`);
    const flags = [
      '--test-list',
      list,
      '--json-test-results',
      json,
      '--results-directory',
      artifacts,
      '--no-retry-failures',
      '--no-show-results',
    ];
    const { code, log } = await runScript(['-t', options.targetBuild, ...flags], options);
    if (code === NO_TESTS) return results;
    const tests = code !== null && code <= MOST_REGRESSIONS ? await readTests(json) : undefined;
    if (!tests)
      throw cannotRun(
        options.root,
        `${code === null ? 'was killed' : `exited with ${code}`} and gave no results.\n${log}`,
      );

    for (const name of listable) {
      const leaf = name
        .split('/')
        .reduce<unknown>((node, part) => (node as Record<string, unknown> | undefined)?.[part], tests) as
        ResultLeaf | undefined;
      const status = leaf?.actual?.split(' ').at(-1);
      const textFile = leaf?.artifacts?.actual_text?.at(-1);
      if (status && status !== 'SKIP')
        results.set(name, { status, output: textFile ? await readFile(path.resolve(artifacts, textFile)) : undefined });
    }
    return results;
  } finally {
    await rm(scratch, { recursive: true, force: true });
  }
}

async function readTests(json: string): Promise<object | undefined> {
  try {
    return (JSON.parse(await readFile(json, 'utf8')) as { tests?: object }).tests;
  } catch {
    return undefined;
  }
}

async function runScript(
  args: string[],
  { root, signal }: VerifierOptions,
): Promise<{ code: number | null; log: string }> {
  signal?.throwIfAborted();
  const script = runnerScript(root);
  // Windows does not read the script's first line, which names its interpreter.
  const [command, words] = process.platform === 'win32' ? ['vpython3', [script, ...args]] : [script, args];
  const child = spawn(command, words, { cwd: root, stdio: ['ignore', 'ignore', 'pipe'] });
  let log = '';
  child.stderr.setEncoding('utf8').on('data', (chunk: string) => (log = (log + chunk).slice(-2000)));
  // SIGINT lets the runner stop its own browsers and servers.
  const stop = (): void => {
    child.kill('SIGINT');
    setTimeout(() => {
      child.kill('SIGKILL');
      child.stderr.destroy();
    }, GRACE_MS).unref();
  };
  signal?.addEventListener('abort', stop);
  try {
    const [code] = (await once(child, 'close').catch((error: Error) => {
      throw cannotRun(root, `did not start: ${error.message}`);
    })) as [number | null];
    signal?.throwIfAborted();
    return { code, log: log.trim() };
  } finally {
    signal?.removeEventListener('abort', stop);
  }
}

function cannotRun(root: string, what: string): Error {
  return new VerifierUnavailableError(
    `${runnerScript(root)} ${what}\nMend the build, or pass --runner browser or --noverify.`,
  );
}
