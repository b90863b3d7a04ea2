import { decline, sourceOf } from '../analyse/script.js';
import { Declined } from '../model/declined.js';
import { collapseSpaces } from '../read/html-text.js';
import type { Located, Print } from '../trace/model.js';
import { printsHtml } from '../trace/shown.js';
import type { Pass } from './account.js';
import { lineLocation, lineRefusal } from './baseline.js';
import { Evidence } from './evidence.js';
import { pageTextTest } from './reading.js';
import { isAnchored } from './shapes.js';

/** Declines a page whose baseline has a line that nothing is seen to print. */
export const rejectStrayLines: Pass = ({ isWhole, stray: [stray], baseline, evidence }) => {
  if (!isWhole) return {};
  const { file, ending = Infinity } = baseline!;
  if (stray)
    throw new Declined({
      ...lineRefusal(file, stray.number, 'unmatched-baseline', 'Nothing in the page is seen to print this line.'),
      remedy:
        'If the old test fails, reset its baseline. Otherwise turn the call that prints this line into a plain debug() or a check in the page.',
    });
  const description = evidence.trace.prints.find(
    ({ site, parts }) =>
      site.kind === 'description' && parts.some(({ hole }) => hole?.fromBrowser && hole.path !== 'document.title'),
  );
  if (description)
    declinePrint(
      evidence,
      description,
      'The description shows a value that comes from the browser.',
      'Print the value with debug(), or check it, and reset the baseline.',
    );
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
  const mayBePageText = pageTextTest(evidence.trace);
  const late = evidence.claims.find(
    ({ print, lines }) => lines[0]!.number > ending && !isAnchored(print.shown) && mayBePageText(print),
  );
  if (late)
    declinePrint(
      evidence,
      late.print,
      'The baseline has this line after TEST COMPLETE, where it may as well be text of the page.',
      'Start the message with some fixed text, and reset the baseline.',
    );
  return {};
};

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
