import { posix } from 'node:path';
import { deflateSync } from 'node:zlib';
import { connectedGroups } from '../../model/collections.js';
import type { LedgerRow } from '../../model/ledger.js';
import type { FileChange, PageResult, RunResult } from '../../model/result.js';
import { rebaselineAdvice, shellAdvice, staleBaselineAdvice } from '../advice.js';
import { excerptOf } from '../excerpt.js';
import { toJsonPage, toJsonWarning } from '../json.js';
import { changedLines } from '../list-diff.js';
import { reportPaths } from '../paths.js';
import { isJsTestPage } from '../totals.js';
import { createTriage, modifiedFiles } from '../triage.js';
import { countOf, formatDuration, INTERRUPTED_NOTE, modeNote, verifierNote } from '../wording.js';
import { compare } from './comparison.js';
import type { LedgerLine, Packed, PageDetail, ReportData } from './data.js';
import { marksOf } from './marks.js';

const LONGEST_NOTE = 300;

export function collectReportData(result: RunResult, listsSkipped = false): ReportData {
  const { cwd } = result;
  const triage = createTriage(result.pages);
  const reasons: ReportData['reasons'] = {};
  const comparisons: ReportData['comparisons'] = [];
  const places = new Map<string, number>();

  function placeOf(change: FileChange, page: PageResult): number | null {
    if (!change.before && !change.after) return null;
    // A failed page may carry an attempt at a helper that other pages wrote differently.
    const key = page.status === 'failed' ? `${page.path}\0${change.path}` : change.path;
    if (!places.has(key)) places.set(key, comparisons.push(pack(compare(change))) - 1);
    return places.get(key) ?? null;
  }

  const listed = result.pages.filter((page) => listsSkipped || triage(page).outcome !== 'skipped');
  const units = connectedGroups(listed, (page) => (page.status === 'failed' ? [] : modifiedFiles(page)));
  const unitOf = new Map(units.flatMap((unit, index) => unit.map((page) => [page, index])));

  const pages = listed.map((page) => {
    const judged = triage(page);
    const marks = marksOf(page);
    Object.assign(reasons, judged.reasons, marks);
    const detail: PageDetail = {
      page: toJsonPage(page, judged.outcome, cwd),
      ledger: page.ledger ? ledgerLines(page.ledger, cwd) : null,
      excerpt: page.refusal ? excerptOf(page.refusal) : null,
      listDiffs: (page.listDifferences ?? []).map(changedLines),
      comparisons: page.changes.map((change) => placeOf(change, page)),
    };
    return {
      path: detail.page.path,
      directory: posix.dirname(detail.page.path),
      outcome: judged.outcome,
      reasons: Object.keys(judged.reasons),
      marks: Object.keys(marks),
      note: judged.note.slice(0, LONGEST_NOTE),
      files: detail.page.files.flatMap(({ path, action, appliedTo, isEarlier }) =>
        isEarlier ? [path] : action !== 'keep' && appliedTo ? [appliedTo] : [],
      ),
      unit: unitOf.get(page) ?? 0,
      detail: pack(detail),
    };
  });

  const extent = `${countOf(result.pages.filter(isJsTestPage).length, 'js-test page')} in ${formatDuration(result.durationMs)}.`;
  const remarks = [staleBaselineAdvice(result), shellAdvice(result)];
  return {
    note: [extent, modeNote(result), verifierNote(result)].filter(Boolean).join(' '),
    advice: [rebaselineAdvice(result) ?? [], remarks.flatMap((text) => (text ? { text, commands: [] } : []))].flat(),
    interruptedNote: result.interrupted ? INTERRUPTED_NOTE : null,
    warnings: result.warnings.map((warning) => toJsonWarning(warning, cwd)),
    reasons,
    pages,
    unlisted: result.pages.length - listed.length,
    comparisons,
  };
}

function ledgerLines(rows: LedgerRow[], cwd: string): LedgerLine[] {
  const pathOf = reportPaths(cwd);
  return rows.map(({ line, text, guarantee, kind, cause, site, heldBy }) => ({
    line,
    text,
    guarantee,
    kind,
    cause: cause && `${pathOf(cause.file)}:${cause.line} ${cause.text}`,
    site: site && `${pathOf(site.file)}:${site.line}`,
    heldBy: heldBy && [pathOf(heldBy.file), heldBy.line, heldBy.column, heldBy.endLine, heldBy.endColumn],
  }));
}

function pack<T>(value: T): Packed<T> {
  return deflateSync(JSON.stringify(value)).toString('base64');
}
