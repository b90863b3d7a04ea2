import { REFUSALS } from '../../model/refusals.js';
import type { PageResult } from '../../model/result.js';
import type { DoubtCode } from '../../model/verification.js';
import { doubtOf, isMismatched, isUnverified } from '../totals.js';
import { countOf, SKIP_REASONS } from '../wording.js';
import type { Outcome, Reason } from './data.js';

export interface Triage {
  outcome: Outcome;
  reasons: Record<string, Reason>;
  note: string;
}

interface Concern extends Reason {
  key: string;
  note?: string;
}

const MISMATCH: Concern = {
  key: 'kept-mismatch',
  title: 'The two runs disagree',
  advice: 'Kept because of --keep-failed. Mend the check that differs before you commit.',
};
const DOUBT_TITLES: Record<DoubtCode, string> = {
  'needs-test-shell': 'Unverified: needs a test shell',
  'never-ends': 'Unverified: the old test never ends',
  flaky: 'Unverified: the old test is flaky',
  'contradicts-baseline': 'Unverified: the old test contradicts its baseline',
  'no-results': 'Unverified: the old test prints no result',
  'not-run': 'Verification did not run',
};
const UNVERIFIED_ADVICE = 'Read the diff, or run the new test with your own test runner.';
const STALE_BASELINE: Concern = {
  key: 'stale-baseline',
  title: 'Needs a new baseline',
  advice: 'Regenerate it, and commit it with the test.',
};
const SHARES_FILE: Concern = {
  key: 'shares-file',
  title: 'Shares a script with a test that needs a look',
  advice: 'Verified, but tests that load the same migrated script must be committed together.',
};
/** The warnings that a large run has many of. */
const WARNINGS: Partial<Record<string, Reason>> = {
  'helper-copied': {
    title: 'Loads a migrated copy of a shared script',
    advice: 'Commit the copy with the test. Delete the original once no page loads it.',
  },
  'no-baseline': {
    title: 'Has no baseline',
    advice: 'Text that the old test only printed is not checked. Read the diff.',
  },
};

/** Returns the judge of this run's pages. A page is safe only if it can be committed as it is, on its own. */
export function createTriage(pages: readonly PageResult[]): (page: PageResult) => Triage {
  const doubtful = pages.filter((page) => page.status === 'completed' && concernsOf(page).length > 0);
  const doubtfulFiles = new Set(doubtful.flatMap(modifiedFiles));

  return (page) => {
    if (page.status === 'skipped')
      return { outcome: 'skipped', reasons: {}, note: page.skipReason ? SKIP_REASONS[page.skipReason] : '' };
    if (page.status === 'failed') {
      const { refusal } = page;
      const reasons = refusal
        ? { [`refusal:${refusal.code}`]: { title: refusal.code, advice: REFUSALS[refusal.code] } }
        : {};
      return { outcome: 'declined', reasons, note: refusal?.message ?? '' };
    }
    const concerns = concernsOf(page);
    if (concerns.length === 0 && modifiedFiles(page).some((file) => doubtfulFiles.has(file)))
      concerns.push(SHARES_FILE);
    const [first] = concerns;
    if (!first) return { outcome: 'safe', reasons: {}, note: verifiedNote(page) };
    const reasons = Object.fromEntries(concerns.map(({ key, title, advice }) => [key, { title, advice }]));
    return { outcome: 'look', reasons, note: first.note ?? first.title };
  };
}

function concernsOf(page: PageResult): Concern[] {
  const concerns: Concern[] = [];
  const note = page.verification?.reason;
  if (isMismatched(page)) concerns.push({ ...MISMATCH, note });
  if (isUnverified(page)) {
    const key = doubtOf(page);
    concerns.push({ key, title: DOUBT_TITLES[key], advice: UNVERIFIED_ADVICE, note });
  }
  if (page.rebaseline || page.changes.some((change) => change.action === 'keep')) {
    const stillFails = page.verification?.after?.verdict === 'fail';
    concerns.push({ ...STALE_BASELINE, note: stillFails ? 'Fails before and after: needs a new baseline' : undefined });
  }
  for (const { code, message } of page.warnings) {
    const reason = WARNINGS[code] ?? { title: `Warning: ${code}`, advice: 'Open the test to read the warning.' };
    concerns.push({ key: `warning:${code}`, ...reason, note: message });
  }
  return concerns;
}

function modifiedFiles(page: PageResult): string[] {
  return page.changes.filter((change) => change.action === 'modify').map((change) => change.path);
}

function verifiedNote({ form, verification }: PageResult): string {
  const checks = verification?.after?.checkCount;
  return ['Verified', form, checks !== undefined && countOf(checks, 'check')].filter(Boolean).join(' · ');
}
