import type { Site } from '../analyse/site.js';
import { connectedGroups } from '../model/collections.js';
import { collapseSpaces } from '../read/html-text.js';
import { HOLE, joinParts } from '../trace/shown.js';
import type { Pass } from './account.js';
import { needsRendering } from './capture.js';
import { textOf } from './evidence.js';
import { Marking } from './marks.js';
import type { Claim } from './match.js';
import { shownGaps } from './witnesses.js';

/** Where two sites may have printed a line, both count it, and count it alike. */
export const mergeRivalMarks: Pass = ({ evidence, marks, isOwn }) => {
  const contested = evidence.claims.filter(({ rivals }) => rivals.length > 0);
  if (marks.needs.size === 0 || contested.length === 0) return {};
  const marking = new Marking(marks);
  const sitesOf = ({ print, rivals }: Claim): Site[] =>
    [print, ...rivals].map(({ site }) => site).filter(({ fn }) => isOwn(fn.script));
  for (const claims of connectedGroups(contested, sitesOf)) {
    const sites = [...new Set(claims.flatMap(sitesOf))];
    const given = sites.flatMap((site) => marks.of(site) ?? []);
    if (sites.length < 2 || !given[0]) continue;
    const label = given.every(({ kind }) => kind === 'label') ? given[0] : undefined;
    const areMessages = sites.every(({ kind }) => kind === 'print' || kind === 'pass');
    const isOneText = new Set(sites.flatMap((site) => evidence.claimsOf(site).map(textOf))).size === 1;
    const hasHtml = given.some((mark) => mark.kind === 'text' && mark.isHtml);
    for (const site of sites) {
      const at = { node: site.node, script: site.fn.script, site };
      const prints = evidence.printsOf(site);
      if (label?.kind === 'label' && (isOneText || !areMessages)) {
        // The name of one callback would not do for the other.
        const shared = collapseSpaces(joinParts(claims[0]!.print.subject).replaceAll(HOLE, '')) || 'check';
        marking.add({ ...at, kind: 'label', label: shared, counts: `runs of: ${shared}` });
      } else if (site.kind === 'print' || site.kind === 'pass') {
        const isHtml = needsRendering(site, prints);
        marking.add({ ...at, kind: 'text', isHtml: isHtml || hasHtml });
      } else {
        const values = shownGaps(prints[0]!).map((node) => ({ node, isError: false }));
        const hasEffects = prints.some(({ effects }) => effects.length > 0);
        const text = collapseSpaces(joinParts(prints[0]!.subject));
        marking.add(
          values.length > 0
            ? { ...at, kind: 'values', values, hasEffects }
            : { ...at, kind: 'label', label: text, counts: `runs of: ${text}` },
        );
      }
    }
  }
  return { marks: marking.marks };
};
