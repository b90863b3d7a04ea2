/** A stretch of a file. Lines and columns count from 1, and the end is the place after the last character. */
export interface Span {
  /** Absolute path. In the migrated files it is the path that was read, also where a helper gets a copy. */
  file: string;
  line: number;
  column: number;
  endLine: number;
  endColumn: number;
}

/** What keeps a line of the old baseline from changing unnoticed. */
export const GUARANTEES = {
  constant: 'Constant text on a path that always runs.',
  assertion: 'The check is an assertion.',
  value: 'An assertion holds the value against the text of the baseline.',
  pin: 'An assertion holds that this code runs as often, and in the order, that the baseline shows.',
  completion: 'The test cannot end without getting here.',
  failure: 'The baseline records a failure. The new page fails here too, until the bug is fixed.',
  runner: 'The runner prints this line, and the new baseline keeps it.',
} as const;
export type Guarantee = keyof typeof GUARANTEES;

/** One line of the old baseline. Blank lines have no row. */
export interface LedgerRow {
  /** Its number in the baseline, from 1. */
  line: number;
  text: string;
  guarantee: Guarantee;
  /** What printed it, in the old files. Left out for the page's own text and the harness's closing lines. */
  site?: Span;
  /** The code that guarantees it, in the migrated files. */
  heldBy?: Span;
}

/** A check of the old files, and what it became. */
export interface CheckPair {
  /** The call of a `should…` function. */
  site: Span;
  /** Each time that the old check runs, an assertion runs with this code on its stack. */
  counterpart: Span;
  /** The assertions that it may call, such as `assert_equals`. Empty where it rightly calls none. */
  assertions: string[];
}

export interface Ledger {
  /** Whether the page has a baseline. Without one there are no rows, and the page is held to printing no FAIL. */
  hasBaseline: boolean;
  rows: LedgerRow[];
  /** Every check of the page and its helpers, whether or not the baseline shows it. */
  pairs: CheckPair[];
  /** Assertions that no check stands behind. Each runs at least once in a passing run of the migrated page. */
  pins: Span[];
}
