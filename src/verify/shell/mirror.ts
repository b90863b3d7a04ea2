import fs from 'node:fs';
import path from 'node:path';
import { isDocument, isInside, withoutExtension } from '../../disk/paths.js';

/** Other tests and their baselines get a link only when a page names them. In a larger folder, so does every file. */
const MOST_LINKS = 2000;
const BASELINE = /^(.*)-expected(-mismatch)?\.\w+$/;
const BETWEEN_NAMES = /[\s"'`/\\=()<>,;?#]+/;

interface Folder {
  /** When the tree's folder had last changed, as of the last look. */
  changed?: number;
  /** The entries that have been dealt with. */
  seen: Set<string>;
  /** Those of them that get a link only when a page names them. */
  deferred: Set<string>;
}

/**
 * A view of a tree in which some files have other bytes. Only the folders above those files are real. Everything else
 * in them is a link into the tree, so the cost does not depend on the tree's size.
 */
export class Mirror {
  /** The real folders, by their path in the tree. */
  private readonly folders = new Map<string, Folder>();
  private placed: ReadonlyMap<string, Uint8Array> = new Map();

  constructor(
    private readonly root: string,
    readonly home: string,
  ) {}

  /** Shows the tree with `files` laid over it. `sources` is the text in which the page names what else it loads. */
  show(files: ReadonlyMap<string, Uint8Array>, sources: Buffer[]): void {
    for (const file of this.placed.keys()) {
      if (files.has(file)) continue;
      fs.rmSync(this.pathOf(file), { force: true });
      if (fs.existsSync(file)) this.link(file, false);
      else this.folders.get(path.dirname(file))?.seen.delete(path.basename(file));
    }
    const placed = new Map([...files].filter(([file]) => isInside(this.root, file)));
    for (const [file, bytes] of placed) {
      const known = this.placed.get(file);
      if (known && Buffer.compare(known, bytes) === 0) continue;
      this.vacate(file);
      // Refuses to write through a link.
      fs.writeFileSync(this.pathOf(file), bytes, { flag: 'wx' });
    }
    this.placed = placed;
    const names = new Set(sources.flatMap((source) => source.toString().split(BETWEEN_NAMES)));
    for (const [folder, state] of this.folders) {
      this.refresh(folder, state);
      if (state.deferred.size === 0) continue;
      for (const name of names) if (state.deferred.delete(name)) this.link(path.join(folder, name), false);
    }
  }

  private pathOf(file: string): string {
    return path.join(this.home, path.relative(this.root, file));
  }

  /** Makes room for a real file or folder in place of a link. */
  private vacate(entry: string): void {
    const folder = path.dirname(entry);
    let state = this.folders.get(folder);
    if (!state) {
      if (folder !== this.root) this.vacate(folder);
      fs.mkdirSync(this.pathOf(folder), { recursive: true });
      this.folders.set(folder, (state = { seen: new Set(), deferred: new Set() }));
    }
    state.seen.add(path.basename(entry));
    state.deferred.delete(path.basename(entry));
    if (fs.lstatSync(this.pathOf(entry), { throwIfNoEntry: false })) fs.unlinkSync(this.pathOf(entry));
  }

  /** The tree gains files while a run writes its earlier pages. */
  private refresh(folder: string, state: Folder): void {
    const changed = fs.statSync(folder, { throwIfNoEntry: false })?.mtimeMs;
    if (changed === undefined || changed === state.changed) return;
    state.changed = changed;
    const entries = fs.readdirSync(folder, { withFileTypes: true });
    const tests = new Set(entries.map(({ name }) => BASELINE.exec(name)?.[1]));
    const isOfATest = (name: string): boolean =>
      BASELINE.test(name) || (isDocument(name) && tests.has(withoutExtension(name)));
    const isLarge = entries.filter(({ name }) => !isOfATest(name)).length > MOST_LINKS;
    for (const entry of entries.filter(({ name }) => !state.seen.has(name))) {
      state.seen.add(entry.name);
      if (entry.isFile() && (isLarge || isOfATest(entry.name))) state.deferred.add(entry.name);
      else this.link(path.join(folder, entry.name), entry.isDirectory());
    }
  }

  /** On Windows only a folder can be linked without a privilege. */
  private link(file: string, isFolder: boolean): void {
    if (process.platform === 'win32' && !isFolder) fs.cpSync(file, this.pathOf(file), { recursive: true });
    else fs.symlinkSync(file, this.pathOf(file), 'junction');
  }
}
