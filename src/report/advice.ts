import type { RunResult } from '../model/result.js';
import { doubtOf, isUnverified } from './totals.js';
import { countOf, SHELL_ADVICE } from './wording.js';

/** The commands that write the baselines that are still needed: one a tree, and one for each page that no list can name. */
export function rebaselineAdvice({
  pages,
  mode,
  rebaselineLists = [],
}: RunResult): { text: string; commands: string[] } | undefined {
  const waiting = pages.filter((page) => page.rebaseline);
  if (waiting.length === 0) return undefined;
  const count = countOf(waiting.length, 'page');
  if (mode === 'dry-run') return { text: `${count} would need a new baseline.`, commands: [] };
  const listed = new Set(rebaselineLists.flatMap((list) => list.pages));
  const when = mode === 'output-dir' ? 'Once the results are in the tree, regenerate' : 'Regenerate';
  return {
    text: `${when} the baseline${waiting.length === 1 ? '' : 's'} of ${count} with:`,
    commands: [
      ...rebaselineLists.map((list) => list.command),
      ...waiting.flatMap((page) => (listed.has(page.path) ? [] : (page.rebaseline ?? []))),
    ],
  };
}

/** For pages that no run has looked at: those of --noverify, now or earlier. */
export function staleBaselineAdvice({ pages, mode }: RunResult): string | undefined {
  const stale = pages.filter(
    ({ status, verification, changes, warnings }) =>
      warnings.some(({ code }) => code === 'stale-baseline') ||
      (status === 'completed' && !verification && changes.some(({ action }) => action === 'keep')),
  );
  if (stale.length === 0) return undefined;
  const fact = `Stale baselines: ${countOf(stale.length, 'migrated page')} will fail against the text of js-test.js.`;
  // An earlier run's pages have a warning each, which says what is left to do.
  if (!stale.some((page) => page.status === 'completed')) return fact;
  return mode === 'in-place'
    ? `${fact} Before you commit, run again without --noverify: that verifies them against git, and deletes or rewrites the baselines.`
    : `${fact} Without --noverify, the baselines are deleted or rewritten too.`;
}

export function shellAdvice({ pages, runner }: RunResult): string | undefined {
  const couldHelp = pages.some(
    (page) =>
      page.refusal?.code === 'runner-output' || (page.verification && isUnverified(page) && doubtOf(page) !== 'flaky'),
  );
  return runner === 'browser' && couldHelp ? SHELL_ADVICE : undefined;
}
