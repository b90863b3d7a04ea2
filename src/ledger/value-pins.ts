import type * as t from '@babel/types';
import { bodyOf, statementOf, stringValue } from '../analyse/ast.js';
import { sourceOf } from '../analyse/script.js';
import { subjectOf, withArms, type Site } from '../analyse/site.js';
import { entryOf } from '../model/collections.js';
import type { Filled, Guard, Opaque, Print, StackFrame, Task, Value } from '../trace/model.js';
import { holesIn, opaque, UNDEFINED } from '../trace/values.js';
import type { Account, Pass } from './account.js';
import { CallRuns, callRunsOf } from './call-runs.js';
import { captureText, captureValue, mayHoldMarkup } from './capture.js';
import { stretchOf } from './control.js';
import { Evidence, messageIn, showsFailure, textOf } from './evidence.js';
import { errorNameIn, ShownValues } from './incidental.js';
import { Marking } from './marks.js';
import { repeats, type Claim } from './match.js';
import type { CallPin, Mark, Pinned, PinnedText, PinnedValues, Slack } from './pins.js';
import { reasonOfValue } from './reasons.js';
import { declinePrint } from './refusals.js';
import { isAnchored } from './shapes.js';

/** The HTML parser drops a NUL from what `debug` prints. */
const MAKES_NUL = /fromCharCode\(0\)/;
const UNNAMED_EXCEPTION = 'expects an exception that only the baseline names';

/** Holds each value of the browser's that a line shows: in place where it is always the same, and else in a list. */
export const pinValues: Pass = (account) => {
  const pinning = new ValuePinning(account);
  for (const site of printingSites(account)) pinning.pin(site);
  return { pinned: pinning.pinned, callPins: pinning.callPins, marks: pinning.marking.marks };
};

/** In a shared helper: has each value of the browser's go into the list, for the pages that need to assert it. */
export const markHelperValues: Pass = (account) => {
  const pinning = new ValuePinning(account);
  for (const site of printingSites(account)) pinning.offer(site);
  return { marks: pinning.marking.marks };
};

const printingSites = ({ analysis, unreached }: Account): Site[] =>
  analysis.sites
    .flatMap(withArms)
    .filter((site) => /^(check|run|wait-for|pass|print)$/.test(site.kind) && !unreached.has(site));

/** A handler whose exception's name is held passes on any other, the failure of an assertion included. */
export const trustNamedErrors: Pass = ({ evidence, control, pinned, callPins, marks, isWhole }) => {
  if (!isWhole) return {};
  const byCalls = new Set([...callPins.values()].flatMap(({ prints, values }) => (values?.names.size ? prints : [])));
  const namesError = (print: Print): boolean =>
    print.parts.some(({ hole }) => hole?.role === 'error') &&
    evidence.mayHaveRun(print) &&
    (pinned.has(print.site) || byCalls.has(print) || marks.needs.has(print));
  const handlersOf = (prints: Print[]): (Guard | Task)[] =>
    prints.flatMap((print) => {
      const stretch = stretchOf(print)!;
      return stretch && ('kind' in stretch ? stretch.kind === 'catch' : stretch.trigger === 'rejection')
        ? [stretch]
        : [];
    });
  const naming = evidence.prints.filter(namesError);
  const typeErrors = naming.filter((print) =>
    evidence.claimsOf(print).some((claim) => textOf(claim).includes('TypeError')),
  );
  const takingTypeErrors = handlersOf(typeErrors).filter((handler) => 'trigger' in handler);
  return { control: control.withChoosy(handlersOf(naming)).withTypeErrorsTakenBy(takingTypeErrors) };
};

/** An expression whose value a line shows, in one run. */
interface Shown {
  node: t.Node;
  value: Value;
  claim: Claim;
  /** The text of the value, or the name of the exception. Undefined where the line does not tell. */
  text: string | undefined;
  isError: boolean;
  hasEffects: boolean;
}

class ValuePinning {
  readonly pinned = new Map<Site, Pinned>();
  readonly callPins: Map<t.Node, CallPin>;
  readonly marking: Marking;
  private readonly values: ShownValues;
  private readonly calls: CallRuns;
  private readonly nearFailure: Set<Claim>;

  constructor(private readonly account: Account) {
    this.callPins = new Map(account.callPins);
    this.marking = new Marking(account.marks);
    this.values = new ShownValues(account.evidence, account.analysis);
    this.calls = callRunsOf(account);
    this.nearFailure = claimsNearFailure(account.evidence);
  }

