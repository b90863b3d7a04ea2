import type * as t from '@babel/types';
import type { Script } from '../analyse/script.js';
import type { Site } from '../analyse/site.js';
import { accountFor } from '../ledger/passes.js';
import type { Mark, Tally } from '../ledger/pins.js';
import { bestReading } from '../ledger/reading.js';
import { edgesFrom } from '../trace/paths.js';
import { planAssertions, type Assertions } from './assertions.js';
import { planExceptions, type ExpectedException } from './exceptions.js';
import type { Brief, Facts } from './facts.js';
import { rejectHazards } from './hazards.js';
import { checkAgainstHelpers } from './helper-facts.js';
import { planInlinings, type Inlinings } from './inlining.js';
import { planLifecycle, waitsOnlyByHand, type Lifecycle } from './lifecycle.js';
import { Locality } from './locality.js';
import { planParsedFlag, type ParsedFlag } from './parsed-flag.js';
import { planPurposes, type Purpose } from './purposes.js';
import { planRenames, type Renames } from './renames.js';
import { planRethrows, type Rethrows } from './rethrows.js';
import { Runs } from './runs.js';
import { planSubtests, type Subtest } from './subtests.js';
import { planTallyNames } from './tally-names.js';
import { planUncaughtErrors } from './uncaught-errors.js';
import { rejectUnsupported } from './unsupported.js';

/** Every decision about one test. The transforms only write it down. */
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
  rejectHazards(given.analysis, baseline);
  const uncaughtErrors = planUncaughtErrors(given.analysis, baseline, caution);
  const parsedFlag = planParsedFlag(given.analysis, baseline, uncaughtErrors === 'tolerated');
  const allSites = given.analysis.sites.map((site) =>
    parsedFlag.needlessChecks.has(site) ? { ...site, kind: 'no-op' as const, args: [] } : site,
  );
  const traced = { ...given.analysis, sites: allSites };
  const sites = allSites.filter(({ fn }) => !helpers.has(fn.script));

  const blindness = {
    toleratesErrors: uncaughtErrors === 'tolerated',
    ignoresRejections: uncaughtErrors !== 'fail',
    endsInFinally: false,
  };
  const isWary = caution === 'literal';
  const reading = bestReading(traced, baseline, blindness, isWary);
  const analysis = waitsOnlyByHand(traced, reading.evidence) ? { ...traced, waitsAt: undefined } : traced;
  const settle = (endsInFinally: boolean): [Facts, Lifecycle] => {
    const marksOfHelper = (script: Script): readonly Mark[] | undefined => helpers.get(script)?.marks;
    const account = accountFor(analysis, reading, {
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
  const first = settle(false);
  const hasFinishInFinally = edgesFrom(reading.evidence.trace.prints.map((print) => print.exceptionEdge)).some(
    (edge) => edge.isPastFinish,
  );
  const [known, lifecycle] = hasFinishInFinally && first[1].form !== 'promise' ? settle(true) : first;
  const { account } = known;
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
