import type { PageResult } from '../model/result.js';

export interface Totals {
  pages: number;
  completed: number;
  skipped: number;
  failed: number;
  verified: number;
  mismatched: number;
  unverified: number;
}

/** A page whose two runs agreed can still fail with its unit, and is then no success. */
export function isVerified(page: PageResult): boolean {
  return page.status === 'completed' && page.verification?.status === 'verified';
}

/** Failed, or completed under --keep-failed. */
export function isMismatched(page: PageResult): boolean {
  return page.verification?.status === 'mismatch';
}

export function isUnverified(page: PageResult): boolean {
  return page.status === 'completed' && !isVerified(page) && !isMismatched(page);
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
  };
}