  /** Marks a site of a shared helper. */
  offer(site: Site): void {
    const at = { node: site.node, script: site.fn.script, site };
    const { prints, showing, gaps } = this.shownBy(site);
    if (site.name === 'shouldThrow' && site.args.length === 1)
      return this.marking.need(prints, {
        mark: this.marking.add({ ...at, kind: 'thrown' }),
        reason: { ...at, text: UNNAMED_EXCEPTION },
      });
    // A page that hands over `function survived() { testPassed("…"); }` has no call of its own to count.
    if (site.kind === 'pass' && isWholeFunction(site))
      this.marking.add({ ...at, kind: 'label', label: subjectOf(site), counts: subjectOf(site) });
    if (!gaps[0]) return;
    const reason = reasonOfValue({ node: gaps[0], script: at.script });
    this.marking.need(showing, { mark: this.markAt(site, prints, gaps), reason });
  }

  /** A site's prints, those of them that show a value to hold, and the expressions of those values. */
  private shownBy(site: Site): { prints: Print[]; showing: Print[]; gaps: t.Node[] } {
    const { evidence, control } = this.account;
    const prints = evidence
      .printsOf(site)
      .filter((print) => evidence.isQuiet(print) !== true && !control.isDoomed(print));
    const showing = prints.filter((print) => this.values.heldIn(print).length > 0);
    const gaps = [...new Set(showing.flatMap((print) => this.values.heldIn(print).map(({ gap }) => gap!)))];
    return { prints, showing, gaps };
  }

  pin(site: Site): void {
    const { evidence, isOwn, isWhole } = this.account;
    const { prints, showing, gaps } = this.shownBy(site);
    const at = { node: site.node, script: site.fn.script, site };
    const fixed = this.marking.byNode.get(site.node);
    if (fixed?.kind === 'thrown')
      return this.marking.need(prints, { mark: fixed, reason: { ...at, text: UNNAMED_EXCEPTION } });

    if (!showing[0]) return;
    const reason = reasonOfValue({ node: gaps[0]!, script: at.script });
    const ran = showing.filter((print) => evidence.mayHaveRun(print));
    // Where no value was printed, what holds the code to not running is enough.
    if (!ran[0] || ran.some((print) => evidence.claimsOf(print).some((claim) => this.nearFailure.has(claim)))) return;

    const pinned = isOwn(at.script) ? this.pinAt(site, prints, gaps) : undefined;
    if (pinned) return void this.pinned.set(site, pinned);
    // A site that shows such a value in only some runs is a logger, and its other lines are narration.
    const listsAtCalls = !isOwn(at.script) || showing.length < prints.length;
    if (this.pinAtCalls(ran, listsAtCalls && isWhole) || !isWhole) return;
    const mark = isOwn(at.script) ? this.markAt(site, prints, gaps) : fixed;
    const isListed = (gap: t.Node): boolean =>
      mark?.kind === 'text' || (mark?.kind === 'values' && mark.values.some(({ node }) => node.start === gap.start));
    if (mark && gaps.every(isListed)) return this.marking.need(showing, { mark, reason });
    declinePrint(
      evidence,
      ran[0],
      `This shared helper ${reason.text}, which comes from the browser by way of the page, and the page cannot assert it.`,
      'In the page, put the value into a variable, check it with shouldBe(), and then pass the variable.',
      reason,
    );
  }

  /** Undefined where the runs of the site differ. */
  private pinAt(site: Site, prints: readonly Print[], gaps: t.Node[]): Pinned | undefined {
    const { evidence, isWary, analysis } = this.account;
    const claims = evidence.claimsOf(site);
    const isEachRunShown = (print: Print): boolean =>
      evidence.isQuiet(print) === false && (evidence.showsEachRun(print) || !repeats(print));
    const isAlike = claims.every(({ rivals }) => rivals.every((rival) => rival.site === site));
    // `debug(value)` leaves no line for an empty value, so a run without a claim may have happened all the same.
    const hidesRuns = prints.some((print) => !isAnchored(print.shown) && !evidence.mayHaveRun(print));
    if (
      !claims[0] ||
      !isAlike ||
      hidesRuns ||
      !prints.every(isEachRunShown) ||
      prints.length < evidence.printsOf(site).filter((print) => !this.account.control.isDoomed(print)).length
    )
      return undefined;
    if (site.kind === 'print' && (isWary || claims.some((claim) => mayHoldMarkup(claim.print, textOf(claim)))))
      return undefined;
    const isMessage = site.kind === 'print' || site.kind === 'pass';
    const shown = claims.flatMap((claim) => gaps.map((gap) => this.shownAtSite(claim, gap)));
    // A check goes on to use its values, and can be given only a string in place of one that has effects.
    const isUsable = ({ node, text, hasEffects, claim }: Shown): boolean =>
      isMessage
        ? !text?.includes('\n')
        : !hasEffects || claim.print.parts.some((part) => part.gap === node && part.isQuoted);
    const values = shown.every(isUsable) ? sameInEachRun(shown) : undefined;
    if (values || !isMessage || claims.length > 1) return values;
    return wholeTextOf(claims[0], evidence, analysis.dialect.losesTrailingSpaces);
  }

