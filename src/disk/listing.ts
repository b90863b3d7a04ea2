import fs from 'node:fs';
import path from 'node:path';
import { withoutExtension } from './paths.js';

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

/** The names in folders that are asked about again and again. Each is read once, so later changes do not show. */
export class Listings {
  private readonly folders = new Map<string, Map<string, string[]>>();

  /** The files beside `page` that have its name with this `suffix`, and any extension. */
  namesakesOf(page: string, suffix = ''): string[] {
    const folder = path.dirname(page);
    let byStem = this.folders.get(folder);
    if (!byStem) {
      this.folders.set(folder, (byStem = new Map()));
      for (const name of namesIn(folder)) {
        const key = withoutExtension(name);
        byStem.set(key, [...(byStem.get(key) ?? []), name]);
      }
    }
    return (byStem.get(path.basename(withoutExtension(page)) + suffix) ?? []).map((name) => path.join(folder, name));
  }
}
