import path from 'node:path';
import { namesIn, pathsMatching } from '../disk/listing.js';
import { isInside, withoutExtension } from '../disk/paths.js';
import { PROJECTS } from '../project/projects.js';

/** A folder below a mirror, with the names in it. */
interface Listing {
  folder: string;
  names: Set<string>;
}

/** Chromium's mirrors include WebKit's. A copy matters wherever it lies, so the project has no say here. */
const MIRRORS = [...new Set(Object.values(PROJECTS).flatMap((project) => project.baselineMirrors))];

/**
 * Finds the copies of a page's baselines under `platform/` and its like. A tree can have thousands of such mirrors,
 * so each folder is looked for only in those that have its parent, and is listed once.
 */
export class BaselineCopies {
  private readonly listings = new Map<string, Listing[]>();

  constructor(private readonly root: string) {}

  /** Absolute paths. */
  of(page: string, suffixes = ['-expected.txt']): string[] {
    const stem = path.basename(withoutExtension(page));
    return this.mirrorsOf(path.dirname(page)).flatMap(({ folder, names }) =>
      suffixes.filter((suffix) => names.has(stem + suffix)).map((suffix) => path.join(folder, stem + suffix)),
    );
  }

  private mirrorsOf(folder: string): Listing[] {
    let listings = this.listings.get(folder);
    if (!listings) {
      listings = this.foldersMirroring(folder).map((each) => ({ folder: each, names: new Set(namesIn(each)) }));
      this.listings.set(folder, listings);
    }
    return listings;
  }

  private foldersMirroring(folder: string): string[] {
    if (folder === this.root) return MIRRORS.flatMap((pattern) => pathsMatching(this.root, pattern));
    const [parent, name] = [path.dirname(folder), path.basename(folder)];
    if (parent === folder || !isInside(this.root, folder)) return [];
    return this.mirrorsOf(parent)
      .filter(({ names }) => names.has(name))
      .map((listing) => path.join(listing.folder, name));
  }
}
