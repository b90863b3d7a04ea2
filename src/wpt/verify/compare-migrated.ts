import type { Candidate, Verification } from '../../model/verification.js';
import { decode } from '../../read/encoding.js';
import { inconclusive } from '../../verify/compare/compare.js';
import { findDisagreement } from '../../verify/compare/disagreement.js';
import { toPageRun, verdictOf } from '../../verify/compare/observation.js';
import { pairChecks } from '../../verify/compare/pairing.js';
import type { RunPage } from '../../verify/judge.js';
import { readFrom, type Version } from '../../verify/site/version.js';

/** For a page that already uses testharness.js: it passes where it is, and each assertion that runs there still runs. */
export async function compareMigrated({ root, page, files, ledger }: Candidate, run: RunPage): Promise<Verification> {
  const [old, exported] = [new Map(), files].map((laid) => ({ root, page, files: laid })) as [Version, Version];
  const textIn = (version: Version) => (file: string) => decode(readFrom(version, file) ?? new Uint8Array()).text;
  const attempt = async (isFresh: boolean): Promise<Verification> => {
    const before = await run({ ...old, side: 'old', isFresh });
    if (verdictOf(before) !== 'pass')
      return inconclusive(['no-results', 'The page does not pass where it is now.'], before);
    const after = await run({ ...exported, side: 'new', isFresh });
    const claims = { ledger: ledger!, oldText: textIn(old), newText: textIn(exported) };
    // An assertion inside the support file counts for the one that called it, which may have been loosened.
    const checks = before.assertions.filter(({ stack: [frame] }) =>
      ledger!.pairs.some(({ site }) => site.file === frame?.file),
    );
    const { fault, isComplete } = pairChecks({ ...before, checks }, after, claims);
    const reason = findDisagreement(before, after, fault);
    const runs = { before: toPageRun(before), after: toPageRun(after) };
    return reason ? { status: 'mismatch', reason, ...runs } : { status: 'verified', paired: isComplete, ...runs };
  };
  // An earlier page or a busy machine may be to blame.
  const first = await attempt(false);
  return first.status === 'verified' ? first : attempt(true);
}
