import type { Warning } from '../model/migration.js';
import type { Plan } from './plan.js';

/** A reviewer reads a list of up to this many lines as the test's own. */
const MAX_LINES_READ = 8;

/** What a reviewer should know of a page that is migrated all the same. */
export function warningsOf({ account, inlinings }: Plan): Warning[] {
  const { evidence, tallies, pinned, pageText } = account;
  const warnings: Warning[] = [];
  if (evidence.outdatedLine)
    warnings.push({
      code: 'baseline-outdated',
      message: `Line ${evidence.outdatedLine.number} of the baseline is not what its check prints, so the old test fails as it stands.`,
    });
  const longest = Math.max(
    pageText.lines?.length ?? 0,
    ...tallies.map(({ kind, entries }) => (kind === 'list' ? new Set(entries.map(({ text }) => text)).size : 0)),
    ...[...pinned.values()].map((pin) => ('whole' in pin ? pin.whole.split('\n').length : 0)),
  );
  if (longest > MAX_LINES_READ)
    warnings.push({
      code: 'holds-dump',
      message: `The page now has ${longest} lines of its baseline as a list. After a change that is meant, --update-pins rewrites them.`,
    });
  if (inlinings.evaluates)
    warnings.push({
      code: 'added-eval',
      message: 'The page builds the code of a check while it runs, so that string is still evaluated.',
    });
  return warnings;
}
