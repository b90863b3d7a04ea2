import type { Ledger } from './ledger.js';
import type { RefusalCode } from './refusals.js';

/** A place in a file. Lines and columns count from 1. */
export interface Location {
  file: string;
  line: number;
  column: number;
  /** The text of that line, without its line end. */
  lineText: string;
}

/** Why a page was left untouched. */
export interface Refusal extends Location {
  code: RefusalCode;
  message: string;
  /** What to do about this very cause. Without it, `REFUSALS` has the remedy for the code. */
  remedy?: string;
  /** The line of the baseline that could not be held, where the place above is in the code. */
  baselineLine?: Location;
}

export interface Warning {
  code: string;
  message: string;
  file?: string;
}

export type TestForm = 'test' | 'async_test' | 'promise_test' | 'worker';

/** Plans from the most readable to the most literal. Verification tries them in this order. */
export const CAUTIONS = ['natural', 'isolated', 'literal'] as const;
export type Caution = (typeof CAUTIONS)[number];

export interface FileEdit {
  /** Absolute path of the file that was read. */
  path: string;
  before: Uint8Array;
  after: Uint8Array;
}

export interface PageRequest {
  /** Absolute path of the page. */
  path: string;
  /** Absolute path of the test tree's root, the folder that holds `resources/`. */
  root: string;
  /** The bytes of a file, or undefined where there is none. Migration reads nothing by itself. */
  read: (path: string) => Uint8Array | undefined;
  caution?: Caution;
  /** Nobody will read the ledger's rows, so they may be left out. */
  dropsRows?: boolean;
  /** Helpers that the page must load under another name in the same folder: old path to new path. */
  copies?: ReadonlyMap<string, string>;
  /** Absolute path of the baseline that counts. Default: the `-expected.txt` beside the page. */
  baseline?: string;
  /** Absolute paths of the other copies of the page's baseline, such as those under `platform/`. */
  baselineCopies?: readonly string[];
  /** Puts the support functions into the page, for a caller that writes no other file. */
  inlinesSupport?: boolean;
}

export interface MigratedPage {
  status: 'migrated';
  form: TestForm;
  /** The page first, then each script or frame of it that has to change. */
  edits: FileEdit[];
  warnings: Warning[];
  ledger?: Ledger;
  /** The tree's support file, where the page loads it. Its bytes are the same for every page. */
  support?: { path: string; bytes: Uint8Array };
  /** Set where the ledger has `runner` rows: why the page must stay as it is, unless it gets a baseline that has them. */
  needsBaseline?: Refusal;
}

export type PageMigration =
  | MigratedPage
  | { status: 'skipped'; reason: 'not-js-test' | 'already-migrated' }
  | { status: 'declined'; refusal: Refusal };
