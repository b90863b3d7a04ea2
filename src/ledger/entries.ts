import type * as t from '@babel/types';
import type { Print, StackFrame } from '../trace/model.js';
import { stackOf } from '../trace/paths.js';
import { printsHtml } from '../trace/shown.js';
import { holesIn, opaque, UNDEFINED } from '../trace/values.js';
import type { Account } from './account.js';
import { endOfDescription } from './baseline.js';
import { callRunsOf } from './call-runs.js';
import { captureText, captureValue } from './capture.js';
import { exceptionIn, messageIn, textOf } from './evidence.js';
import type { Claim } from './match.js';
import { VALUE_SEPARATOR, type Entry, type Mark } from './pins.js';
import { declinePrint } from './refusals.js';
import { isAnchored, isBlank } from './shapes.js';

/** Reads the runs of marks off the baseline, in the order in which the new page comes to them. */
export function entriesOf(marks: readonly Mark[], account: Account): Entry[] {
  const { evidence } = account;
  const indexes = new Map(evidence.claims.map((claim, index) => [claim, index]));
  const calls = callRunsOf(account);
  const entryFor = (mark: Mark, claim: Claim, text: string | undefined, frame?: StackFrame): Entry => ({
    mark,
    claim,
    index: frame ? startOfRun(evidence.claims, indexes.get(claim)!, frame) : indexes.get(claim)!,
    text:
      text ??
      declinePrint(
        evidence,
        claim.print,
        'The baseline does not show where the values of this line start and end.',
        'Put some fixed text between the values, and reset the baseline.',
      ),
  });
  const depths = new Map<Mark, number>();
  const entries = marks.flatMap((mark) => {
    if (mark.site) {
      // A failed `evalAndLog` has a second line.
      const claims = evidence.runsOf(mark.site).filter(({ failed }) => !(failed && mark.site!.kind === 'run'));
      return claims.map((claim) => entryFor(mark, claim, textAtSite(mark, claim)));
    }
    const showsValues = (print: Print, frame: StackFrame): boolean =>
      mark.kind !== 'values' ||
      mark.values.every(({ node }) =>
        holesIn(frame.fills.get(node) ?? UNDEFINED).every((hole) => print.parts.some((part) => part.hole === hole)),
      );
    return calls.runsOf(mark.node, showsValues)!.flatMap(({ frame, witness }) => {
      depths.set(mark, stackOf({ frame }).length);
      return evidence.runsOf(witness).map((claim) => entryFor(mark, claim, textAtCall(mark, claim, frame), frame));
    });
  });
  // A call adds its entry before the calls and the site inside it do.
  const depthOf = ({ mark }: Entry): number => depths.get(mark) ?? Number.MAX_SAFE_INTEGER;
  return entries.sort((a, b) => a.index - b.index || depthOf(a) - depthOf(b));
}

/** The index of the first claim of the run of a call that this claim is in. */
function startOfRun(claims: readonly Claim[], index: number, frame: StackFrame): number {
  let start = index;
  for (let before = index - 1; before >= 0; before--) {
    const { print } = claims[before]!;
    // A listener can print in the midst of the call.
    if (print.task !== frame.task && !print.task.isAsync) continue;
    if (print.at >= claims[start]!.print.at || !stackOf(print).includes(frame)) break;
    start = before;
  }
  return start;
}

function textAtSite(mark: Mark, claim: Claim): string | undefined {
  if (mark.kind === 'label') return mark.label;
  if (mark.kind === 'thrown') return (exceptionIn(claim) ?? '').split(':')[0]!;
  if (mark.kind === 'text') return messageIn(claim);
  // A helper's marks have the nodes of another analysis of its text.
  return joinValues(mark, (node) => captureText(claim.print, textOf(claim), (part) => part.gap?.start === node.start));
}

function textAtCall(mark: Mark, claim: Claim, { fills }: StackFrame): string | undefined {
  if (mark.kind !== 'values') return mark.kind === 'label' ? mark.label : undefined;
  return joinValues(mark, (node) => captureValue(claim.print, textOf(claim), fills.get(node) ?? opaque()));
}

/** Values with effects are listed one by one, on their way into the call. */
function joinValues(
  { values, hasEffects }: Extract<Mark, { kind: 'values' }>,
  capture: (node: t.Node) => string | undefined,
): string | undefined {
  const texts = values.map(({ node, isError }) => (isError ? capture(node)?.split(':')[0] : capture(node)));
  return texts.includes(undefined) ? undefined : texts.join(hasEffects ? '\n' : VALUE_SEPARATOR);
}

/** Whether the baseline shows exactly where the text of each run of a mark starts and ends. */
export function showsExactly(mark: Mark, { evidence, control }: Account): boolean {
  if (!mark.site || mark.kind === 'label' || mark.kind === 'thrown') return true;
  if (mark.kind === 'text' && mark.isHtml) return false;
  const { lines } = evidence.baseline!;
  const lastNumber = lines.at(-1)!.number;
  const blankAfterDescription = (lines[endOfDescription(lines)]?.number ?? -1) + 1;
  const isClosed = ({ print: { shown }, lines }: Claim): boolean => {
    const [before, after] = [lines[0]!.number - 1, lines.at(-1)!.number + 1];
    // A blank line beside `debug(value)` may be part of the value.
    const startsOpen =
      (shown[0] === '' || (mark.kind === 'text' && /^\s*\n/.test(shown[0]!))) &&
      before > 0 &&
      before !== blankAfterDescription &&
      !evidence.isPrinted(before);
    const endsOpen =
      (shown.at(-1) === '' || (mark.kind === 'text' && /\n\s*$/.test(shown.at(-1)!))) &&
      after < lastNumber &&
      !evidence.isPrinted(after);
    return !(printsHtml(mark.site!) && (startsOpen || endsOpen));
  };
  const prints = evidence.printsOf(mark.site).filter((print) => !control.isDoomed(print));
  const hasBlankRuns = prints.some(
    (print) => isBlank(print) || (!isAnchored(print.shown) && !evidence.mayHaveRun(print)),
  );
  return !hasBlankRuns && evidence.claimsOf(mark.site).every(isClosed);
}