  /** Holds the values where the page passes them to the function that prints them. Returns whether it could. */
  private pinAtCalls(prints: Print[], mayList: boolean): boolean {
    const holders = new Map<t.Node, { call: StackFrame; gaps: Set<t.Node>; prints: Print[] }>();
    for (const print of prints) {
      for (const { hole } of this.values.heldIn(print)) {
        const [call, gap] = this.argumentWith(print, hole!) ?? [];
        if (!call) return false;
        const holder = entryOf(holders, call.node, () => ({ call, gaps: new Set<t.Node>(), prints: [] }));
        holder.gaps.add(gap!);
        holder.prints.push(print);
      }
    }
    const steps = [...holders.values()].map(({ call, gaps, prints: held }) =>
      this.pinCall(call, [...gaps], held, mayList),
    );
    if (!steps.every((step) => step !== undefined)) return false;
    for (const step of steps) step();
    return true;
  }

  /** The outermost argument of the page's that has the value, which is where the page computes it. */
  private argumentWith(print: Print, hole: Opaque): [StackFrame, t.Node] | undefined {
    for (const call of this.calls.callsTo(print).reverse()) {
      for (const [gap, value] of call.fills) if (holesIn(value).includes(hole)) return [call, gap];
    }
    return undefined;
  }

  /** Returns the step that adds the pin, so that nothing is added unless all calls can have one. */
  private pinCall(
    { node, script, exceptionEdge }: StackFrame,
    gaps: t.Node[],
    prints: Print[],
    mayList: boolean,
  ): (() => void) | undefined {
    const { evidence, isWary } = this.account;
    const showsAll = (print: Print, frame: StackFrame): boolean =>
      gaps.every((gap) =>
        holesIn(frame.fills.get(gap) ?? UNDEFINED).every((hole) => print.parts.some((part) => part.hole === hole)),
      );
    const runs = this.calls.runsOf(node, showsAll);
    if (!runs || isWary || this.marking.byNode.has(node)) return undefined;
    const shown = runs.flatMap(({ frame, witness }) =>
      evidence.claimsOf(witness).flatMap((claim) => gaps.map((gap) => this.shownAtCall(claim, frame, gap))),
    );
    if (
      shown.some(
        ({ text, claim, isError }) =>
          text === undefined || text.includes('\n') || (!isError && mayHoldMarkup(claim.print, textOf(claim))),
      )
    )
      return undefined;
    const hasEffects = shown.some((one) => one.hasEffects);
    const earlier = this.callPins.get(node);
    const values = hasEffects || !statementOf(node) ? undefined : sameInEachRun(shown, earlier?.values);
    if (values)
      return () =>
        this.callPins.set(node, {
          node,
          script,
          exceptionEdge,
          values,
          prints: [...(earlier?.prints ?? []), ...prints],
        });
    if (!mayList) return undefined;
    const listed = gaps.map((gap) => ({ node: gap, isError: shown.every((one) => one.node !== gap || one.isError) }));
    const mark: Mark = { kind: 'values', node, script, values: listed, hasEffects };
    return () => this.marking.need(prints, { mark, reason: reasonOfValue({ node: gaps[0]!, script }) });
  }

