import type * as t from '@babel/types';
import type { Analysis } from '../analyse/analyse.js';
import type { Script } from '../analyse/script.js';
import type { Site } from '../analyse/site.js';
import { accountFor, HELPER_PASSES, PAGE_PASSES } from '../ledger/passes.js';
import type { Mark, Tally } from '../ledger/pins.js';
import { bestReading, type Reading } from '../ledger/reading.js';
import { edgesFrom } from '../trace/paths.js';
import { planAssertions, type Assertions } from './assertions.js';
import { planExceptions, type ExpectedException } from './exceptions.js';
import type { Brief, Facts } from './facts.js';
import { rejectHarnessNames, rejectHazards } from './hazards.js';
import { checkAgainstHelpers } from './helper-facts.js';
import { planInlinings, type Inlinings } from './inlining.js';
import { lifecycleOfHelper, planLifecycle, waitsOnlyByHand, type Lifecycle } from './lifecycle.js';
import { Locality } from './locality.js';
import { planParsedFlag, type ParsedFlag } from './parsed-flag.js';
import { planPurposes, type Purpose } from './purposes.js';
import { planRenames, type Renames } from './renames.js';
import { planRethrows, type Rethrows } from './rethrows.js';
import { Runs } from './runs.js';
import { planSubtests, type Subtest } from './subtests.js';
import { planTallyNames } from './tally-names.js';
import { planUncaughtErrors } from './uncaught-errors.js';
import { rejectUnsetFlags, rejectUnsupported } from './unsupported.js';

/** Every decision about one test or helper. The rules choose the code that says it. */
export interface Plan extends Facts {
  purposes: Map<Site, Purpose>;
  runs: Runs;
  parsedFlag: ParsedFlag;
  lifecycle: Lifecycle;
  rethrows: Rethrows;
  tallyNames: Map<Tally, string>;
  inlinings: Inlinings;
  exceptions: Map<Site, ExpectedException>;
  renames: Renames;
  assertions: Assertions;
  locality: Locality;
  subtests: Subtest[];
  /** The statements that are in a subtest's function. */
  wrapped: Set<t.Node>;
}

export function planTest(given: Brief): Plan {
  const { baseline, caution, helpers } = given;
  rejectHarnessNames(given.analysis);
  rejectHazards(given.analysis, baseline);
  const uncaughtErrors = planUncaughtErrors(given.analysis, baseline, caution);
  const parsedFlag = planParsedFlag(given.analysis, baseline, uncaughtErrors === 'tolerated');
  const traced = withoutNeedlessChecks(given.analysis, parsedFlag);
  const sites = traced.sites.filter(({ fn }) => !helpers.has(fn.script));

  const blindness = {
    toleratesErrors: uncaughtErrors === 'tolerated',
    ignoresRejections: uncaughtErrors !== 'fail',
    endsInFinally: false,
  };
  const isWary = caution === 'literal';
  const reading = bestReading(traced, baseline, blindness, isWary);
  const analysis = waitsOnlyByHand(traced, reading.evidence) ? { ...traced, waitsAt: undefined } : traced;
  const factsIf = (endsInFinally: boolean): [Facts, Lifecycle] => {
    const marksOfHelper = (script: Script): readonly Mark[] | undefined => helpers.get(script)?.marks;
    const account = accountFor(PAGE_PASSES, analysis, reading, {
      baseline,
      blindness: { ...blindness, endsInFinally },
      isWary,
      marksOfHelper,
    });
    const { tallies, pageText } = account;
    const hasFinalChecks =
      tallies.some(({ checkedBeforeEnd }) => checkedBeforeEnd !== undefined) ||
      Boolean(pageText.lines ?? parsedFlag.expected) ||
      pageText.isScreened;
    const facts = { ...given, analysis, sites, account, uncaughtErrors, hasFinalChecks };
    return [facts, planLifecycle(facts)];
  };
  // Only a promise_test sees the exception of `try { … } finally { finishJSTest(); }`. Any other form needs pins for it.
  const first = factsIf(false);
  const [known, lifecycle] = hasFinishInFinally(reading) && first[1].form !== 'promise' ? factsIf(true) : first;
  const plan = planFrom(known, lifecycle, parsedFlag);
  rejectUnsetFlags(analysis);
  return plan;
}

/** Plans a shared helper by itself. How a test starts and ends, and what it asserts of the marks, is left to each page. */
export function planHelper(given: Analysis): Plan {
  rejectHarnessNames(given);
  const parsedFlag = planParsedFlag(given, undefined, false);
  const analysis = withoutNeedlessChecks(given, parsedFlag);
  const blindness = { toleratesErrors: false, ignoresRejections: false, endsInFinally: false };
  const reading = bestReading(analysis, undefined, blindness, false);
  const account = accountFor(HELPER_PASSES, analysis, reading, {
    blindness: { ...blindness, endsInFinally: hasFinishInFinally(reading) },
    isWary: false,
    marksOfHelper: () => undefined,
  });
  const known: Facts = {
    analysis,
    caution: 'natural',
    helpers: new Map(),
    sites: [...analysis.sites],
    account,
    uncaughtErrors: 'fail',
    hasFinalChecks: false,
  };
  return planFrom(known, lifecycleOfHelper(known), parsedFlag);
}

const withoutNeedlessChecks = (analysis: Analysis, { needlessChecks }: ParsedFlag): Analysis => ({
  ...analysis,
  sites: analysis.sites.map((site) => (needlessChecks.has(site) ? { ...site, kind: 'no-op', args: [] } : site)),
});

const hasFinishInFinally = ({ evidence }: Reading): boolean =>
  edgesFrom(evidence.trace.prints.map((print) => print.exceptionEdge)).some((edge) => edge.isPastFinish);

function planFrom(known: Facts, lifecycle: Lifecycle, parsedFlag: ParsedFlag): Plan {
  const { account, analysis, sites, caution, helpers } = known;
  const rethrows = planRethrows(known, lifecycle);
  checkAgainstHelpers(known, rethrows);
  const purposes = planPurposes(sites, account);
  const runs = new Runs(account.evidence.prints);
  const inlinings = planInlinings(known);
  const assertions = planAssertions({ ...known, purposes, runs, lifecycle, rethrows });
  const locality = new Locality(
    analysis,
    caution !== 'natural' || inlinings.evaluates || [...helpers.values()].some(({ evaluates }) => evaluates),
  );
  const { subtests, wrapped } = planSubtests({ ...known, purposes, runs, lifecycle, rethrows, assertions, locality });
  const renames = planRenames(analysis, helpers);
  rejectUnsupported(known);
  const exceptions = planExceptions(known);
  return {
    ...known,
    purposes,
    runs,
    parsedFlag,
    lifecycle,
    rethrows,
    tallyNames: planTallyNames(known),
    inlinings,
    exceptions,
    renames,
    assertions,
    locality,
    subtests,
    wrapped,
  };
}
