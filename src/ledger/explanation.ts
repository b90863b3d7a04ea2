import type { Analysis } from '../analyse/analyse.js';
import type { Trace } from '../trace/model.js';
import { DOUBTS, trace } from '../trace/trace.js';
import type { Baseline, Line } from './baseline.js';
import { Control, type Blindness } from './control.js';
import { Evidence } from './evidence.js';
import { READINGS, type Reading } from './match.js';
import { staticTextTest } from './page-text.js';

export interface Explanation {
  control: Control;
  evidence: Evidence;
  /** The lines that look printed, and that nothing is seen to print. */
  stray: Line[];
}

/** Traces the page with as few doubts as will explain its baseline. */
export function explainBaseline(
  analysis: Analysis,
  { baseline, blindness, isWary }: { baseline?: Baseline; blindness: Blindness; isWary: boolean },
): Explanation {
  const explain = (traced: Trace, reading: Reading = 'plain'): Explanation => {
    const control = new Control(traced.prints, blindness, analysis.isHelperAlone);
    const evidence = new Evidence(analysis, traced, baseline, control, reading);
    return { control, evidence, stray: strayLines(evidence, analysis) };
  };
  let best = explain(trace(analysis, isWary ? 'values' : 'nothing'));
  for (const doubt of isWary ? [] : DOUBTS.slice(1)) {
    const next = best.stray.length > 0 ? explain(trace(analysis, doubt)) : best;
    if (next.stray.length < best.stray.length) best = next;
  }
  for (const reading of READINGS.slice(1)) {
    const next = best.stray.length > 0 ? explain(best.evidence.trace, reading) : best;
    if (next.stray.length === 0) return next;
  }
  return best;
}

function strayLines({ unclaimed, claims }: Evidence, analysis: Analysis): Line[] {
  if (unclaimed.length === 0 || !analysis.document) return unclaimed;
  const [first, last] = [claims[0]?.lines[0]!.number ?? Infinity, claims.at(-1)?.lines[0]!.number ?? 0];
  const mayWriteThere = analysis.usesConsoleElement;
  const spellsVerdict = analysis.scripts.some(({ text }) => /["'`>]\s*(PASS|FAIL)/.test(text));
  const isStatic = staticTextTest(analysis);
  return unclaimed.filter(
    (line) =>
      (((line.verdict || /PASS |FAIL /.test(line.text)) && !spellsVerdict) ||
        (!mayWriteThere && first < line.number && line.number < last)) &&
      !isStatic(line),
  );
}
