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
  incidental: 'Nothing holds this line. The row says which kind of incidental line it is.',
} as const;
export type Guarantee = keyof typeof GUARANTEES;

/** The closed list of lines that a migrated test does not hold. */
export const INCIDENTAL_KINDS = {
  wording: "The browser's wording of an exception or a rejection. Its name is held.",
  input: "The test's own input, echoed: its file name, a loop counter, a literal, the point that it clicks.",
  narration: 'Constant text that is no verdict, and runs whenever a held line or the end of the test does.',
  repeated: 'A value that an assertion beside it already holds.',
  prose: "The page's own prose and fixtures, and what the harness says of itself.",
  ending: 'The place of TEST COMPLETE, and a second call of the callback that ends the test.',
} as const;
export type IncidentalKind = keyof typeof INCIDENTAL_KINDS;

/** Why a line needs a pin: a place in the old files, and what the browser decides there. */
export interface Cause {
  /** Absolute path. */
  file: string;
  line: number;
  /** Reads on from the place, as in "prints `location.hash`". */
  text: string;
}

/** One line of the old baseline. Blank lines have no row. */
export interface LedgerRow {
  /** Its number in the baseline, from 1. */
  line: number;
  text: string;
  guarantee: Guarantee;
  /** Set where the guarantee is `incidental`. */
  kind?: IncidentalKind;
  /** Set where it is `value` or `pin`. */
  cause?: Cause;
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

/** Code that printed nothing in the old run, and that now fails the test if it runs. */
export interface Unreached {
  heldBy: Span;
  cause: Cause;
}

export interface Ledger {
  /** Whether the page has a baseline. Without one there are no rows, and the page is held to printing no FAIL. */
  hasBaseline: boolean;
  rows: LedgerRow[];
  /** Every check of the page and its helpers, whether or not the baseline shows it. */
  pairs: CheckPair[];
  /** Assertions that no check stands behind. Each runs at least once in a passing run of the migrated page. */
  pins: Span[];
  unreached?: Unreached[];
}