  /** Lists the values, or for a dump the whole lines, which read better. */
  private markAt(site: Site, prints: readonly Print[], gaps: t.Node[]): Mark {
    const { evidence, isWary, analysis } = this.account;
    const at = { node: site.node, script: site.fn.script, site };
    const claims = evidence.claimsOf(site);
    const shown = claims.flatMap((claim) => gaps.map((gap) => this.shownAtSite(claim, gap)));
    const isError = (gap: t.Node): boolean =>
      prints.every((print) => errorIn(print.fills.get(gap))) && shown.every((one) => one.node !== gap || one.isError);
    const values = gaps.map((node) => ({ node, isError: isError(node) }));
    const hasEffects = prints.some(({ effects }) => effects.some((gap) => gaps.includes(gap)));
    if (site.kind !== 'print' && site.kind !== 'pass') return { ...at, kind: 'values', values, hasEffects };

    const isHtml =
      site.name === 'debug' &&
      (isWary ||
        analysis.mentions(MAKES_NUL) ||
        prints.some((print) => mayHoldMarkup(print)) ||
        claims.some((claim) => mayHoldMarkup(claim.print, textOf(claim))));
    const runTogether = prints.some(({ parts }) =>
      parts.some((part, index) => part.text === undefined && index > 0 && parts[index - 1]!.text === undefined),
    );
    const letsGo = prints.some((print) =>
      print.parts.some((part) => part.hole?.fromBrowser && this.values.letGo(print, part)),
    );
    const namesItsValues =
      prints.some(({ parts }) => parts.some(({ gap }) => gap && !gaps.includes(gap))) || gaps.length > 1;
    const isDump =
      site.kind === 'print' &&
      namesItsValues &&
      !letsGo &&
      !values.some((value) => value.isError) &&
      !analysis.hasUnknownCallers;
    if (!isHtml && !runTogether && !isDump && shown.every(({ text }) => text !== undefined))
      return { ...at, kind: 'values', values, hasEffects: false };
    const hasTags = prints.some(({ parts }) => parts.some(({ text }) => /[<&]/.test(text ?? '')));
    const escapes = sourceOf(at.script, site.node).includes('escapeHTML');
    return { ...at, kind: 'text', isHtml: isHtml || (site.name === 'debug' && (hasTags || escapes)) };
  }

  private shownAtSite(claim: Claim, node: t.Node): Shown {
    const { print } = claim;
    const text = captureText(print, textOf(claim), (part) => part.gap === node);
    return this.shown(claim, node, print, text);
  }

  private shownAtCall(claim: Claim, frame: StackFrame, node: t.Node): Shown {
    return this.shown(claim, node, frame, captureValue(claim.print, textOf(claim), frame.fills.get(node) ?? opaque()));
  }

  private shown(claim: Claim, node: t.Node, { fills, effects }: Filled, text: string | undefined): Shown {
    const value = fills.get(node) ?? UNDEFINED;
    const name =
      errorIn(value) && text !== undefined && !this.values.spells(text.replace(/^\w+: /, ''))
        ? errorNameIn(text)
        : undefined;
    return { node, value, claim, text: name ?? text, isError: name !== undefined, hasEffects: effects.includes(node) };
  }
}

function isWholeFunction({ node, fn, args }: Site): boolean {
  const body = 'body' in fn.node && fn.parent ? bodyOf(fn.node.body as t.Statement) : [];
  return body.length === 1 && body[0] === statementOf(node) && stringValue(args[0]) !== undefined;
}

/** Whether the value is an exception, or the text of one. */
function errorIn(value: Value | undefined): boolean {
  const [only, other] = value?.kind === 'text' ? value.parts : [value];
  return other === undefined && typeof only === 'object' && only.kind === 'opaque' && only.role === 'error';
}

function sameInEachRun(shown: Shown[], earlier?: PinnedValues): PinnedValues | undefined {
  const [gaps, names] = [new Map(earlier?.gaps), new Map(earlier?.names)];
  for (const { node, text, isError } of shown) {
    const texts = isError ? names : gaps;
    if (text === undefined || (texts.get(node) ?? text) !== text || (isError ? gaps : names).has(node))
      return undefined;
    texts.set(node, text);
  }
  return { gaps, names };
}

function wholeTextOf(claim: Claim, evidence: Evidence, losesTrailingSpaces: boolean): PinnedText {
  const { print, lines } = claim;
  // A blank line next to the text may be part of it.
  const slackAt = (edge: string): Slack => (losesTrailingSpaces || edge.trim() !== '' ? 'white space' : 'blank lines');
  const start =
    lines[0]!.number > 1 && !evidence.isPrinted(lines[0]!.number - 1) ? slackAt(print.shown[0]!) : undefined;
  const end =
    losesTrailingSpaces || !evidence.isPrinted(lines.at(-1)!.number + 1) ? slackAt(print.shown.at(-1)!) : undefined;
  return { whole: messageIn(claim), openEnds: [start, end] };
}

/** A value that is printed beside a failure may well be the wrong one. */
export function claimsNearFailure({ claims }: Evidence): Set<Claim> {
  return new Set(
    claims.flatMap((claim, index) => (showsFailure(claim) ? claims.slice(Math.max(0, index - 1), index + 2) : [])),
  );
}
