import { groupBy } from '../../model/collections.js';
import type { SourceFile } from '../../read/source-file.js';
import { TreeUrls } from '../../read/urls.js';
import { pointAtCopies } from '../../rewrite/copies.js';
import { byCodeUnit, sameBytes } from '../../write/same-text.js';
import { replaceEdit, type Proposal } from '../proposal.js';
import { claimsOf } from './versions.js';

/**
 * In a script with `if (this.importScripts) importScripts("a.js");`, only the pages that run it as a worker point that
 * URL at a copy of `a.js`. The others never load it, so they take the same text, and one copy serves them all.
 */
export function shareLinks(proposals: Proposal[]): void {
  const claims = proposals.flatMap((proposal) => claimsOf(proposal).map((claim) => ({ proposal, ...claim })));
  for (const sharing of groupBy(claims, ({ copy }) => copy).values()) {
    const longest = sharing.reduce((a, b) => (b.bytes.length > a.bytes.length ? b : a));
    for (const { proposal, helper, bytes } of sharing.filter((claim) => claim.bytes.length < longest.bytes.length)) {
      const edited = new Set(proposal.migration.edits.map(({ path }) => path));
      const unused = new Map([...longest.proposal.copies].filter(([original]) => !edited.has(original)));
      const { text, encode } = byCodeUnit(bytes);
      const linked = encode(pointAtCopies(text, [{ path: helper } as SourceFile], unused, new TreeUrls(proposal.root)));
      if (sameBytes(linked, longest.bytes)) replaceEdit(proposal, helper, longest.bytes);
    }
  }
}
