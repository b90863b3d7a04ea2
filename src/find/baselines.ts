import fs from 'node:fs';
import path from 'node:path';

function subfolders(folder: string): string[] {
  try {
    return fs
      .readdirSync(folder, { withFileTypes: true })
      .filter((entry) => entry.isDirectory())
      .map((entry) => path.join(folder, entry.name))
      .sort();
  } catch {
    return [];
  }
}

/** The folders that mirror a tree to hold the baselines of one platform, flag or virtual suite. */
export function baselineMirrors(root: string): string[] {
  const configurations = ['platform', 'flag-specific'].flatMap((name) => subfolders(path.join(root, name)));
  return [
    ...configurations,
    ...[root, ...configurations].flatMap((folder) => subfolders(path.join(folder, 'virtual'))),
  ];
}
