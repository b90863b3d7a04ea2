import type { FileChange, RunResult } from '../model/result.js';
import { rebaselineAdvice } from './advice.js';
import { isBaseline, uniqueChanges } from './changes.js';
import { indented, type SummaryList, type SummaryView } from './summary-view.js';
import { printable } from './terminal-text.js';

/** The lists of what changed besides the pages. */
export function fileLists(result: RunResult, view: SummaryView): SummaryList[] {
  const { pages } = result;
  const completed = new Set(pages.filter((page) => page.status === 'completed').map((page) => page.path));
  const changes = uniqueChanges(pages).filter((change) => !completed.has(change.path));
  const [baselines, others] = [changes.filter(isBaseline), changes.filter((change) => !isBaseline(change))];
  const having = (some: FileChange[], ...actions: FileChange['action'][]): FileChange[] =>
    some.filter(({ action }) => actions.includes(action));
  const listOf = (heading: string, tone: SummaryList['tone'], some: FileChange[]): SummaryList => ({
    heading,
    tone,
    count: some.length,
    lines: view.files(some, ({ action }) => (action === 'create' ? 'new' : undefined)),
  });
  const deletions = (noun: string, some: FileChange[]): SummaryList[] => {
    const isDone = (change: FileChange): boolean => change.appliedTo !== undefined || change.isEarlier === true;
    const deleted = having(some, 'delete');
    const planned = deleted.filter((change) => !isDone(change));
    return [
      listOf(`${noun} deleted`, 'green', deleted.filter(isDone)),
      listOf(`${noun} that would be deleted`, 'yellow', planned),
    ];
  };
  const kept = listOf('Baselines kept', 'yellow', having(baselines, 'keep'));
  const rebaseline = rebaselineAdvice(result);
  if (rebaseline) kept.lines.push(rebaseline.text, ...indented(rebaseline.commands.map(printable)));
  return [
    listOf(
      `Scripts and frames ${result.task === 'update-pins' ? 'updated' : 'migrated'}`,
      'green',
      having(others, 'modify', 'create'),
    ),
    ...deletions('Copies of helpers', others),
    listOf('Baselines regenerated', 'green', having(baselines, 'modify', 'create')),
    ...deletions('Baselines', baselines),
    kept,
  ];
}
