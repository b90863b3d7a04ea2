import type { Caution, Refusal, TestForm, Warning } from './migration.js';
import type { Verification } from './verification.js';

export interface FileChange {
  /** `keep` is a baseline that stays although the page changed. */
  action: 'modify' | 'create' | 'delete' | 'keep';
  /** Absolute path in the input tree. */
  path: string;
  /** Absolute path that was written or deleted. Left out where the change was only planned. */
  appliedTo?: string;
  /** Contents, kept only where a diff or a report needs them. */
  before?: Uint8Array;
  after?: Uint8Array;
}

export interface PageResult {
  /** Absolute path. */
  path: string;
  status: 'completed' | 'skipped' | 'failed';
  skipReason?: 'not-js-test' | 'already-migrated';
  /** Set for every failed page. */
  refusal?: Refusal;
  form?: TestForm;
  caution?: Caution;
  /** Left out where verification was off or the page did not get that far. */
  verification?: Omit<Verification, 'baseline'>;
  /** The command that regenerates a baseline that was kept. */
  rebaseline?: string;
  warnings: Warning[];
  changes: FileChange[];
}

/** The one result that feeds the terminal, the diff, the JSON and the HTML page. */
export interface RunResult {
  /** Paths are shown relative to this folder. */
  cwd: string;
  mode: 'in-place' | 'output-dir' | 'dry-run';
  runner?: 'browser' | 'chromium';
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
