import type { Site } from '../analyse/site.js';
import { fixedText, templateOf } from '../analyse/template.js';
import type { Account } from '../ledger/account.js';
import { renderedText } from '../read/html-text.js';

/**
 * What becomes of a `debug`, or of a `testPassed` on its own, that the ledger needs nothing of.
 * A `heading` labels checks and a `spacer` separates them. A `milestone` says that no failure came before it.
 */
export type Purpose = 'heading' | 'spacer' | 'milestone';

export function planPurposes(
  sites: Site[],
  { unreached, screened, pinned, marks, checkpoints }: Account,
): Map<Site, Purpose> {
  const purposes = new Map<Site, Purpose>();
  for (const site of sites) {
    if (
      (site.kind !== 'print' && site.kind !== 'pass') ||
      unreached.has(site) ||
      screened.has(site) ||
      pinned.has(site) ||
      marks.of(site) ||
      checkpoints.some((checkpoint) => checkpoint.site === site)
    )
      continue;
    const text = fixedText(templateOf(site.args[0]));
    const isSpacer = text !== undefined && /^\s*(TEST COMPLETE|\W*)\s*$/.test(renderedText(text));
    purposes.set(site, site.kind === 'pass' ? 'milestone' : isSpacer ? 'spacer' : 'heading');
  }
  return purposes;
}
