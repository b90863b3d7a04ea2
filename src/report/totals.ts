import type { RefusalCode } from '../model/refusals.js';
import type { PageResult } from '../model/result.js';
import type { DoubtCode } from '../model/verification.js';

export interface Totals {
  pages: number;
  completed: number;
  skipped: number;
  failed: number;
  verified: number;
  mismatched: number;
  unverified: number;
  /** Largest first. */
  failedByReason: Partial<Record<RefusalCode, number>>;
  unverifiedByReason: Partial<Record<DoubtCode, number>>;
}

/** Migrated by this run, or by an earlier one and verified by this one. */
function isInHand(page: PageResult): boolean {
  return page.status === 'completed' || (page.status === 'skipped' && page.verification !== undefined);
}

/** Most files of a tree have nothing to do with js-test.js, and so nothing with the run. */
export function isJsTestPage(page: PageResult): boolean {
  return (
    page.verification !== undefined || !['not-js-test', 'already-migrated', 'no-pins'].includes(page.skipReason ?? '')
  );
}

/** A page whose two runs agreed can still fail with its unit, and is then no success. */
export function isVerified(page: PageResult): boolean {
  return isInHand(page) && page.verification?.status === 'verified';
}

/** Failed, or completed under --keep-failed. */
export function isMismatched(page: PageResult): boolean {
  return page.verification?.status === 'mismatch';
}

export function isUnverified(page: PageResult): boolean {
  return isInHand(page) && !isVerified(page) && !isMismatched(page);
}

export function doubtOf(page: PageResult): DoubtCode {
  return page.verification?.doubt ?? 'not-run';
}

export function countPages(pages: readonly PageResult[]): Totals {
  const withStatus = (status: PageResult['status']): number => pages.filter((page) => page.status === status).length;
  return {
    pages: pages.length,
    completed: withStatus('completed'),
    skipped: withStatus('skipped'),
    failed: withStatus('failed'),
    verified: pages.filter(isVerified).length,
    mismatched: pages.filter(isMismatched).length,
    unverified: pages.filter(isUnverified).length,
    failedByReason: countCodes(pages.flatMap((page) => page.refusal?.code ?? [])),
    unverifiedByReason: countCodes(pages.filter(isUnverified).map(doubtOf)),
  };
}

/** Largest first. */
export function countCodes(codes: string[]): Record<string, number> {
  const counts = new Map<string, number>();
  for (const code of codes.toSorted()) counts.set(code, (counts.get(code) ?? 0) + 1);
  return Object.fromEntries([...counts].sort(([, a], [, b]) => b - a));
}
