import type { Analysis } from '../analyse/analyse.js';
import type { Site } from '../analyse/site.js';

export function isCheck({ kind }: Site): boolean {
  return kind === 'check' || kind === 'verdict' || kind === 'pass' || kind === 'fail' || kind === 'wait-for';
}

/** Whether any of the page's scripts has text like this. */
export function mentions(analysis: Analysis, pattern: RegExp): boolean {
  return analysis.mentions(pattern);
}
