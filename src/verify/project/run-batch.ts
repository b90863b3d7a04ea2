import { readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { isFile } from '../../disk/paths.js';
import type { VerifierOptions } from '../../model/verification.js';
import { isListable } from '../rebaseline.js';
import { Scratch } from '../scratch.js';
import { callScript, cannotRun } from './call.js';
import type { ResultLeaf, RunnerScript } from './script.js';

const STEP = /^(Collecting|Parsing|Checking|Starting|Sharding)\b.* \.\.\.$/;
const ROUTINE = /^(Traceback|Finally stop|Stopping|For complete)\b/;
const LONGEST_LINE = 200;

export interface RunnerResult {
  status: string;
  /** What the test printed. The runner keeps it only where it differs from the baseline. */
  output?: Buffer;
  /** Whether it took a picture of the page, and had none to compare it with. */
  lacksImage?: boolean;
}

/** Runs the named tests in one call of the script. A test that it did not run has no entry. */
export async function runBatch(
  script: RunnerScript,
  names: string[],
  moreFlags: string[],
  options: VerifierOptions,
): Promise<Map<string, RunnerResult>> {
  const found = new Map<string, RunnerResult>();
  const listable = names.filter(isListable);
  // An empty list means every test.
  if (listable.length === 0) return found;

  const scratch = new Scratch();
  try {
    const results = path.join(scratch.folder, 'results');
    const files = { list: path.join(scratch.folder, 'tests.txt'), results, json: script.jsonIn(results) };
    writeFileSync(files.list, `${listable.join('\n')}\n`);
    const flags = [
      ...script.flags(files, options),
      ...['--test-list', files.list, '--results-directory', results, '--no-retry-failures', '--no-show-results'],
      ...moreFlags,
      ...(options.runnerArgs ?? []),
    ];
    const { code, log } = await callScript(script, flags, options);
    // The exit code may be a number of failures or an error, so the JSON decides.
    const { tests, interrupted } = readJson(files.json) as { tests?: object; interrupted?: boolean };
    if (!tests && script.foundNoTests(code, log)) return found;
    if (!tests || interrupted) {
      const end = code === null ? 'was killed' : `exited with ${code}`;
      throw cannotRun(
        script.pathIn(options.root),
        `${end} and ${tests ? 'ran only some tests' : 'gave no results'}.\n${complaintIn(log)}`,
      );
    }

    const roll = script.rollIn ? readJson(script.rollIn(results)) : {};
    for (const name of listable) {
      const leaf = leafOf(tests, name) ?? (leafOf(roll, name) && { actual: 'PASS' });
      const status = leaf?.actual?.split(' ').at(-1);
      if (!leaf || !status || status === 'SKIP') continue;
      const text = path.resolve(results, script.textOf(name, leaf) ?? '');
      const output = isFile(text) ? readFileSync(text) : undefined;
      found.set(name, { status, output, lacksImage: leaf.is_missing_image === true });
    }
    return found;
  } finally {
    scratch.remove();
  }
}

/** The lines of a runner's log that say what stopped it: those after its last step began, without a traceback. */
export function complaintIn(log: string): string {
  const lines = log.split(/\r?\n/);
  return lines
    .slice(lines.findLastIndex((line) => STEP.test(line)) + 1)
    .filter((line) => /^\S/.test(line) && !ROUTINE.test(line))
    .slice(-2)
    .map((line) => line.slice(0, LONGEST_LINE))
    .join('\n');
}

function leafOf(tests: object, name: string): ResultLeaf | undefined {
  return name.split('/').reduce<object | undefined>((node, part) => (node as Record<string, object>)?.[part], tests);
}

function readJson(json: string): object {
  try {
    // WebKit wraps it in a call.
    return JSON.parse(/\{.*\}/s.exec(readFileSync(json, 'utf8'))?.[0] ?? '{}') as object;
  } catch {
    return {};
  }
}
