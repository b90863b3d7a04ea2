import type { Colors } from 'picocolors/types.js';
import { groupBy } from '../model/collections.js';
import { describeFolders } from './folders.js';
import { reportPath } from './paths.js';
import { printable } from './terminal-text.js';
import { countOf } from './wording.js';

/** A list with more entries than this is shortened. */
const MOST_ENTRIES = 10;

export interface SummaryList {
  heading: string;
  tone: 'green' | 'yellow' | 'red' | 'dim';
  /** How many entries it has, whether or not `lines` shows them all. */
  count: number;
  lines: string[];
  showEmpty?: boolean;
}

interface HasPath {
  path: string;
}

/** How one summary shows paths and long lists. */
export class SummaryView {
  /** Whether --verbose would have printed more. */
  hasShortened = false;

  constructor(
    readonly cwd: string,
    readonly colors: Colors,
    private readonly verbose: boolean,
  ) {}

  name(file: string): string {
    return printable(reportPath(this.cwd, file));
  }

  entry(file: string, note?: string): string {
    return this.name(file) + (note ? ` (${printable(note)})` : '');
  }

  /** Asks whether to shorten a list of `count` entries, and remembers a yes. */
  shortens(count: number, most = MOST_ENTRIES): boolean {
    const isLong = !this.verbose && count > most;
    this.hasShortened ||= isLong;
    return isLong;
  }

  /** Where the files lie. */
  folders(files: HasPath[], most?: number): string {
    return describeFolders(
      files.map(({ path }) => reportPath(this.cwd, path)),
      most,
    );
  }

  /** A line for each file, or else their folders. */
  files<File extends HasPath>(files: File[], noteOn?: (file: File) => string | undefined): string[] {
    if (this.shortens(files.length)) return [`In ${this.folders(files)}`];
    return files.map((file) => this.entry(file.path, noteOn?.(file)));
  }

  /** The first entries, and how many follow. */
  first(entries: string[][], most = MOST_ENTRIES, noun?: string): string[] {
    if (!this.shortens(entries.length, most)) return entries.flat();
    const rest = entries.length - most;
    return [...entries.slice(0, most).flat(), `… and ${noun ? countOf(rest, `more ${noun}`) : `${rest} more`}`];
  }
}

export function largestGroupsFirst<Item, Key>(items: Item[], keyOf: (item: Item) => Key): [Key, [Item, ...Item[]]][] {
  const groups = [...groupBy(items, keyOf)] as [Key, [Item, ...Item[]]][];
  return groups.sort(([, a], [, b]) => b.length - a.length);
}

export function indented(lines: string[]): string[] {
  return lines.map((line) => `  ${line}`);
}
