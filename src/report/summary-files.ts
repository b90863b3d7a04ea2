import type { FileChange, RunResult } from '../model/result.js';
import { rebaselineAdvice } from './advice.js';
import { isBaseline, uniqueChanges } from './changes.js';
import { entry, type SummaryList } from './summary-lists.js';
import { printable } from './terminal-text.js';

/** The lists of what changed besides the pages. */
export function fileLists(result: RunResult): SummaryList[] {
  const { pages, cwd } = result;
  const completed = new Set(pages.filter((page) => page.status === 'completed').map((page) => page.path));
  const changes = uniqueChanges(pages).filter((change) => !completed.has(change.path));
  const [baselines, others] = [changes.filter(isBaseline), changes.filter((change) => !isBaseline(change))];
  const entriesOf = (some: FileChange[], ...actions: FileChange['action'][]): string[][] =>
    some
      .filter(({ action }) => actions.includes(action))
      .map(({ path, action }) => entry(cwd, path, action === 'create' ? 'new' : undefined));
  const deletions = (noun: string, some: FileChange[]): SummaryList[] => {
    const [done, planned] = [some.filter((change) => change.appliedTo), some.filter((change) => !change.appliedTo)];
    return [
      { heading: `${noun} deleted`, tone: 'green', entries: entriesOf(done, 'delete') },
      { heading: `${noun} that would be deleted`, tone: 'yellow', entries: entriesOf(planned, 'delete') },
    ];
  };
  const rebaseline = rebaselineAdvice(result);
  return [
    { heading: 'Scripts and frames migrated', tone: 'green', entries: entriesOf(others, 'modify', 'create') },
    ...deletions('Copies of helpers', others),
    { heading: 'Baselines regenerated', tone: 'green', entries: entriesOf(baselines, 'modify', 'create') },
    ...deletions('Baselines', baselines),
    {
      heading: 'Baselines kept',
      tone: 'yellow',
      entries: entriesOf(baselines, 'keep'),
      footer: rebaseline && [rebaseline.text, ...rebaseline.commands.map((command) => `  ${printable(command)}`)],
    },
  ];
}
