import { covers } from './expectation-lines.js';

/** An entry of Chromium's VirtualTestSuites, which runs tests again with other flags as `virtual/PREFIX/TEST`. */
export interface VirtualSuite {
  prefix: string;
  /** In lower case. Left out in older trees, where a suite runs everywhere. */
  systems?: string[];
  bases: string[];
  /** The tests that run only in the suites that list them here. */
  exclusive: string[];
  /** The tests that do not run under their own names where this suite runs. */
  skippedBases: string[];
}

/** Throws where the text is no JSON list. */
export function parseVirtualSuites(text: string): VirtualSuite[] {
  const entries: unknown = JSON.parse(text);
  if (!Array.isArray(entries)) throw new Error('It is not a list.');
  // A string among the entries is a comment.
  return entries.flatMap((entry: Record<string, unknown> | null) => {
    if (typeof entry?.prefix !== 'string') return [];
    const bases = stringsIn(entry.bases ?? [entry.base]);
    const testsIn = (list: unknown): string[] => (list === 'ALL' ? bases : stringsIn(list));
    return {
      prefix: entry.prefix,
      systems: entry.platforms ? stringsIn(entry.platforms).map((name) => name.toLowerCase()) : undefined,
      bases,
      exclusive: testsIn(entry.exclusive_tests),
      skippedBases: testsIn(entry.skip_base_tests),
    };
  });
}

function stringsIn(list: unknown): string[] {
  const items: unknown[] = Array.isArray(list) ? list : [];
  return items.filter((item) => typeof item === 'string').map((item) => item.replace(/\/$/, ''));
}

/** How a test runs on a system: whether under its own name, and in which suites. */
export function runsOf(test: string, suites: VirtualSuite[], system: string): { isPlain: boolean; prefixes: string[] } {
  const has = (list: string[]): boolean => list.some((each) => covers(each, test));
  const isExclusive = suites.some(({ exclusive }) => has(exclusive));
  const here = suites.filter(({ systems }) => systems?.includes(system) ?? true);
  return {
    isPlain: !isExclusive && !here.some(({ skippedBases }) => has(skippedBases)),
    prefixes: here
      .filter(({ bases, exclusive }) => has(bases) && (!isExclusive || has(exclusive)))
      .map((s) => s.prefix),
  };
}
