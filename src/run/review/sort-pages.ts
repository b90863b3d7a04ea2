import { setImmediate } from 'node:timers/promises';
import { readForSearch } from '../../disk/read-file.js';
import { isOwnReport, looksLikeJsTest } from '../../find/test-files.js';
import type { Warning } from '../../model/migration.js';
import type { PageResult } from '../../model/result.js';
import { hasText } from '../../read/encoding.js';
import type { Page } from '../proposal.js';

const PAGES_PER_TURN = 500;

/** The pages that may have been migrated, and the results of the rest. `isCandidate` adds to the former. */
export async function sortPages(
  pages: Page[],
  signal: AbortSignal | undefined,
  isCandidate: (page: Page) => boolean = () => false,
): Promise<{ migrated: Page[]; others: PageResult[] }> {
  const migrated: Page[] = [];
  const others: PageResult[] = [];
  for (const [index, page] of pages.entries()) {
    if (index % PAGES_PER_TURN === 0) await setImmediate(undefined, { signal });
    const bytes = readForSearch(page.path);
    if (isOwnReport(bytes)) continue;
    if (looksLikeJsTest(bytes)) others.push(skipped(page, 'not-migrated'));
    else if (hasText(bytes, 'testharness.js') || isCandidate(page)) migrated.push(page);
    else others.push(skipped(page, 'not-js-test'));
  }
  return { migrated, others };
}

export function skipped({ path }: Page, skipReason: PageResult['skipReason'], ...warnings: Warning[]): PageResult {
  return { path, status: 'skipped', skipReason, warnings, changes: [] };
}
