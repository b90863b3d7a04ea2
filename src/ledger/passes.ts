import type { Analysis } from '../analyse/analyse.js';
import { withArms } from '../analyse/site.js';
import type { Account, Circumstances, Pass } from './account.js';
import { tellArmsApart } from './arms.js';
import { Control } from './control.js';
import { showsFailure } from './evidence.js';
import { pinFlow, pinShellGuards } from './flow-pins.js';
import { Marks } from './marks.js';
import { NO_PAGE_TEXT, planPageText } from './page-text.js';
import type { Reading } from './reading.js';
import { rejectStrayLines } from './refusals.js';
import { mergeRivalMarks } from './rivals.js';
import { printsFailure } from './shapes.js';
import { makeMarksStrict, trustStrictMarks } from './strict-marks.js';
import { planTallies } from './tallies.js';
import { findFinishes, pinUnreached, screenPrintedFailures } from './unreached.js';
import { markHelperValues, pinValues, trustNamedErrors } from './value-pins.js';
import { markAllRegions, markOpenRegions, markRaces } from './witnesses.js';

/** From the smallest pin to the largest: each pass holds only what those before it leave open. */
export const PAGE_PASSES: readonly Pass[] = [
  rejectStrayLines,
  screenPrintedFailures,
  trustStrictMarks,
  pinUnreached,
  pinValues,
  trustNamedErrors,
  findFinishes,
  pinFlow,
  // A pinned `if (!supported) return finishJSTest();` leaves one finish less.
  findFinishes,
  pinShellGuards,
  markOpenRegions,
  markRaces,
  mergeRivalMarks,
  tellArmsApart,
  planTallies,
  planPageText,
];

/** A shared helper has no baseline. It gets the marks that any page may need, and each page chooses which to assert. */
export const HELPER_PASSES: readonly Pass[] = [
  screenPrintedFailures,
  markHelperValues,
  findFinishes,
  markAllRegions,
  tellArmsApart,
  makeMarksStrict,
];

/** Accounts for what a page or a helper prints. The reading is made before, as it serves for any way of ending the test. */
export function accountFor(
  passes: readonly Pass[],
  analysis: Analysis,
  reading: Reading,
  circumstances: Circumstances,
): Account {
  return passes.reduce(
    (account, pass) => ({ ...account, ...pass(account) }),
    openAccount(analysis, reading, circumstances),
  );
}

function openAccount(analysis: Analysis, reading: Reading, circumstances: Circumstances): Account {
  const { baseline, blindness, marksOfHelper } = circumstances;
  const { evidence } = reading;
  const hasUnexplainedFailure = reading.stray.some(({ verdict }) => verdict === 'FAIL');
  // After a lone `testFailed`, the baseline may lack lines that a passing run prints.
  const leftItsPath = evidence.claims.some(
    ({ print }) => printsFailure(print) && !analysis.verdictArms.has(print.site),
  );
  return {
    ...reading,
    ...circumstances,
    analysis,
    control: Control.of(evidence.trace.prints, blindness, analysis.hasUnknownCallers),
    isOwn: (script) => marksOfHelper(script) === undefined,
    hasUnexplainedFailure,
    isWhole: baseline !== undefined && !baseline.threw && !hasUnexplainedFailure && !leftItsPath,
    hasFailure: hasUnexplainedFailure || evidence.claims.some(showsFailure),
    mayFail: (site) =>
      withArms(site).some((arm) => evidence.printsOf(arm).some((print) => evidence.mayHaveFailed(print))),
    screened: new Set(),
    unreached: new Set(),
    expectsErrors: false,
    pinned: new Map(),
    callPins: new Map(),
    flowPins: [],
    shellParts: [],
    finishes: [],
    marks: Marks.ofHelpers(analysis, marksOfHelper),
    tallies: [],
    checkpoints: [],
    pageText: NO_PAGE_TEXT,
  };
}
