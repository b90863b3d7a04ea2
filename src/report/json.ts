import { sep } from 'node:path';
import type { LedgerRow, Span } from '../model/ledger.js';
import type { Refusal, Warning } from '../model/migration.js';
import type { PageResult, RunResult } from '../model/result.js';
import type { PageRun } from '../model/verification.js';
import type { JsonLedgerRow, JsonPage, JsonRefusal, JsonReport, JsonRun, JsonWarning } from './json-format.js';
import { needsLook } from './notes.js';
import { reportPath, reportPaths } from './paths.js';
import { countPages } from './totals.js';
import { createTriage, type Outcome } from './triage.js';
import { remedyOf } from './wording.js';

// Fields are copied one by one, so that a change to the model cannot slip into the published format.
export function formatJsonReport(result: RunResult): string {
  const { cwd, program, rebaselineLists = [] } = result;
  const triage = createTriage(result.pages);
  const report: JsonReport = {
    version: 1,
    cwd: cwd.replaceAll(sep, '/'),
    task: result.task ?? 'migrate',
    mode: result.mode,
    project: result.project ?? null,
    runner: result.runner ?? null,
    program: program ? { name: program.name, version: program.version ?? null } : null,
    interrupted: result.interrupted,
    durationMs: Math.round(result.durationMs),
    totals: countPages(result.pages),
    warnings: result.warnings.map((warning) => toJsonWarning(warning, cwd)),
    rebaselineLists: rebaselineLists.map(({ file, command, pages }) => ({
      file: reportPath(cwd, file),
      command,
      pages: pages.map((page) => reportPath(cwd, page)),
    })),
    pages: result.pages.map((page) => ({ ...toJsonPage(page, triage(page).outcome, cwd), ledger: null })),
  };
  // Ledgers are most of a report, so they go in afterwards, a row a line. Only a key can start a line with this text.
  let index = 0;
  const text = JSON.stringify(report, null, 2).replace(/\n( +)"ledger": null/g, (unfilled, indent: string) => {
    const rows = result.pages[index++]?.ledger;
    if (!rows) return unfilled;
    const lines = toJsonLedger(rows, cwd).map((row) => `\n${indent}  ${JSON.stringify(row)}`);
    return `\n${indent}"ledger": [${lines.join(',')}${lines.length > 0 ? `\n${indent}` : ''}]`;
  });
  return `${text}\n`;
}

function toJsonLedger(rows: LedgerRow[], cwd: string): JsonLedgerRow[] {
  const pathOf = reportPaths(cwd);
  const toJsonSpan = (span: Span | undefined): Span | null => {
    if (!span) return null;
    const { file, line, column, endLine, endColumn } = span;
    return { file: pathOf(file), line, column, endLine, endColumn };
  };
  return rows.map(({ line, text, guarantee, kind, cause, site, heldBy }) => ({
    line,
    text,
    guarantee,
    kind: kind ?? null,
    cause: cause ? { file: pathOf(cause.file), line: cause.line, text: cause.text } : null,
    site: toJsonSpan(site),
    heldBy: toJsonSpan(heldBy),
  }));
}

export function toJsonPage(page: PageResult, outcome: Outcome, cwd: string): Omit<JsonPage, 'ledger'> {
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
          paired: verification.paired ?? false,
          before: toJsonRun(verification.before),
          after: toJsonRun(verification.after),
        }
      : null,
    listDifferences: (page.listDifferences ?? []).map(({ file, line, column, expected, actual }) => ({
      file: reportPath(cwd, file),
      line,
      column,
      expected,
      actual,
    })),
    safeToCommit: outcome === 'safe',
    rebaseline: page.rebaseline ?? null,
    expectations: (page.expectations ?? []).map(({ file, line, text, tags, results, advice }) => ({
      file: reportPath(cwd, file),
      line,
      text,
      tags,
      results,
      advice: advice ?? null,
      needsLook: needsLook({ file, advice }),
    })),
    neverRun: page.neverRun ?? false,
    wptBlockers: page.wptBlockers ?? null,
    warnings: page.warnings.map((warning) => toJsonWarning(warning, cwd)),
    files: page.changes.map(({ path, action, appliedTo, isEarlier = false }) => ({
      path: reportPath(cwd, path),
      action,
      appliedTo: appliedTo ? reportPath(cwd, appliedTo) : null,
      isEarlier,
    })),
  };
}

export function toJsonWarning({ code, message, file }: Warning, cwd: string): JsonWarning {
  return { code, message, file: file ? reportPath(cwd, file) : null };
}

function toJsonRefusal(refusal: Refusal, cwd: string): JsonRefusal {
  const { code, message, file, line, column, lineText, baselineLine: at } = refusal;
  const baselineLine = at ? { file: reportPath(cwd, at.file), line: at.line, lineText: at.lineText } : null;
  return {
    code,
    message,
    remedy: remedyOf(refusal),
    file: reportPath(cwd, file),
    line,
    column,
    lineText,
    baselineLine,
  };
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
