import { REFUSALS } from '../model/refusals.js';
import type { PageResult } from '../model/result.js';
import type { DoubtCode } from '../model/verification.js';
import { isNote, needsLook } from './notes.js';
import { doubtOf, isMismatched, isUnverified, isVerified } from './totals.js';
import { countOf, MEND_ADVICE, SKIP_REASONS } from './wording.js';

/** What a reviewer has to do about a page. */
export type Outcome = 'safe' | 'look' | 'declined' | 'skipped';

export interface ReviewReason {
  title: string;
  advice: string;
}

export interface Triage {
  outcome: Outcome;
  reasons: Record<string, ReviewReason>;
  note: string;
  /** Set for a safe page that can only be committed along with one that needs a look. */
  waitsForOthers?: boolean;
}

interface Concern extends ReviewReason {
  key: string;
  note?: string;
}

const MISMATCH: Concern = {
  key: 'kept-mismatch',
  title: 'The two runs disagree',
  advice: MEND_ADVICE,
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
  title: 'Has an expectation that every run reads',
  advice: 'The line was written for the old test. The tool does not edit expectation files.',
};
const STALE_BASELINE: Concern = {
  key: 'stale-baseline',
  title: 'Needs a new baseline',
  advice: 'The test fails against a stale baseline. Regenerate it, and commit it with the test.',
};
const SHARES_FILE: Concern = {
  key: 'shares-file',
  title: 'Shares a script with a test that is not verified',
  advice: 'Verified, but tests that load the same migrated script must be committed together.',
};
/** The warnings that a large run has many of. */
const WARNINGS: Partial<Record<string, ReviewReason>> = {
  'baseline-unconfirmed': {
    title: "Its new baseline may differ from WebKit's text",
    advice: 'Have run-webkit-tests confirm or rewrite it.',
  },
  'holds-dump': {
    title: 'Holds a dump',
    advice: 'Read the text that is now in the page. When it has to change, run --update-pins.',
  },
  'added-eval': {
    title: 'Evaluates a string',
    advice: 'The code is put together at run time, so an eval stays. See whether plain code would do.',
  },
  'assertion-edited': {
    title: 'An assertion was edited by hand',
    advice: 'The runs agree. Only reading it can show that it still fails where the old test would.',
  },
  'baseline-trailing-blanks': {
    title: 'Asserts blanks at the end of a line',
    advice: 'They come from the baseline. Remove them if an editor added them there.',
  },
  'stale-baseline': {
    title: 'Migrated earlier, and its baseline is stale',
    advice: 'The test fails until a verified run deletes or rewrites the baseline, or you regenerate it.',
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

/** Returns the judge of this run's pages. A page is safe if it is verified, and has nothing that a reviewer must read. */
export function createTriage(pages: readonly PageResult[]): (page: PageResult) => Triage {
  const completed = pages.filter((page) => page.status === 'completed');
  const filesOfUnverified = new Set(completed.filter((page) => !isVerified(page)).flatMap(modifiedFiles));
  const filesToRead = new Set(completed.filter((page) => concernsOf(page).length > 0).flatMap(modifiedFiles));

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
    const shares = (files: Set<string>): boolean => modifiedFiles(page).some((file) => files.has(file));
    if (concerns.length === 0 && shares(filesOfUnverified)) concerns.push(SHARES_FILE);
    const [first] = concerns;
    if (!first) return { outcome: 'safe', reasons: {}, note: verifiedNote(page), waitsForOthers: shares(filesToRead) };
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
  // A new baseline would only record the mismatch.
  if (!isMismatched(page) && (page.rebaseline || page.changes.some((change) => change.action === 'keep'))) {
    const stillFails = page.verification?.after?.verdict === 'fail';
    concerns.push({ ...STALE_BASELINE, note: stillFails ? 'Fails before and after: needs a new baseline' : undefined });
  }
  if (page.expectations?.some(needsLook)) concerns.push(EXPECTATION);
  for (const { code, message } of page.warnings.filter((warning) => !isNote(warning))) {
    const reason = WARNINGS[code] ?? { title: `Warning: ${code}`, advice: 'Open the test to read the warning.' };
    concerns.push({ key: `warning:${code}`, ...reason, note: message });
  }
  return concerns;
}

export function modifiedFiles(page: PageResult): string[] {
  return page.changes.filter((change) => change.action === 'modify').map((change) => change.path);
}

function verifiedNote({ form, verification, neverRun }: PageResult): string {
  const checks = verification?.after?.checkCount;
  return ['Verified', form, checks !== undefined && countOf(checks, 'check'), neverRun && 'never run']
    .filter(Boolean)
    .join(' · ');
}
