import type * as t from '@babel/types';
import type { Analysis } from '../analyse/analyse.js';
import type { Fn } from '../analyse/scan.js';
import type { Caution } from '../model/migration.js';
import { planAssertions, type Assertions } from './assertions.js';
import { callbacksThatMustRun } from './callbacks.js';
import { planExpectations, type Expectations } from './expectations.js';
import { rejectHazards } from './hazards.js';
import { planInlinings, type Inlining } from './inlining.js';
import { planLifecycle, type Lifecycle } from './lifecycle.js';
import { Locality } from './locality.js';
import { planParsedFlag, type ParsedFlag } from './parsed-flag.js';
import { planRenames, type Renames } from './renames.js';
import { planSubtests, type Subtest } from './subtests.js';
import { planUncaughtErrors, type UncaughtErrors } from './uncaught-errors.js';

/** Every decision about one test. The transforms only write it down. */
export interface Plan {
  analysis: Analysis;
  caution: Caution;
  expectations: Expectations;
  mustRun: Map<Fn, string>;
  parsedFlag: ParsedFlag;
  /** Something is asserted when all else is over. */
  hasFinalChecks: boolean;
  uncaughtErrors: UncaughtErrors;
  lifecycle: Lifecycle;
  inlinings: Map<t.Node, Inlining>;
  renames: Renames;
  assertions: Assertions;
  subtests: Subtest[];
}

export function planTest(analysed: Analysis, caution: Caution): Plan {
  rejectHazards(analysed);
  const uncaughtErrors = planUncaughtErrors(analysed, caution);
  const parsedFlag = planParsedFlag(analysed, uncaughtErrors === 'tolerated');
  const analysis = {
    ...analysed,
    sites: analysed.sites.map((site) =>
      parsedFlag.needlessChecks.has(site) ? { ...site, kind: 'no-op' as const, args: [] } : site,
    ),
  };

  const expectations = planExpectations(analysis, caution);
  const mustRun = callbacksThatMustRun(analysis);
  const hasFinalChecks =
    expectations.recorded !== undefined ||
    expectations.pageLines.length > 0 ||
    expectations.showsVerdicts ||
    mustRun.size > 0 ||
    parsedFlag.expected !== undefined;
  const lifecycle = planLifecycle(analysis, hasFinalChecks);
  const inlinings = planInlinings(analysis, caution);
  const assertions = planAssertions({ analysis, expectations, lifecycle, caution });
  const locality = new Locality(
    analysis,
    caution !== 'natural' || [...inlinings.values()].some(({ how }) => how.startsWith('eval')),
  );
  const subtests = planSubtests({
    analysis,
    assertions,
    expectations,
    lifecycle,
    locality,
    needsUncaughtErrors: uncaughtErrors !== 'fail' || caution !== 'natural',
  });
  return {
    analysis,
    caution,
    expectations,
    mustRun,
    parsedFlag,
    hasFinalChecks,
    uncaughtErrors,
    lifecycle,
    inlinings,
    renames: planRenames(analysis),
    assertions,
    subtests,
  };
}
