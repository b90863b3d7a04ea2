import { spawn, type SpawnOptions } from 'node:child_process';
import { once } from 'node:events';
import type { VerifierOptions } from '../../model/verification.js';
import { VerifierUnavailableError } from '../errors.js';
import { stopRunner } from './stop.js';
import type { RunnerScript } from './script.js';

const KEPT_LOG_LENGTH = 8000;

/**
 * Only cmd.exe can run a batch file such as vpython3.bat. The words reach it as variables in quotes, which it expands
 * once, so nothing in a path is taken for syntax.
 */
export function windowsCall(interpreter: string, words: string[]): [string, string[], SpawnOptions] {
  const unquotable = words.find((word) => /["\r\n]/.test(word));
  if (unquotable) throw new VerifierUnavailableError(`${unquotable} cannot be passed to ${interpreter}.`);
  const variables = Object.fromEntries(words.map((word, index) => [`WEB_TEST_WORD_${index}`, word]));
  const line = [interpreter, ...Object.keys(variables).map((name) => `"%${name}%"`)].join(' ');
  // By default cmd.exe would look for the interpreter in the tree first.
  const env = { ...process.env, ...variables, NoDefaultCurrentDirectoryInExePath: '1' };
  return [
    process.env.ComSpec ?? 'cmd.exe',
    ['/d', '/v:off', '/s', '/c', `"${line}"`],
    { env, windowsVerbatimArguments: true },
  ];
}

/** Runs the script to its end, and gives its exit code and the end of its log. */
export async function callScript(
  script: RunnerScript,
  args: string[],
  { root, signal }: VerifierOptions,
): Promise<{ code: number | null; log: string }> {
  signal?.throwIfAborted();
  const file = script.pathIn(root);
  // Detached, it misses the terminal's Ctrl-C. A second interrupt from us would cut its clean-up short.
  const [command, words, options] =
    process.platform === 'win32'
      ? windowsCall(script.windowsInterpreter, [file, ...args])
      : [file, args, { detached: true }];
  const child = spawn(command, words, { ...options, cwd: root, stdio: ['ignore', 'ignore', 'pipe'] });
  let log = '';
  child.stderr.setEncoding('utf8').on('data', (chunk: string) => (log = (log + chunk).slice(-KEPT_LOG_LENGTH)));
  let stopping: Promise<void> | undefined;
  const stop = (): void => void (stopping ??= stopRunner(child).finally(() => child.stderr.destroy()));
  signal?.addEventListener('abort', stop);
  process.once('exit', stop);
  try {
    const [code] = (await once(child, 'close').catch((error: Error) => {
      throw cannotRun(file, `did not start: ${error.message}`);
    })) as [number | null];
    await stopping;
    signal?.throwIfAborted();
    return { code, log: log.trim() };
  } finally {
    signal?.removeEventListener('abort', stop);
    process.off('exit', stop);
  }
}

export function cannotRun(file: string, what: string): Error {
  return new VerifierUnavailableError(`${file} ${what}\nMend the build, or pass --runner shell or --noverify.`);
}
