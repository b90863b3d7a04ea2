import { statementOf } from '../analyse/ast.js';
import type { Site } from '../analyse/site.js';
import { entryOf } from '../model/collections.js';
import type { Print } from '../trace/model.js';
import type { Pass } from './account.js';
import { hasNoKey } from './baseline.js';
import { CallRuns, callRunsOf } from './call-runs.js';
import { stretchOf } from './control.js';
import type { CallPin } from './pins.js';
import { declinePrint } from './refusals.js';
import { isAnchored, printsFailure } from './shapes.js';

/** Makes the new page fail where the old one printed a FAIL line of its own making, as with `log("FAIL: " + why)`. */
export const screenPrintedFailures: Pass = (account) => {
  const { evidence, baseline, analysis, isOwn } = account;
  const screened = new Set<Site>();
  const callPins = new Map(account.callPins);
  const calls = callRunsOf(account);
  const isBlind = !baseline && !analysis.hasUnknownCallers;
  for (const print of evidence.prints.filter(({ site }) => site.kind === 'print')) {
    // With no baseline, `debug(result)` is a failure only if it starts with FAIL.
    const mayStartLine = (): boolean =>
      print.shown.slice(0, -1).some((piece, index) => (index === 0 ? /(^|\n)\s*$/ : /\n\s*$/).test(piece));
    if (!printsFailure(print) && !evidence.mayHaveFailed(print) && !(isBlind && mayStartLine())) continue;
    if (isOwn(print.site.fn.script)) {
      screened.add(print.site);
      continue;
    }
    // The helper's own migration has seen to a FAIL that it spells itself.
    if (print.parts.some(({ text, gap }) => !gap && text?.includes('FAIL'))) continue;
    const pin = printsFailure(print) ? unreachedCall(calls, print, printsFailure) : undefined;
    if (pin) callPins.set(pin.node, pin);
    else
      declinePrint(
        evidence,
        print,
        'This shared helper may print a FAIL line for the page, and the page cannot tell.',
        'Report the failure with testFailed() in the page.',
      );
  }
  return { screened, callPins };
};

/** Makes the new page fail where code prints that the baseline shows never did. */
export const pinUnreached: Pass = (account) => {
  const { evidence, isOwn } = account;
  if (!account.isWhole) return {};
  let { control } = account;
  const unreached = new Set<Site>();
  const callPins = new Map(account.callPins);
  const calls = callRunsOf(account);
  // `debug(e)` has no fixed text, but an exception is never blank. Nor is a listener's `debug(name + "=" + value)`.
  const leavesLine = (print: Print): boolean =>
    (evidence.showsEachRun(print) && isAnchored(print.shown)) ||
    (print.site.kind === 'print' &&
      (print.parts.some(({ hole }) => hole?.role !== undefined) ||
        (print.task.parent !== undefined && evidence.isQuiet(print) === false && !print.shown.every(hasNoKey))));
  const neverRan = (print: Print): boolean => leavesLine(print) && !evidence.mayHaveRun(print);
  const silentSites = new Map<Site, boolean>();
  const isSilent = (site: Site): boolean => entryOf(silentSites, site, () => evidence.printsOf(site).every(neverRan));
  for (const { prints } of control.regions(evidence.prints)) {
    // An exception may have cut the region short, and the page's own choices are no fault of the browser's.
    const isDecided = ({ guard, task }: Print): boolean => guard.fromBrowser || guard === task.guard;
    const stretchesRun = new Set(prints.filter((print) => evidence.mayHaveRun(print)).map(stretchOf));
    const candidates = prints.filter(
      (print) => isDecided(print) && neverRan(print) && !stretchesRun.has(stretchOf(print)) && !control.isDoomed(print),
    );
    const own = candidates.find(({ site }) => isOwn(site.fn.script) && isSilent(site));
    const pin = own || !candidates[0] ? undefined : unreachedCall(calls, candidates[0], neverRan);
    if (own) unreached.add(own.site);
    if (pin) callPins.set(pin.node, pin);
    control = control.failingAt(own ? evidence.printsOf(own.site) : (pin?.prints ?? []));
  }
  return { unreached, callPins, control, evidence: evidence.without((print) => control.isDoomed(print)) };
};

/** The innermost call of the page's that leads to the print, and on each of its runs to one that `isBarred`. */
function unreachedCall(calls: CallRuns, print: Print, isBarred: (print: Print) => boolean): CallPin | undefined {
  for (const { node, script, exceptionEdge } of calls.callsTo(print).filter((call) => statementOf(call.node))) {
    const isAlways = calls.alwaysPrints(node) || !calls.isReachedByPassingRun(node);
    const prints = isAlways ? calls.printOfEachRun(node, isBarred) : undefined;
    if (prints) return { node, script, exceptionEdge, prints };
  }
  return undefined;
}

/** Finds the finishes by which a passing run can end. One that only an error leads to becomes a failure. */
export const findFinishes: Pass = (account) => {
  const { evidence, analysis, isWhole, isOwn } = account;
  const live = evidence.trace.prints.filter(
    (print) => print.site.kind === 'finish' && !account.control.isDoomed(print),
  );
  const hasOwnLines = ({ task, guard }: Print): boolean =>
    evidence.claims.some(({ print }) => print.task === task && print.guard === guard);
  // The second `finishJSTest` of `promise.then(finishJSTest, finishJSTest)`.
  const isPassedOver = (print: Print): boolean =>
    isWhole && isOwn(print.site.fn.script) && account.control.isErrorPath(print) && !hasOwnLines(print);
  // That the other way was taken shows only where something was printed on it.
  const isShown = !live.every(isPassedOver) && evidence.claims.some(({ print }) => print.task.parent !== undefined);
  const barred = isShown ? live.filter(({ site }) => evidence.printsOf(site).every(isPassedOver)) : [];
  const finishes = live.filter((print) => !barred.includes(print));
  const control = account.control.failingAt(barred);
  const waits = analysis.waitsAt !== undefined || analysis.servesWorker;
  return {
    finishes,
    unreached: new Set([...account.unreached, ...barred.map(({ site }) => site)]),
    control: waits ? control.endingAt(finishes, evidence) : control,
  };
};
