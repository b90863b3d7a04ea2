import type { Observation } from './observation.js';

/**
 * Names the old check that most likely has no assertion, by looking for each check's code in the source lines of the
 * assertions, in order. This only words a mismatch that counting has already found.
 */
export function firstMissingCheck(before: Observation, after: Observation): string {
  const oldSource = squeeze([...before.sources.values()].join('\n'));
  const lines = new Map([...after.sources].map(([url, text]) => [url, text.split(/\r\n?|\n/)]));
  const statements = after.assertions.map((frame) => {
    const [, url = '', line] = /(https?:\/\/\S+):(\d+):\d+\)?$/.exec(frame) ?? [];
    return squeeze(lines.get(url)?.[Number(line) - 1] ?? '');
  });
  let next = 0;
  for (const check of before.checks) {
    const code = squeeze(check);
    // Code that was put together at run time, or an assertion whose line is unknown, pairs off by position.
    const isComparable = oldSource.includes(code) && statements[next] !== '';
    const found = isComparable ? indexOfStatement(statements, code, next) : next;
    if (found < 0 || found >= statements.length) return check;
    next = found + 1;
  }
  return before.checks.at(-1) ?? '';
}

function indexOfStatement(statements: string[], code: string, from: number): number {
  for (let index = from; index < statements.length; index++) if (statements[index]?.includes(code)) return index;
  return -1;
}

/** Drops what changes when a string of code is inlined. */
function squeeze(code: string): string {
  return code.replace(/[\s'"\\;]/g, '');
}
