import fs from 'node:fs';
import path from 'node:path';

/** The names in a folder, sorted. None where it is missing or cannot be read. */
export function namesIn(folder: string): string[] {
  try {
    return fs.readdirSync(folder).sort();
  } catch {
    return [];
  }
}

/** The paths below `root` that fit a pattern of the project table. A segment may start with `*`. */
export function pathsMatching(root: string, pattern: string): string[] {
  return pattern.split('/').reduce(
    (folders, segment) =>
      folders.flatMap((folder) =>
        segment.startsWith('*')
          ? namesIn(folder)
              .filter((name) => name.endsWith(segment.slice(1)))
              .map((name) => path.join(folder, name))
          : [path.join(folder, segment)].filter((file) => fs.existsSync(file)),
      ),
    [root],
  );
}
