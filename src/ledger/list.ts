import type { Site } from '../analyse/site.js';
import { decline } from '../analyse/script.js';
import type { Print } from '../trace/model.js';
import { exceptionIn, showsFailure, textOf, type Evidence } from './evidence.js';
import { stackOf } from './call-runs.js';
import type { Mark, Marks } from './marks.js';
import type { Claim } from './match.js';
import { captureParts, captureText, isAnchored, isHtml, shownPieces } from './shapes.js';

/** What the page's one list must hold at the end. */
export interface List {
  entries: string[];
  /** It is the support file's, which a shared helper can add to as well, and which takes text line by line. */
  isShared: boolean;
  /** The baseline does not show whether its blank lines are inside these entries or between them. */
  mayHaveBlanks: boolean;
  /** For each claim, how many entries there are before it. */
  offsets: number[];
}

const HINTS_AT_MARKUP = /HTML|serializeTo|ML\b/;

/** Whether what the site prints may show otherwise than it is written, because js-test.js prints it as HTML. */
export function mayHoldMarkup(prints: Print[]): boolean {
  return prints.some(
    (print) =>
      isHtml(print) &&
      print.parts.some(({ text, hole }) => /[<&]/.test(text ?? '') || HINTS_AT_MARKUP.test(hole?.path ?? '')),
  );
}

/** Whether each run of the site leaves one claim whose text is exactly its message. */
function printsAsWritten(site: Site, evidence: Evidence): boolean {
  const prints = evidence.printsOf(site);
  const lines = evidence.baseline?.lines ?? [];
  const isClosed = ({ print, lines: own }: Claim): boolean => {
    const pieces = shownPieces(print);
    const [first, last] = [pieces[0]!, pieces.at(-1)!];
    const next = own.at(-1)!.number + 1;
    const isFollowed = evidence.isPrinted(next) || next > lines.at(-1)!.number;
    return !/^\s*\n/.test(first) && !/\n\s*$/.test(last) && (last !== '' || (own.length === 1 && isFollowed));
  };
  return (
    !mayHoldMarkup(prints) &&
    prints.every((print) => isAnchored(shownPieces(print))) &&
    evidence.claimsOf(site).every((claim) => isClosed(claim) && captureParts(claim.print, textOf(claim)))
  );
}

/** Reads the list off the baseline. Undefined where a failure there hides what belongs in it. */
export function readList(marks: Marks, evidence: Evidence, mustShare: boolean): List | undefined {
  const all = [...marks.byNode.values()];
  const isShared =
    mustShare ||
    all.some(
      (mark) =>
        mark.kind === 'argument' ||
        mark.script.helper ||
        (mark.kind === 'text' && !printsAsWritten(mark.site!, evidence)),
    );
  const list: List = { entries: [], isShared, mayHaveBlanks: false, offsets: [] };
  for (const [index, claim] of evidence.claims.entries()) {
    list.offsets.push(list.entries.length);
    if (claim.failed && claim.print.site.kind === 'run') continue;
    const own = marks.of(claim.print.site);
    const [before = [], after = []] = [marks.standIns.get(claim.print), marks.followers.get(claim.print)];
    for (const mark of [...before, ...(own ? [own] : []), ...after]) {
      if (mark.kind !== 'label' && mark.kind !== 'call' && isNearFailure(evidence, index)) return undefined;
      const [entries, start] = [entriesOf(mark, claim), claim.lines[0]!.number];
      const lines = isShared ? entries.flatMap((entry) => entry.trim() && entry.split('\n')) : entries;
      const followsBlank = index > 0 && shownPieces(claim.print)[0] === '' && !evidence.isPrinted(start - 1);
      list.mayHaveBlanks ||= isShared && (followsBlank || lines.some((line) => line.trim() === ''));
      for (const line of lines) if (!isShared || line.trim() !== '') list.entries.push(line);
    }
  }
  return list;
}

/** A value that is printed beside a failure may well be the wrong one. */
export function isNearFailure({ claims }: Evidence, index: number): boolean {
  const isValue = claims[index]!.print.parts.some(({ hole }) => hole?.fromBrowser);
  return claims.slice(isValue ? Math.max(0, index - 1) : index, index + (isValue ? 2 : 1)).some(showsFailure);
}

function entriesOf(mark: Mark, claim: Claim): string[] {
  const { print } = claim;
  const printed = textOf(claim);
  if (mark.kind === 'label') return [mark.label];
  if (mark.kind === 'call')
    return stackOf(print)
      .flatMap((frame) => mark.labels.get(frame) ?? [])
      .slice(-1);
  if (mark.kind === 'thrown') return [(exceptionIn(claim) ?? '').split(':')[0]!];
  if (mark.kind === 'text') return [isHtml(print) ? printed : printed.slice('PASS '.length)];
  const texts =
    mark.kind === 'values'
      ? mark.gaps.map((gap) => captureText(print, printed, (part) => part.gap?.start === gap.start))
      : [
          captureText(
            print,
            printed,
            (part) => part === print.parts.find(({ hole }) => hole?.argument?.node === mark.node),
          ),
        ];
  return texts.map(
    (text) =>
      text ??
      decline(
        mark.script,
        mark.node,
        'unmatched-baseline',
        `Line ${claim.lines[0]!.number} of the baseline does not show where this value starts and ends.`,
      ),
  );
}
