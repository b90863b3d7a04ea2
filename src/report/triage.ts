import { REFUSALS } from '../model/refusals.js';
import type { PageResult } from '../model/result.js';
import type { DoubtCode } from '../model/verification.js';
import { doubtOf, isMismatched, isUnverified, isVerified } from './totals.js';
import { countOf, SKIP_REASONS } from './wording.js';

/** What a reviewer has to do about a page. */
export type Outcome = 'safe' | 'look' | 'declined' | 'skipped';

export interface Reason {
  title: string;
  advice: string;
}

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
const DOUBT_ADVICE: Partial<Record<DoubtCode, string>> = {
  'needs-test-shell': 'Verify it in a test shell, or run the new test with your own test runner.',
  flaky: 'Two runs of the old test differed. Find out why before you trust either version.',
};
const NO_LEDGER: Concern = {
  key: 'no-ledger',
  title: 'Verified without a ledger',
  advice: 'The runs agree, but their checks were counted and not paired. Read the diff against the old baseline.',
};
const EXPECTATION: Concern = {
  key: 'expectation',
  title: 'Has an expectation that needs a look',
  advice: 'The line was written for the old test. The tool does not edit expectation files.',
};
const STALE_BASELINE: Concern = {
  key: 'stale-baseline',
  title: 'Needs a new baseline',
  advice: 'The test fails against a stale baseline. Regenerate it, and commit it with the test.',
};
const SHARES_FILE: Concern = {
  key: 'shares-file',
  title: 'Shares a script with a test that needs a look',
  advice: 'Verified, but tests that load the same migrated script must be committed together.',
};
/** The warnings that a large run has many of. */
const WARNINGS: Partial<Record<string, Reason>> = {
  'baseline-unconfirmed': {
    title: "Its new baseline may differ from WebKit's text",
    advice: 'Have run-webkit-tests confirm or rewrite it.',
  },
  'helper-copied': {
    title: 'Loads a migrated copy of a shared script',
    advice: 'Commit the copy with the test. It goes when the last page that loads the original is migrated.',
  },
  'stale-baseline': {
    title: 'Migrated earlier, and its baseline is stale',
    advice: 'The test fails until a verified run settles the baseline, or you regenerate it.',
  },
  'baseline-outdated': {
    title: 'Its baseline does not match its checks',
    advice: 'The old test fails as it stands, so values beside that line are not pinned. Read the diff.',
  },
  'no-baseline': {
    title: 'Has no baseline',
    advice: 'Text that the old test only printed is not checked. Read the diff.',
  },
};

/** These only tell what was done. */
const HARMLESS_WARNINGS = new Set(['helper-restored', 'helper-copy-kept']);

/** Returns the judge of this run's pages. A page is safe only if it can be committed as it is, on its own. */
export function createTriage(pages: readonly PageResult[]): (page: PageResult) => Triage {
  const doubtful = pages.filter((page) => page.status === 'completed' && concernsOf(page).length > 0);
  const doubtfulFiles = new Set(doubtful.flatMap(modifiedFiles));

  return (page) => {
    if (page.status === 'skipped' && !page.verification && concernsOf(page).length === 0)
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
    concerns.push({ key, title: DOUBT_TITLES[key], advice: DOUBT_ADVICE[key] ?? UNVERIFIED_ADVICE, note });
  }
  if (isVerified(page) && !(page.ledger && page.verification?.paired)) concerns.push(NO_LEDGER);
  if (page.rebaseline || page.changes.some((change) => change.action === 'keep')) {
    const stillFails = page.verification?.after?.verdict === 'fail';
    concerns.push({ ...STALE_BASELINE, note: stillFails ? 'Fails before and after: needs a new baseline' : undefined });
  }
  if (page.expectations?.some(({ advice }) => advice)) concerns.push(EXPECTATION);
  for (const { code, message } of page.warnings) {
    if (HARMLESS_WARNINGS.has(code)) continue;
    const reason = WARNINGS[code] ?? { title: `Warning: ${code}`, advice: 'Open the test to read the warning.' };
    concerns.push({ key: `warning:${code}`, ...reason, note: message });
  }
  return concerns;
}

function modifiedFiles(page: PageResult): string[] {
  return page.changes.filter((change) => change.action === 'modify').map((change) => change.path);
}

function verifiedNote({ form, verification, neverRun }: PageResult): string {
  const checks = verification?.after?.checkCount;
  return ['Verified', form, checks !== undefined && countOf(checks, 'check'), neverRun && 'never run']
    .filter(Boolean)
    .join(' · ');
}
