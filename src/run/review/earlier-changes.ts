import { isFile } from '../../disk/paths.js';
import { readForSearch } from '../../disk/read-file.js';
import type { FileChange } from '../../model/result.js';
import type { History } from '../../verify/git.js';
import { sameText } from '../../write/same-text.js';
import type { OldVersion } from './old-versions.js';

/**
 * How a page, what it loads and its baselines differ from the old version, as if one run had made the whole change.
 * `settled` is what this run does to baselines.
 */
export function changesSince(old: OldVersion, history: History, settled: FileChange[]): FileChange[] {
  const { revision, files, oldFiles, baselinePaths } = old;
  const byPath = new Map(settled.map((change) => [change.path, change]));
  return [...new Set([...files.keys(), ...baselinePaths, ...byPath.keys()])].flatMap((path): FileChange[] => {
    const latest = byPath.get(path);
    if (latest?.action === 'keep') return [latest];
    const before = oldFiles.get(path) ?? history.read(revision, path);
    const after = latest ? latest.after : (files.get(path) ?? (isFile(path) ? readForSearch(path) : undefined));
    if (before && after ? sameText(before, after) : before === after) return [];
    const action = !before ? 'create' : after ? 'modify' : 'delete';
    return [{ action, path, before, after, ...(latest ? { appliedTo: latest.appliedTo } : { isEarlier: true }) }];
  });
}
