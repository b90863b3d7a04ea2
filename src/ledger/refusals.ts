import { hasElementNamed } from '../analyse/analyse.js';
import { decline, sourceOf } from '../analyse/script.js';
import { Declined } from '../model/declined.js';
import { collapseSpaces } from '../read/html-text.js';
import type { Located, Opaque, Part, Print } from '../trace/model.js';
import { printsHtml } from '../trace/shown.js';
import type { Account, Pass } from './account.js';
import { lineLocation, lineRefusal } from './baseline.js';
import { Evidence } from './evidence.js';
import type { Claim } from './match.js';
import { pageTextTest } from './reading.js';
import { isAnchored } from './shapes.js';

/** Declines a page whose baseline has a line that nothing is seen to print, or that no pin could hold. */
export const rejectStrayLines: Pass = (account) => {
  if (account.isWhole)
    for (const reject of [unseenPrint, computedDescription, printedScript, lineAfterEnding, valueFromOutput])
      reject(account);
  return {};
};

function unseenPrint({ stray: [stray], baseline }: Account): void {
  if (stray)
    throw new Declined({
      ...lineRefusal(
        baseline!.file,
        stray.number,
        'unmatched-baseline',
        'Nothing in the page is seen to print this line.',
      ),
      remedy:
        'If the old test fails, reset its baseline. Otherwise turn the call that prints this line into a plain debug() or a check in the page.',
    });
}

/** `description(document.title)` only repeats the page's own title, unless a script sets that. */
function computedDescription({ evidence, analysis }: Account): void {
  const isTitle = ({ path }: Opaque): boolean =>
    path === 'document.title' && !analysis.mentions(/document\.title *=[^=]/);
  const description = evidence.trace.prints.find(
    ({ site, parts }) => site.kind === 'description' && parts.some(({ hole }) => hole?.fromBrowser && !isTitle(hole)),
  );
  if (description)
    declinePrint(
      evidence,
      description,
      'The description shows a value that comes from the browser.',
      'Print the value with debug(), or check it, and reset the baseline.',
    );
}

function printedScript({ evidence }: Account): void {
  const scripted = evidence.prints.find(
    ({ site, parts }) => printsHtml(site) && parts.some(({ text }) => text?.includes('<script')),
  );
  if (scripted)
    declinePrint(
      evidence,
      scripted,
      'This message has a script in it, which runs as it is printed.',
      'Add the script to the page in a statement of its own.',
    );
}

function lineAfterEnding({ evidence, baseline }: Account): void {
  const mayBePageText = pageTextTest(evidence.trace);
  const late = evidence.claims.find(
    ({ print, lines }) =>
      lines[0]!.number > (baseline!.ending ?? Infinity) && !isAnchored(print.shown) && mayBePageText(print),
  );
  if (late)
    declinePrint(
      evidence,
      late.print,
      'The baseline has this line after TEST COMPLETE, where it may as well be text of the page.',
      'Start the message with some fixed text, and reset the baseline.',
    );
}

/** What the runner's window of 800 pixels leaves beside a scroll bar, without and with the body's margins. */
const WIDTH_BESIDE_SCROLL_BAR = /\b(785|769)px\b/;
const LINES_IN_WINDOW = 40;

/** The output of js-test.js pushes the page's content down, and gives it a scroll bar. A pin would hold that. */
function valueFromOutput({ evidence, analysis, baseline }: Account): void {
  if (analysis.sites.some(({ name }) => name === 'setPrintTestResultsLazily')) return;
  const isBelowOutput = analysis.dialect.createsElements && !hasElementNamed(analysis, 'console');
  const isPoint = ({ hole }: Part): boolean =>
    hole?.fromBrowser === true && evidence.trace.inputs.has(hole.origin ?? hole);
  // After `report += verdict + " at " + x + ", " + y`, the point cannot be told from the verdict in `debug(report)`.
  const hidesPoint = ({ parts }: Print): boolean =>
    parts.some(
      (point) =>
        isPoint(point) && parts.some((part) => part.gap === point.gap && part.hole?.fromBrowser && !isPoint(part)),
    );
  const showsWidth = ({ print, lines }: Claim): boolean =>
    baseline!.lines.length > LINES_IN_WINDOW &&
    print.site.kind === 'print' &&
    lines.some(({ text }) => WIDTH_BESIDE_SCROLL_BAR.test(text) && !WIDTH_BESIDE_SCROLL_BAR.test(print.shown.join()));
  const claim = evidence.claims.find(
    (one) => (isBelowOutput && evidence.trace.inputs.size > 0 && hidesPoint(one.print)) || showsWidth(one),
  );
  if (claim)
    decline(
      claim.print.site.fn.script,
      claim.print.site.node,
      'sees-harness',
      'This prints a position or a size that depends on the output of js-test.js.',
      {
        remedy:
          'Call setPrintTestResultsLazily() first, so that nothing is printed until the end, and regenerate the baseline.',
        baselineLine: lineLocation(baseline!.file, claim.lines[0]!.number),
      },
    );
}

/** Declines at the site of a print, and quotes its first line of the baseline. */
export function declinePrint(
  evidence: Evidence,
  print: Print,
  message: string,
  remedy: string,
  at: Located = placeOf(print),
): never {
  const line = evidence.claimsOf(print)[0]?.lines[0];
  const baselineLine = line && lineLocation(evidence.baseline!.file, line.number);
  return decline(at.script, at.node, 'unmatched-baseline', message, { remedy, baselineLine });
}

export function placeOf({ site }: Print): Located {
  return { node: site.node, script: site.fn.script };
}

/** Code as a message quotes it. */
export function quoteCode({ node, script }: Located): string {
  const source = collapseSpaces(sourceOf(script, node));
  return `\`${source.length > MAX_QUOTED ? `${source.slice(0, MAX_QUOTED)}…` : source}\``;
}

const MAX_QUOTED = 60;
