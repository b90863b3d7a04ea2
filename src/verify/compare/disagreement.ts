import type { CheckResult } from '../../model/verification.js';
import { failuresOf, reportedFailures, verdictOf, type Observation } from './observation.js';

type Rule = (before: Observation, after: Observation) => string | undefined;

/** The first way in which the new page does not do what the old one did. `lostCheck` is the pairing's finding. */
export function findDisagreement(before: Observation, after: Observation, lostCheck?: string): string | undefined {
  for (const rule of [
    legacyHarness,
    unfinished,
    changedVerdict,
    harnessError,
    changedError,
    undefinedName,
    swallowedAssertion,
    (): string | undefined => lostCheck,
    lostFailure,
    addedFailure,
  ]) {
    const reason = rule(before, after);
    if (reason) return reason;
  }
  return undefined;
}

const legacyHarness: Rule = (_before, after) =>
  after.loadsLegacyHarness ? 'The new page still loads js-test.js.' : undefined;

const UNFINISHED = {
  timeout: 'The new page never ends.',
  crash: 'The new page crashes the browser.',
  dump: 'The new page does not report through testharness.js.',
  'cut-short': 'The new page calls notifyDone() before testharness.js has completed.',
};

const unfinished: Rule = (_before, { ending, uncaughtErrors: [error] }) =>
  ending === 'harness' ? undefined : UNFINISHED[ending] + (error ? ` It threw: ${error}` : '');

const changedVerdict: Rule = (before, after) => {
  if (verdictOf(before) === verdictOf(after)) return undefined;
  const [oldFailure] = failuresOf(before);
  if (oldFailure) return `The new page passes, but the old one fails: ${oldFailure.name}`;
  const [newFailure] = failuresOf(after);
  const cause = after.harnessError ?? (newFailure ? describe(newFailure) : 'it has no subtest');
  return `The old page passes, but the new one fails: ${cause}`;
};

/** A failing page must not get to fail for a reason that the migration brought in. */
const harnessError: Rule = (before, { harnessError: error }) => {
  if (!error) return undefined;
  const isFailedCheck = /\bassert_\w+: /.test(error) && !/is not defined|SyntaxError/.test(error);
  const isInherited = (before.uncaughtErrors.length > 0 || isFailedCheck) && !error.includes('duplicate test name');
  return isInherited ? undefined : `The new page ends with a harness error: ${error}`;
};

/** A page that dies must get as far as the error that the old one died of, in a subtest or outside. */
const changedError: Rule = ({ uncaughtErrors: known }, after) => {
  const error = after.uncaughtErrors.find((message) => !/\bassert_\w+: /.test(message));
  if (!error || known.length === 0) return undefined;
  const shown = [...after.uncaughtErrors, ...failuresOf(after).map(({ message }) => message)].join('\n');
  const throwsAsBefore = known.some((message) => shown.includes(message.replace(/^Uncaught (\w+: )?/, '')));
  return throwsAsBefore ? undefined : `The new page throws "${error}" where the old one throws "${known[0]}".`;
};

/** The mark of a js-test call that was left in, or of a variable that is no longer global. */
const undefinedName: Rule = (before, after) => {
  if (before.uncaughtErrors.length > 0) return undefined;
  const known = before.results.map(({ name }) => name).join('\n');
  const errors = [...failuresOf(after).map(({ message }) => message), ...after.uncaughtErrors];
  const added = errors
    .join('\n')
    .match(/[\w$]+ is not defined/g)
    ?.find((error) => !known.includes(error));
  return added && `In the new page, ${added}.`;
};

const swallowedAssertion: Rule = (_before, after) => {
  if (after.failedAssertions.length <= reportedFailures(after)) return undefined;
  const shown = [after.harnessError, ...failuresOf(after).map(({ message }) => message)].join('\n');
  const hidden = after.failedAssertions.find((message) => !shown.includes(message)) ?? after.failedAssertions.at(-1);
  return `An assertion failed without failing a subtest: ${hidden}`;
};

/** One failure that remains would otherwise hide another that is gone. */
const lostFailure: Rule = (before, after) => {
  const failed = failedChecks(before);
  const left = reportedFailures(after);
  return left < failed.length
    ? `Only ${left} of ${failed.length} failing checks still fail. The first of them all: ${failed[0]?.name}`
    : undefined;
};

const addedFailure: Rule = (before, after) => {
  // An uncaught error skipped the rest of an old script. In subtests that code runs, and may fail.
  if (before.uncaughtErrors.length > 0) return undefined;
  const [was, is] = [failuresOf(before), failuresOf(after)];
  const extra = is[was.length];
  return extra && `Failures went up from ${was.length} to ${is.length}. One of them: ${describe(extra)}`;
};

/** The FAIL lines of `should…` checks, without the closing one that any uncaught error fails. */
function failedChecks(seen: Observation): CheckResult[] {
  return failuresOf(seen).filter(({ name }) => name.includes(' should ') && !name.includes('successfullyParsed'));
}

function describe({ name, message }: CheckResult): string {
  return message ? `${name}: ${message}` : name;
}
