import type { Caution, TestForm } from '../model/migration.js';
import type { RefusalCode } from '../model/refusals.js';
import type { FileChange, PageResult, RunResult } from '../model/result.js';
import type { DoubtCode, PageRun, Verification } from '../model/verification.js';
import type { Totals } from './totals.js';

/** The format of `--report FILE.json`. docs/reports.md describes each field. */
export interface JsonReport {
  version: 1;
  cwd: string;
  mode: RunResult['mode'];
  runner: NonNullable<RunResult['runner']> | null;
  interrupted: boolean;
  durationMs: number;
  totals: Totals;
  warnings: JsonWarning[];
  pages: JsonPage[];
}

export interface JsonPage {
  path: string;
  status: PageResult['status'];
  skipReason: NonNullable<PageResult['skipReason']> | null;
  refusal: JsonRefusal | null;
  form: TestForm | null;
  caution: Caution | null;
  verification: JsonVerification | null;
  rebaseline: string | null;
  warnings: JsonWarning[];
  files: JsonFile[];
}

export interface JsonRefusal {
  code: RefusalCode;
  message: string;
  remedy: string;
  file: string;
  line: number;
  column: number;
  lineText: string;
}

export interface JsonWarning {
  code: string;
  message: string;
  file: string | null;
}

export interface JsonFile {
  path: string;
  action: FileChange['action'];
  appliedTo: string | null;
}

export interface JsonVerification {
  status: Verification['status'];
  reason: string | null;
  doubt: DoubtCode | null;
  before: JsonRun | null;
  after: JsonRun | null;
}

export interface JsonRun {
  verdict: PageRun['verdict'];
  checkCount: number | null;
  error: string | null;
  results: { name: string; passed: boolean; message: string | null }[];
}
