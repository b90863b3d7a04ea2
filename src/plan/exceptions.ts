import { decline } from '../analyse/script.js';
import type { Site } from '../analyse/site.js';
import { exceptionIn } from '../ledger/evidence.js';
import type { Facts } from './facts.js';
import { unusedName } from './renames.js';

/** What the baseline says of the exception of a `shouldThrow` that does not say which it expects. */
export type ExpectedException =
  | { kind: 'any' | 'listed' }
  /** `shown` is its whole text. */
  | { kind: 'named'; name: string; shown: string }
  | { kind: 'text'; shown: string }
  /** Each run expects the next of these names or texts, which a global of this name holds. */
  | { kind: 'in-turn'; starts: string[]; queue: string };

export function planExceptions(facts: Facts): Map<Site, ExpectedException> {
  const planned = new Map<Site, ExpectedException>();
  let hasQueue = false;
  for (const site of facts.sites) {
    const [, expected] = site.args;
    const isUnsaid = !expected || (expected.type === 'Identifier' && expected.name === 'undefined');
    if (site.name !== 'shouldThrow' || site.kind !== 'check' || !isUnsaid) continue;
    const exception = expectedAt(facts, site, hasQueue);
    hasQueue ||= exception.kind === 'in-turn';
    planned.set(site, exception);
  }
  return planned;
}

function expectedAt({ account, analysis }: Facts, site: Site, hasQueue: boolean): ExpectedException {
  if (account.marks.of(site)?.kind === 'thrown') return { kind: 'listed' };
  const claims = account.evidence.claimsOf(site);
  const thrown = claims.flatMap((claim) => exceptionIn(claim) ?? []);
  const [shown] = thrown;
  if (shown === undefined) return { kind: 'any' };
  const name = exceptionNameIn(shown);
  if (name && thrown.every((text) => exceptionNameIn(text) === name)) return { kind: 'named', name, shown };
  if (thrown.every((text) => text === shown)) return { kind: 'text', shown };
  if (claims.some(({ rivals }) => rivals.some((rival) => rival.site !== site)))
    decline(
      site.fn.script,
      site.node,
      'unmatched-baseline',
      'The baseline does not show which exception this check expects.',
    );
  // A run that failed in the baseline expects any exception.
  const starts = claims.map(exceptionIn).map((text) => (text === undefined ? '' : (exceptionNameIn(text) ?? text)));
  const numbered = `expectedErrors${site.node.loc!.start.line}`;
  return { kind: 'in-turn', starts, queue: unusedName(analysis, ...(hasQueue ? [] : ['expectedErrors']), numbered) };
}

export function exceptionNameIn(exception: string): string | undefined {
  return /^(\w*Error)(?::| \(DOM|$)/.exec(exception)?.[1]?.replace(/^Error$/, '') || undefined;
}
