import type { Excerpt } from '../excerpt.js';
import type { JsonPage, JsonWarning } from '../json-format.js';

/** What a reviewer has to do about a page. */
export type Outcome = 'safe' | 'look' | 'declined' | 'skipped';

/** JSON that is deflated and in base64. The browser unpacks it only for the page that is opened. */
export type Packed<T> = string & { readonly content?: T };

/** Everything that the HTML page knows. */
export interface ReportData {
  note: string;
  interruptedNote: string | null;
  warnings: JsonWarning[];
  reasons: Record<string, Reason>;
  pages: PageEntry[];
  /** Each changed file once, however many pages load it. */
  comparisons: Packed<Comparison>[];
}

export interface Reason {
  title: string;
  advice: string;
}

/** What the list, the search and the overview need. */
export interface PageEntry {
  path: string;
  directory: string;
  outcome: Outcome;
  /** Keys of `ReportData.reasons`. */
  reasons: string[];
  /** One line on why the page has its outcome. */
  note: string;
  /** The files that were written or deleted. */
  files: string[];
  detail: Packed<PageDetail>;
}

export interface PageDetail {
  page: JsonPage;
  excerpt: Excerpt | null;
  /** For each of `page.files`, its place in `ReportData.comparisons`. */
  comparisons: (number | null)[];
}

export interface Comparison {
  before: string[];
  after: string[];
  /** Pairs of an old and a new line index, ascending, where the lines differ in indentation at most. */
  matches: [number, number][];
}
