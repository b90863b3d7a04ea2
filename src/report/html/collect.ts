import { posix } from 'node:path';
import { deflateSync } from 'node:zlib';
import type { FileChange, PageResult, RunResult } from '../../model/result.js';
import { excerptOf } from '../excerpt.js';
import { toJsonPage, toJsonWarning } from '../json.js';
import { countOf, formatDuration, INTERRUPTED_NOTE, MODE_NOTES } from '../wording.js';
import { compare } from './comparison.js';
import type { Packed, PageDetail, ReportData } from './data.js';
import { createTriage } from './triage.js';

const LONGEST_NOTE = 300;

export function collectReportData(result: RunResult): ReportData {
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

  const pages = result.pages.map((page) => {
    const judged = triage(page);
    Object.assign(reasons, judged.reasons);
    const detail: PageDetail = {
      page: toJsonPage(page, cwd),
      excerpt: page.refusal ? excerptOf(page.refusal) : null,
      comparisons: page.changes.map((change) => placeOf(change, page)),
    };
    return {
      path: detail.page.path,
      directory: posix.dirname(detail.page.path),
      outcome: judged.outcome,
      reasons: Object.keys(judged.reasons),
      note: judged.note.slice(0, LONGEST_NOTE),
      files: detail.page.files.flatMap(({ action, appliedTo }) => (action !== 'keep' && appliedTo ? [appliedTo] : [])),
      detail: pack(detail),
    };
  });

  return {
    note: `${countOf(pages.length, 'page')} in ${formatDuration(result.durationMs)}. ${MODE_NOTES[result.mode]}`,
    interruptedNote: result.interrupted ? INTERRUPTED_NOTE : null,
    warnings: result.warnings.map((warning) => toJsonWarning(warning, cwd)),
    reasons,
    pages,
    comparisons,
  };
}

function pack<T>(value: T): Packed<T> {
  return deflateSync(JSON.stringify(value)).toString('base64');
}
