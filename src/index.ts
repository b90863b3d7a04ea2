export { UsageError } from './model/errors.js';
export {
  type Cause,
  type Guarantee,
  GUARANTEES,
  INCIDENTAL_KINDS,
  type IncidentalKind,
  type Ledger,
  type LedgerRow,
  type Span,
} from './model/ledger.js';
export type { Caution, FileEdit, MigratedPage, PageMigration, Refusal, TestForm, Warning } from './model/migration.js';
export type { Expectation, ProjectName } from './model/project.js';
export { REFUSALS, type RefusalCode } from './model/refusals.js';
export type { FileChange, ListDifference, PageResult, Progress, RebaselineList, RunResult } from './model/result.js';
export type { CheckResult, DoubtCode, PageRun, Program, RunnerName, Verification } from './model/verification.js';
export type { JsonReport } from './report/json-format.js';
export { migratePaths } from './run/migrate-paths.js';
export { migrateSource, type SourceOptions } from './run/migrate-source.js';
export type { RunOptions } from './run/options.js';
export { VerifierUnavailableError } from './verify/errors.js';
