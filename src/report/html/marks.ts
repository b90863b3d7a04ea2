import type { PageResult } from '../../model/result.js';
import type { ReviewReason } from '../triage.js';

/** Facts about a page that the list can be filtered by, although they have no say in its outcome. */
export function marksOf({ expectations = [], neverRun, wptBlockers }: PageResult): Record<string, ReviewReason> {
  const marks: Record<string, ReviewReason> = {};
  if (expectations.length > 0) marks.expected = { title: 'Covered by an expectation', advice: '' };
  if (neverRun) marks['never-run'] = { title: 'Never run', advice: 'Skipped on every platform.' };
  if (wptBlockers?.length === 0)
    marks['wpt-ready'] = {
      title: 'Ready to move',
      advice: 'Needs no test shell, and nothing else that the export cannot mend.',
    };
  for (const blocker of wptBlockers ?? [])
    marks[`wpt-blocker:${blocker}`] = { title: `Held back by ${blocker}`, advice: '' };
  return marks;
}
