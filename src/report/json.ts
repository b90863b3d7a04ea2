import { sep } from 'node:path';
import type { Refusal, Warning } from '../model/migration.js';
import { REFUSALS } from '../model/refusals.js';
import type { PageResult, RunResult } from '../model/result.js';
import type { PageRun } from '../model/verification.js';
import type { JsonPage, JsonRefusal, JsonReport, JsonRun, JsonWarning } from './json-format.js';
import { reportPath } from './paths.js';
import { countPages } from './totals.js';

// Fields are copied one by one, so that a change to the model cannot slip into the published format.
export function formatJsonReport(result: RunResult): string {
  const { cwd } = result;
  const report: JsonReport = {
    version: 1,
    cwd: cwd.replaceAll(sep, '/'),
    mode: result.mode,
    runner: result.runner ?? null,
    interrupted: result.interrupted,
    durationMs: Math.round(result.durationMs),
    totals: countPages(result.pages),
    warnings: result.warnings.map((warning) => toJsonWarning(warning, cwd)),
    pages: result.pages.map((page) => toJsonPage(page, cwd)),
  };
  return `${JSON.stringify(report, null, 2)}\n`;
}

export function toJsonPage(page: PageResult, cwd: string): JsonPage {
  const { refusal, verification } = page;
  return {
    path: reportPath(cwd, page.path),
    status: page.status,
    skipReason: page.skipReason ?? null,
    refusal: refusal ? toJsonRefusal(refusal, cwd) : null,
    form: page.form ?? null,
    caution: page.caution ?? null,
    verification: verification
      ? {
          status: verification.status,
          reason: verification.reason ?? null,
          doubt: verification.doubt ?? null,
          before: toJsonRun(verification.before),
          after: toJsonRun(verification.after),
        }
      : null,
    rebaseline: page.rebaseline ?? null,
    warnings: page.warnings.map((warning) => toJsonWarning(warning, cwd)),
    files: page.changes.map(({ path, action, appliedTo }) => ({
      path: reportPath(cwd, path),
      action,
      appliedTo: appliedTo ? reportPath(cwd, appliedTo) : null,
    })),
  };
}

export function toJsonWarning({ code, message, file }: Warning, cwd: string): JsonWarning {
  return { code, message, file: file ? reportPath(cwd, file) : null };
}

function toJsonRefusal({ code, message, file, line, column, lineText }: Refusal, cwd: string): JsonRefusal {
  return { code, message, remedy: REFUSALS[code], file: reportPath(cwd, file), line, column, lineText };
}

function toJsonRun(run: PageRun | undefined): JsonRun | null {
  if (!run) return null;
  return {
    verdict: run.verdict,
    checkCount: run.checkCount ?? null,
    error: run.error ?? null,
    results: run.results.map(({ name, passed, message }) => ({ name, passed, message: message ?? null })),
  };
}
