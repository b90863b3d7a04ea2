import type { Cause, Guarantee, IncidentalKind, Span } from '../model/ledger.js';
import type { Caution, TestForm } from '../model/migration.js';
import type { ProjectName } from '../model/project.js';
import type { RefusalCode } from '../model/refusals.js';
import type { FileChange, ListDifference, PageResult, RunResult } from '../model/result.js';
import type { DoubtCode, PageRun, Verification } from '../model/verification.js';
import type { Totals } from './totals.js';

/** The format of `--report FILE.json`. docs/reports.md describes each field. */
export interface JsonReport {
  version: 1;
  cwd: string;
  task: NonNullable<RunResult['task']> | 'migrate';
  mode: RunResult['mode'];
  project: ProjectName | null;
  runner: NonNullable<RunResult['runner']> | null;
  program: { name: string; version: string | null } | null;
  interrupted: boolean;
  durationMs: number;
  totals: Totals;
  warnings: JsonWarning[];
  rebaselineLists: { file: string; command: string; pages: string[] }[];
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
  listDifferences: ListDifference[];
  safeToCommit: boolean;
  rebaseline: string | null;
  expectations: JsonExpectation[];
  neverRun: boolean;
  wptBlockers: string[] | null;
  warnings: JsonWarning[];
  files: JsonFile[];
  ledger: JsonLedgerRow[] | null;
}

export interface JsonLedgerRow {
  line: number;
  text: string;
  guarantee: Guarantee;
  kind: IncidentalKind | null;
  cause: Cause | null;
  site: Span | null;
  heldBy: Span | null;
}

export interface JsonExpectation {
  file: string;
  line: number;
  text: string;
  tags: string[];
  results: string[];
  advice: string | null;
  needsLook: boolean;
}

export interface JsonRefusal {
  code: RefusalCode;
  message: string;
  remedy: string;
  file: string;
  line: number;
  column: number;
  lineText: string;
  baselineLine: { file: string; line: number; lineText: string } | null;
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
  isEarlier: boolean;
}

export interface JsonVerification {
  status: Verification['status'];
  reason: string | null;
  doubt: DoubtCode | null;
  paired: boolean;
  before: JsonRun | null;
  after: JsonRun | null;
}

export interface JsonRun {
  verdict: PageRun['verdict'];
  checkCount: number | null;
  error: string | null;
  results: { name: string; passed: boolean; message: string | null }[];
}
