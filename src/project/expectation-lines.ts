import type { Expectation } from '../model/project.js';

export interface ExpectationLine extends Expectation {
  /** The test, folder or pattern that it covers, without a virtual suite or a variant. */
  pattern: string;
  /** Whether it names a virtual suite or a variant, and so holds for some runs of the page only. */
  isPartial: boolean;
}

const BUG = /^(?:Bug\(.*\)|[\w.-]+\.(?:com|org)\/.*|\w+:\/\/.*|b\/\d+)$/;
/** Brackets are words of their own. */
const LINE = /^(?:\[ (?<tags>[^[\]]*)\] )?(?<name>[^\s[\]]\S*)(?: \[ (?<results>[^[\]]*)\])?$/;

/**
 * Reads Chromium's syntax and WebKit's, which share the form `bugs [ tags ] name [ results ]`.
 * A line that fits neither is left out: the tree's own lint reports it.
 */
export function parseExpectations(file: string, text: string): ExpectationLine[] {
  return text.split(/\r\n|\r|\n/).flatMap((whole, index) => {
    const words = wordsOf(whole.replace(/(?<=^|[\s\]])#.*/, ''));
    const firstAfterBugs = words.findIndex((word) => !BUG.test(word));
    const { tags, name, results } = LINE.exec(words.slice(firstAfterBugs).join(' '))?.groups ?? {};
    if (!name) return [];
    const pattern = name.replace(/^virtual\/[^/]+\/(?!\*?$)/, '').replace(/\?.*/, '');
    return {
      file,
      line: index + 1,
      text: words.join(' '),
      tags: wordsOf(tags),
      // In WebKit a name alone is skipped.
      results: results === undefined ? ['Skip'] : wordsOf(results),
      pattern: pattern.replace(/\/$/, ''),
      isPartial: pattern !== name,
    };
  });
}

function wordsOf(text = ''): string[] {
  return text.match(/\S+/g) ?? [];
}

/** Whether a line's pattern is the test, a folder above it, or a pattern with `*` that fits it. */
export function covers(pattern: string, test: string): boolean {
  if (!pattern.includes('*')) return test.startsWith(pattern) && (test[pattern.length] ?? '/') === '/';
  const [first = '', ...others] = pattern.split('*');
  const last = others.pop()!;
  if (!test.startsWith(first)) return false;
  let at = first.length;
  for (const part of others) {
    const found = test.indexOf(part, at);
    if (found < 0) return false;
    at = found + part.length;
  }
  return test.slice(at).endsWith(last);
}
