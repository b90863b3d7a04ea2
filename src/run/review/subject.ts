import type { Ledger, LedgerRow } from '../../model/ledger.js';
import type { Warning } from '../../model/migration.js';
import type { Candidate, Verification } from '../../model/verification.js';
import { decode } from '../../read/encoding.js';
import { inconclusive } from '../../verify/compare/compare.js';
import type { RecheckLedger } from '../../verify/compare/pairing.js';
import { keptLinesOf } from '../../verify/judge.js';
import type { OldVersion } from './old-versions.js';
import type { Remigration } from './remigrate.js';

/** A migrated page, ready to be run against its js-test version. */
export interface ReviewedPage {
  old: OldVersion;
  /** Left out where the tool declines the old page, as it may one that was migrated by hand. */
  made?: Remigration;
  /** Its spans are in the files on disk. */
  ledger?: Ledger;
  warnings: Warning[];
}

export function candidateOf(subject: ReviewedPage): Candidate {
  const { page, files, oldFiles, baseline: bytes } = subject.old;
  const baseline = bytes && decode(bytes).text;
  const ledger: RecheckLedger = { ...(subject.ledger ?? bareLedger(baseline)), inGit: { baseline } };
  return { page: page.path, root: page.root, files, oldFiles, ledger };
}

/** It pairs no check, and has only the lines that the runner must still print. */
function bareLedger(baseline: string | undefined): Ledger {
  const rows = (baseline ?? '').split(/\r?\n/).flatMap((text, index): LedgerRow[] => {
    const isKept = keptLinesOf(text, undefined).length > 0;
    return isKept ? [{ line: index + 1, text, guarantee: 'runner' }] : [];
  });
  return { hasBaseline: baseline !== undefined, rows, pairs: [], pins: [] };
}

/** What a verification by the browser runner is worth. */
export function inBrowser(subject: ReviewedPage, verification: Verification): Verification {
  const { status, before, after } = verification;
  if (status !== 'verified' || keptLinesOf(undefined, candidateOf(subject).ledger).length === 0) return verification;
  const reason = 'The old baseline has console messages or dialogs, which only a test shell prints.';
  return { ...inconclusive(['needs-test-shell', reason]), before, after };
}
