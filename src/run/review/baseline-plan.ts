import { isFile } from '../../disk/paths.js';
import { readForSearch } from '../../disk/read-file.js';
import type { Warning } from '../../model/migration.js';
import type { PlannedChange } from '../../write/destination.js';
import { sameText } from '../../write/same-text.js';
import type { BaselinePlan } from '../baselines/changes.js';
import { isJsTestBaseline } from '../baselines/stale.js';
import type { OldVersion } from './old-versions.js';

/**
 * What is left of a migration's plan for the baselines, when the page is rechecked. Those that still have the text of
 * js-test.js are dealt with. One that was written for the migrated page may come from a better runner, so it stays.
 */
export function planForRecheck(plan: BaselinePlan, { oldFiles }: OldVersion): BaselinePlan {
  const isSettled = (file: string): boolean => {
    if (!isFile(file)) return false;
    const [bytes, before] = [readForSearch(file), oldFiles.get(file)];
    return !isJsTestBaseline(bytes) && !(before && sameText(before, bytes));
  };
  const changes = plan.changes.filter((change) => !isSettled(change.path));
  const settled = plan.changes.filter((change) => !changes.includes(change));
  const isDone = settled.length > 0 && changes.every(({ action }) => action !== 'keep');
  const isOpen = ({ file }: Warning): boolean => (file ? !isSettled(file) : !isDone);
  return {
    changes,
    warnings: [...plan.warnings.filter(isOpen), ...(plan.rebaseline ? [] : settled.flatMap(differenceWarning))],
    rebaseline: isDone ? undefined : plan.rebaseline,
  };
}

function differenceWarning({ action, path: file, after }: PlannedChange): Warning[] {
  if (action === 'keep' || (after && sameText(after, readForSearch(file)))) return [];
  const message = after
    ? "The page now prints something else than this baseline. Regenerate it with your runner's --reset-results."
    : 'The page passes, and would fail against this baseline. Delete it.';
  return [{ code: 'baseline-changed', file, message }];
}
