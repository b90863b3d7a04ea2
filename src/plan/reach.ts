import type { Analysis } from '../analyse/analyse.js';
import type { Site } from '../analyse/site.js';

export function isCheck({ kind }: Site): boolean {
  return kind === 'check' || kind === 'verdict' || kind === 'pass' || kind === 'fail' || kind === 'wait-for';
}

/** Whether any of the page's scripts has text like this. */
export function mentions({ scripts, mentioned }: Analysis, pattern: RegExp): boolean {
  let isMentioned = mentioned.get(pattern);
  if (isMentioned === undefined) mentioned.set(pattern, (isMentioned = scripts.some(({ text }) => pattern.test(text))));
  return isMentioned;
}
