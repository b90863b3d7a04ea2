export { UsageError } from './model/errors.js';
export type { Caution, FileEdit, MigratedPage, PageMigration, Refusal, TestForm, Warning } from './model/migration.js';
export { REFUSALS, type RefusalCode } from './model/refusals.js';
export type { FileChange, PageResult, Progress, RunResult } from './model/result.js';
export type { CheckResult, PageRun, Verification } from './model/verification.js';
export { migratePaths } from './run/migrate-paths.js';
export { migrateSource, type SourceOptions } from './run/migrate-source.js';
export type { RunOptions } from './run/options.js';
export { VerifierUnavailableError } from './verify/errors.js';
