import { withArms, type Site } from '../analyse/site.js';
import type { Guarantee, IncidentalKind } from '../model/ledger.js';
import type { Account } from './account.js';
import type { Line } from './baseline.js';
import { showsFailure } from './evidence.js';
import { ShownValues } from './incidental.js';
import type { Claim } from './match.js';
import type { FlowPin, Reason } from './pins.js';
import { reasonOfValue } from './reasons.js';
import { quoteCode } from './refusals.js';

/** What holds one line of the baseline in the new page. */
export interface Holding {
  readonly line: Line;
  readonly guarantee: Guarantee;
  readonly kind?: IncidentalKind;
  /** What printed it. */
  readonly site?: Site;
  /** The site or the pin whose new code holds it. */
  readonly holder?: object;
  readonly reason?: Reason;
}

type Held = Omit<Holding, 'line' | 'site'>;

/**
 * One holding for each line of the baseline.
 * @param expectsErrors whether the new page asserts the uncaught errors that the old one announced
 */
export function holdingsOf(account: Account, expectsErrors: boolean): Holding[] {
  const { evidence, baseline } = account;
  const holdingOf = holderOfClaims(account);
  const claimed = new Map<Line, Holding>();
  for (const claim of evidence.claims) {
    const held = holdingOf(claim);
    for (const line of claim.lines) claimed.set(line, { line, site: claim.print.site, ...held });
  }
  const inPage = new Set(account.pageText.lines);
  const unclaimed = new Set(evidence.unclaimed);
  const ofOthers = (line: Line): Held => {
    const { author, verdict, text } = line;
    if (author === 'runner')
      return isNarration(text, account) ? { guarantee: 'incidental', kind: 'narration' } : { guarantee: 'runner' };
    if (author === 'uncaught-error')
      return { guarantee: baseline!.threw ? 'failure' : expectsErrors ? 'assertion' : 'runner' };
    if (verdict === 'FAIL' || text === 'Some tests failed.' || (verdict && unclaimed.has(line) && !account.isWhole))
      return { guarantee: 'failure' };
    if (inPage.has(line)) return { guarantee: 'value', holder: account.pageText, reason: account.pageText.reason };
    if (author && /^(PASS|TEST COMPLETE)/.test(text)) return { guarantee: 'completion' };
    return { guarantee: 'incidental', kind: 'prose' };
  };
  return (baseline?.lines ?? []).map((line) => claimed.get(line) ?? { line, ...ofOthers(line) });
}

/** Whether a line of the runner's comes from a `console.log("…")` that runs whenever the test gets to its end. */
function isNarration(line: string, { evidence, control }: Account): boolean {
  const text = /^CONSOLE MESSAGE: (?:line \d+: )?(.*)/.exec(line)?.[1];
  const calls = evidence.trace.consoleMessages.filter((message) => message.text === text);
  return (
    calls.length > 0 &&
    calls.every((call) => !control.isOpen(call) && !call.guard.repeats && !control.isSwallowed(call.exceptionEdge))
  );
}

/** The pins that stand for no line: they fail where code runs that printed nothing. */
export function unreachedOf({ unreached, callPins }: Account): { holder: object; reason: Reason }[] {
  const text = 'would print, and the baseline has no such line';
  return [
    ...[...unreached].map((site) => ({ holder: site, reason: { node: site.node, script: site.fn.script, text } })),
    ...[...callPins.values()].flatMap((pin) => (pin.values ? [] : { holder: pin, reason: { ...pin, text } })),
  ];
}

function holderOfClaims(account: Account): (claim: Claim) => Held {
  const { analysis, evidence, control, marks, pinned } = account;
  const values = new ShownValues(evidence, analysis);
  const verdicts = new Map(
    analysis.sites.flatMap((site) => (site.verdict ? withArms(site).map((arm) => [arm, site] as const) : [])),
  );
  const callPins = new Map(
    [...account.callPins.values()].flatMap((pin) => pin.prints.map((print) => [print, pin] as const)),
  );
  const flowPins = new Map(account.flowPins.flatMap((pin) => pin.prints.map((print) => [print, pin] as const)));
  const tallies = new Map(account.tallies.flatMap((tally) => tally.marks.map(({ node }) => [node, tally] as const)));
  return (claim) => {
    const { print } = claim;
    const site = verdicts.get(print.site) ?? print.site;
    if (showsFailure(claim)) return { guarantee: 'failure', holder: site };
    const [shown] = values.heldIn(print);
    const inPlace = shown && (pinned.get(print.site) ?? callPins.get(print));
    if (inPlace)
      return {
        guarantee: 'value',
        holder: inPlace,
        reason: reasonOfValue({ node: shown.gap!, script: site.fn.script }),
      };
    const need = marks.needs.get(print)?.find(({ mark }) => tallies.has(mark.node));
    if (need) return { guarantee: shown ? 'value' : 'pin', holder: tallies.get(need.mark.node), reason: need.reason };
    if (site.kind === 'check' || site.kind === 'verdict' || site.kind === 'wait-for')
      return { guarantee: 'assertion', holder: site };
    // Beside a failure, no value and no count is pinned.
    if (shown || (control.isOpen(print) && account.hasFailure)) return { guarantee: 'failure' };
    const flowPin = flowPins.get(print);
    if (flowPin) return { guarantee: 'pin', holder: flowPin, reason: reasonOfFlowPin(flowPin) };
    const unknown = print.parts.find(({ hole }) => hole?.fromBrowser);
    const kind = unknown && values.letGo(print, unknown);
    if (kind) return { guarantee: 'incidental', kind };
    if (site.kind === 'pass')
      return { guarantee: control.isWaitedFor(print) ? 'completion' : 'constant', holder: site };
    return { guarantee: 'incidental', kind: print.parts.some(({ gap }) => gap) ? 'input' : 'narration' };
  };
}

function reasonOfFlowPin({ kind, subject, script }: FlowPin): Reason {
  const at = { node: subject, script };
  return {
    ...at,
    text:
      kind === 'length'
        ? `loops over ${quoteCode(at)}, whose length the browser decides`
        : `branches on ${quoteCode(at)}, which the browser decides`,
  };
}
