import type { LedgerRow, Unreached } from './ledger.js';
import type { Caution, Refusal, TestForm, Warning } from './migration.js';
import type { Expectation, ProjectName } from './project.js';
import type { Program, RunnerName, Verification } from './verification.js';

export interface FileChange {
  /** `keep` is a baseline that stays although the page changed. */
  action: 'modify' | 'create' | 'delete' | 'keep';
  /** Absolute path in the input tree. */
  path: string;
  /** Absolute path that was written or deleted. Left out where the change was only planned. */
  appliedTo?: string;
  /** Set by a recheck, for a change that was made before the run. */
  isEarlier?: boolean;
  /** Contents, kept only where a diff or a report needs them. */
  before?: Uint8Array;
  after?: Uint8Array;
}

/** A list in a migrated page that is not what a run of the page gave. Each item is spelt as a literal. */
export interface ListDifference {
  /** The place of the assertion, in the new files. */
  file: string;
  line: number;
  column: number;
  expected: string[];
  actual: string[];
}

/** Why `--recheck` or `--update-pins` had nothing to do for a page. */
export type ReviewSkipReason = 'not-migrated' | 'no-pins' | 'up-to-date';

export interface PageResult {
  /** Absolute path. */
  path: string;
  status: 'completed' | 'skipped' | 'failed';
  skipReason?: 'not-js-test' | 'already-migrated' | 'generated' | 'imported' | 'git-ignored' | ReviewSkipReason;
  /** Set for every failed page. */
  refusal?: Refusal;
  form?: TestForm;
  caution?: Caution;
  /** Left out where verification was off or the page did not get that far. */
  verification?: Omit<Verification, 'baseline' | 'transcript'>;
  /** For a mismatch, the lists that differ. */
  listDifferences?: ListDifference[];
  /** The command that regenerates a baseline that was kept. */
  rebaseline?: string;
  /** A row for each line of the old baseline. Here `heldBy` names a helper's copy, where the page loads one. */
  ledger?: LedgerRow[];
  /** The pins that stand for no line. */
  unreached?: Unreached[];
  /** The lines of the tree's expectation files that cover a completed page. */
  expectations?: Expectation[];
  /** Set where those lines skip the page on every platform. */
  neverRun?: boolean;
  /** What keeps a completed page from moving to web-platform-tests. */
  wptBlockers?: string[];
  warnings: Warning[];
  changes: FileChange[];
}

/** The pages of one tree that still need a new baseline. */
export interface RebaselineList {
  /** Absolute path of the list, which has one test a line. */
  file: string;
  /** Has the tree's own runner write the baselines of the list. */
  command: string;
  /** Absolute paths. */
  pages: string[];
}

/** The one result that feeds the terminal, the diff, the JSON and the HTML page. */
export interface RunResult {
  /** Paths are shown relative to this folder. */
  cwd: string;
  /** Left out for a migration. */
  task?: 'recheck' | 'update-pins';
  mode: 'in-place' | 'output-dir' | 'dry-run';
  /** Whose tree the pages are in. Where they are in several, the first. */
  project?: ProjectName;
  runner?: RunnerName;
  /** What ran the pages. */
  program?: Program;
  rebaselineLists?: RebaselineList[];
  interrupted: boolean;
  durationMs: number;
  /** Sorted by path. */
  pages: PageResult[];
  warnings: Warning[];
}

export interface Progress {
  phase: 'migrate' | 'verify' | 'write';
  done: number;
  total: number;
}
