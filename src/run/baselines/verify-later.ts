import { readForSearch } from '../../disk/read-file.js';
import { FileError, fileRefusal } from '../../model/errors.js';
import type { Warning } from '../../model/migration.js';
import type { PageResult } from '../../model/result.js';
import type { Verification, Verifier } from '../../model/verification.js';
import { keptLinesOf } from '../../verify/judge.js';
import { readBaseline } from '../../verify/read-baseline.js';
import type { Destination } from '../../write/destination.js';
import type { Baselines } from './changes.js';
import type { EarlierPage } from './earlier-pages.js';
import { staleBaselineWarning } from './stale.js';

export interface Settling {
  verifier: Verifier;
  destination: Destination;
  baselines: Baselines;
  keepContents: boolean;
}

/** Verifies pages that an earlier run migrated, and settles the baselines of those that agree with git's version. */
export async function verifyLater(
  earlier: EarlierPage[],
  settling: Settling,
): Promise<{ pages: PageResult[]; warnings: Warning[] }> {
  const verifications = await settling.verifier.verify(earlier);
  const warnings: Warning[] = [];
  const pages = earlier.map((page, index) => settle(page, verifications[index] as Verification, settling, warnings));
  return { pages, warnings };
}

function settle(earlier: EarlierPage, found: Verification, settling: Settling, warnings: Warning[]): PageResult {
  const { page, base, ledger } = earlier;
  const { verifier, destination, baselines, keepContents } = settling;
  const losesLines =
    verifier.runner === 'browser' && keptLinesOf(readBaseline(page, baselines.search), ledger).length > 0;
  const verification = losesLines ? needsShell(found) : found;
  const { status, reason, doubt, paired, before, after } = verification;
  const result = {
    path: page,
    verification: { status, reason, doubt, paired, before, after },
    ledger: ledger?.rows,
    warnings: [],
    changes: [],
  };
  if (status === 'mismatch')
    return { ...result, status: 'failed', refusal: fileRefusal('differs-from-git', page, reason ?? '') };

  const plan = baselines.planFor({ path: page, verification });
  const stale = staleBaselineWarning(page, baselines.search);
  const staysStale = plan.changes.some(({ action, path }) => action === 'keep' && path === stale?.file);
  const oldBytes = plan.changes.map(({ action, path }) =>
    keepContents && (action === 'modify' || action === 'delete') ? readForSearch(path) : undefined,
  );
  try {
    warnings.push(...destination.prepare(plan.changes));
    const applied = destination.write([{ base, changes: plan.changes }]);
    return {
      ...result,
      status: 'skipped',
      skipReason: 'already-migrated',
      rebaseline: plan.rebaseline,
      warnings: [...plan.warnings, ...(stale && staysStale ? [stale] : [])],
      changes: plan.changes.map((change, index) => ({
        action: change.action,
        path: change.path,
        appliedTo: applied.get(change)?.appliedTo,
        ...(keepContents && { before: oldBytes[index], after: change.after }),
      })),
    };
  } catch (error) {
    if (!(error instanceof FileError)) throw error;
    return { ...result, status: 'failed', refusal: error.toRefusal() };
  } finally {
    destination.settle();
  }
}

function needsShell({ before, after }: Verification): Verification {
  const reason = 'The baseline has console messages or dialogs, which only a test shell prints.';
  return { status: 'inconclusive', doubt: 'needs-test-shell', reason, before, after };
}
