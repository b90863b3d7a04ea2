import type * as t from '@babel/types';
import type { Site } from '../analyse/site.js';
import { Account } from '../ledger/account.js';
import type { Brief, Facts } from './facts.js';
import { planAssertions, type Assertions } from './assertions.js';
import { planEndingEntry, type EndingEntry } from './ending.js';
import { planExceptions, type ExpectedException } from './exceptions.js';
import { rejectHazards } from './hazards.js';
import { checkAgainstHelpers } from './helper-facts.js';
import { planInlinings, type Inlinings } from './inlining.js';
import { planLifecycle, type Lifecycle } from './lifecycle.js';
import { Locality } from './locality.js';
import { planParsedFlag, type ParsedFlag } from './parsed-flag.js';
import { planPurposes, type Purpose } from './purposes.js';
import { planRenames, type Renames } from './renames.js';
import { Runs } from './runs.js';
import { planSubtests, type Subtest } from './subtests.js';
import { planUncaughtErrors } from './uncaught-errors.js';
import { rejectUnsupported } from './unsupported.js';

/** Every decision about one test. The transforms only write it down. */
export interface Plan extends Facts {
  purposes: Map<Site, Purpose>;
  runs: Runs;
  parsedFlag: ParsedFlag;
  lifecycle: Lifecycle;
  endingEntry: EndingEntry | undefined;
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
  const analysis = { ...given.analysis, sites: allSites };
  const sites = allSites.filter(({ fn }) => !helpers.has(fn.script));

  const settle = (endsInFinally: boolean): [Facts, Lifecycle] => {
    const toleratesErrors = uncaughtErrors === 'tolerated';
    const account = new Account(analysis, {
      baseline,
      blindness: { toleratesErrors, ignoresRejections: uncaughtErrors !== 'fail', endsInFinally },
      isWary: caution === 'literal',
      marksOfHelper: (script) => helpers.get(script)?.marks,
    });
    const { list, pageText, screensList } = account;
    const hasFinalChecks = Boolean(list ?? pageText.lines ?? parsedFlag.expected) || pageText.isScreened || screensList;
    const facts = { ...given, analysis, sites, account, uncaughtErrors, hasFinalChecks };
    return [facts, planLifecycle(facts)];
  };
  const first = settle(false);
  const missesErrors = first[1].form !== 'promise' && first[0].account.control.hasFinishInFinally;
  const [known, lifecycle] = missesErrors ? settle(true) : first;
  const { account } = known;
  checkAgainstHelpers(analysis, account, helpers);
  const purposes = planPurposes(sites, account);
  const runs = new Runs(account.evidence.prints);
  const inlinings = planInlinings(known);
  const assertions = planAssertions({ ...known, purposes, runs, lifecycle });
  const locality = new Locality(
    analysis,
    caution !== 'natural' || inlinings.evaluates || [...helpers.values()].some(({ evaluates }) => evaluates),
  );
  const { subtests, wrapped } = planSubtests({ ...known, purposes, runs, lifecycle, assertions, locality });
  const renames = planRenames(analysis, helpers);
  rejectUnsupported(known);
  const exceptions = planExceptions(known);
  const endingEntry = planEndingEntry(known, lifecycle);
  return {
    ...known,
    purposes,
    runs,
    parsedFlag,
    lifecycle,
    endingEntry,
    inlinings,
    exceptions,
    renames,
    assertions,
    locality,
    subtests,
    wrapped,
  };
}
