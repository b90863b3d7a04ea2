import type * as t from '@babel/types';
import type { Analysis } from '../analyse/analyse.js';
import { withAncestors } from '../analyse/control-flow.js';
import type { Site } from '../analyse/sites.js';

export function isCheck({ kind }: Site): boolean {
  return kind === 'check' || kind === 'verdict' || kind === 'pass' || kind === 'fail' || kind === 'wait-for';
}

/** Every node that, when it runs, can run one of the sites, directly or through calls. */
export function nodesReaching({ calls }: Analysis, sites: Site[]): Set<t.Node> {
  const fns = calls.withCallers(
    sites.map(({ fn }) => fn),
    ({ kind }) => kind === 'call',
  );
  const uses = [...fns].flatMap((fn) => calls.usesOf(fn).filter(({ kind }) => kind === 'call'));
  return withAncestors([...sites, ...uses].map(({ node }) => node));
}

/** Whether any of the page's scripts has text like this. */
export function mentions({ scripts }: Analysis, pattern: RegExp): boolean {
  return scripts.some(({ text }) => pattern.test(text));
}
