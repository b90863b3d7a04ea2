import type { Guarantee, IncidentalKind } from '../../model/ledger.js';
import type { Excerpt } from '../excerpt.js';
import type { JsonPage, JsonWarning } from '../json-format.js';
import type { Outcome, ReviewReason } from '../triage.js';

export type { Outcome };

/** JSON that is deflated and in base64. The browser unpacks it only for the page that is opened. */
export type Packed<T> = string & { readonly content?: T };

/** Everything that the HTML page knows. */
export interface ReportData {
  note: string;
  interruptedNote: string | null;
  /** What to do next, each with its commands. */
  advice: { text: string; commands: string[] }[];
  warnings: JsonWarning[];
  reasons: Record<string, ReviewReason>;
  pages: PageEntry[];
  /** How many skipped files `pages` leaves out. */
  unlisted: number;
  /** Each changed file once, however many pages load it. */
  comparisons: Packed<Comparison>[];
}

/** What the list, the search and the overview need. */
export interface PageEntry {
  path: string;
  directory: string;
  outcome: Outcome;
  /** Keys of `ReportData.reasons`. */
  reasons: string[];
  /** More such keys, for facts that have no say in the outcome. */
  marks: string[];
  /** One line on why the page has its outcome. */
  note: string;
  /** The files that were written or deleted. */
  files: string[];
  /** Pages with the same number share a rewritten script, and must be committed together. */
  unit: number;
  detail: Packed<PageDetail>;
}

export interface PageDetail {
  page: Omit<JsonPage, 'ledger'>;
  ledger: LedgerLine[] | null;
  excerpt: Excerpt | null;
  /** For each of `page.listDifferences`, the lines of its diff. */
  listDiffs: string[][];
  /** For each of `page.files`, its place in `ReportData.comparisons`. */
  comparisons: (number | null)[];
}

export interface LedgerLine {
  line: number;
  text: string;
  guarantee: Guarantee;
  /** Set where the guarantee is `incidental`. */
  kind?: IncidentalKind;
  /** Why the line needs a pin, as `file:line` and what the browser decides there. */
  cause?: string;
  /** What printed it, as `file:line`. */
  site?: string;
  /** The code that guarantees it. */
  heldBy?: [file: string, line: number, column: number, endLine: number, endColumn: number];
}

export interface Comparison {
  before: string[];
  after: string[];
  /** Pairs of an old and a new line index, ascending, where the lines differ in indentation at most. */
  matches: [number, number][];
}
