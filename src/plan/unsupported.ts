import type { Analysis } from '../analyse/analyse.js';
import { assigningStatement, statementOf, stringValue, targetOf } from '../analyse/ast.js';
import { decline } from '../analyse/script.js';
import type { Site } from '../analyse/site.js';
import type { Facts } from './facts.js';

/** The variables through which a page tells js-test.js how to behave. */
export const FLAGS = ['jsTestIsAsync', 'isOnErrorTest', 'wasPostTestScriptParsed', 'silentTestPass'];

/** Declines the uses of js-test.js that no rule has a form for. */
export function rejectUnsupported({ sites, account }: Facts): void {
  for (const site of sites) {
    if (site.kind === 'worker') rejectOddWorker(site);
    if (site.kind === 'wait-for' && account.mayFail(site) && !canGoOnAfterFailure(site))
      decline(
        site.fn.script,
        site.node,
        'unsupported-check',
        `${site.name} fails in the baseline, and the checks after it would no longer run.`,
      );
  }
}

/** Declines a page that reads `jsTestIsAsync` and never sets it, as it is undefined without js-test.js. */
export function rejectUnsetFlags(analysis: Analysis): void {
  for (const name of FLAGS) {
    const refs = analysis.program.globalRefs(name);
    const [first] = refs;
    if (first?.node.type === 'Identifier' && !refs.some(({ writes }) => writes))
      decline(first.scope.fn.script, first.node, 'unknown-harness-function', `${name} is a variable of js-test.js.`);
  }
}

/** A wait that fails can hand on to its callback, but cannot settle a promise. */
function canGoOnAfterFailure({ name, args, host }: Site): boolean {
  return name.startsWith('shouldBecome') && args[2] !== undefined && !host;
}

function rejectOddWorker({ node, args, fn }: Site): void {
  const type = args[1] ? stringValue(args[1]) : 'dedicated';
  if (type !== 'shared' && type !== 'dedicated')
    decline(fn.script, node, 'unsupported-worker', 'Only dedicated and shared workers are supported.');
  const target = targetOf(node);
  if (!statementOf(node) && !(target && assigningStatement(target)))
    decline(fn.script, node, 'unsupported-worker', 'The result of startWorker is used inside an expression.');
}
