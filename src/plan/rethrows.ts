import type * as t from '@babel/types';
import { isFunction, parentOf } from '../analyse/ast.js';
import type { Account } from '../ledger/account.js';
import { Control } from '../ledger/control.js';
import type { ExceptionEdge, Guard, Located, Task } from '../trace/model.js';
import type { Facts } from './facts.js';
import type { Lifecycle } from './lifecycle.js';

/** A `catch`, or the handler of a rejection, that has to pass the failure of an assertion on. */
export interface Rethrow extends Located {
  readonly node: t.CatchClause | t.Function;
  readonly error: t.Identifier;
  readonly body: t.BlockStatement;
}

export interface Rethrows {
  readonly handlers: readonly Rethrow[];
  /** Whether the failure of an assertion can still end in a handler that does not report it. */
  readonly swallowsFailure: (edge: ExceptionEdge) => boolean;
}

/**
 * In `try { f(); assert_unreached(); } catch (e) {…}` the `catch` would take the failure. Where no subtest or step can be
 * put around the assertion, the handler throws it again.
 */
export function planRethrows({ account, helpers, analysis }: Facts, { form }: Lifecycle): Rethrows {
  const { evidence, control, isOwn } = account;
  const hasSteps = form !== 'single' && form !== 'helper' && form !== 'promise';
  const isOfHelper = (handler: Guard | Task): boolean =>
    helpers.get(handler.script)?.rethrows.has(handlerNode(handler)?.start ?? -1) === true;
  const passing = new Set<Guard | Task>();
  const handlers = new Map<t.Node, Rethrow>();
  const seen = new Set<ExceptionEdge>();
  for (const { site, exceptionEdge, guard } of evidence.prints) {
    const asserts =
      site.kind === 'check' || site.kind === 'fail' || account.pinned.has(site) || account.unreached.has(site);
    // A verdict's own `try` is gone in the new page.
    const isOwnTry =
      guard.kind === 'attempt' &&
      analysis.sites.some(
        ({ node, verdict }) => verdict && node === parentOf(guard.node) && analysis.verdictArms.has(site),
      );
    if (!asserts || isOwnTry || seen.has(exceptionEdge) || !control.isSwallowed(exceptionEdge)) continue;
    const needsRethrow = !hasSteps || !isOwn(site.fn.script);
    if (needsRethrow) seen.add(exceptionEdge);
    const takers = takersFrom(exceptionEdge, control);
    const own = takers.filter((handler) => !isOfHelper(handler));
    for (const handler of takers.filter(isOfHelper)) passing.add(handler);
    const rethrows = own.map((handler) => (needsRethrow ? rethrowIn(handler, account) : undefined));
    if (!rethrows.every((rethrow) => rethrow !== undefined)) continue;
    for (const handler of own) passing.add(handler);
    for (const rethrow of rethrows) handlers.set(rethrow.node, rethrow);
  }
  const after = control.withChoosy([...passing]);
  return { handlers: [...handlers.values()], swallowsFailure: (edge) => after.isSwallowed(edge) };
}

/** The handlers that would take a failure, one after the other if each passed it on. */
function takersFrom(start: ExceptionEdge, control: Control): (Guard | Task)[] {
  const edges = new Set([start]);
  const takers: (Guard | Task)[] = [];
  for (const edge of edges) {
    const takes = !control.passesOn(edge) && control.swallows(edge);
    if (takes && typeof edge.handler === 'object') takers.push(edge.handler);
    if (takes || control.passesOn(edge)) for (const outer of edge.next) edges.add(outer);
  }
  return takers;
}

function handlerNode(handler: Guard | Task): t.Node | undefined {
  return 'kind' in handler ? handler.node : handler.fn;
}

function rethrowIn(handler: Guard | Task, { analysis, isOwn }: Account): Rethrow | undefined {
  const node = handlerNode(handler);
  if (!node || ('kind' in handler && handler.isSilent)) return undefined;
  const script = isFunction(node) ? analysis.program.fnAt(node)?.script : analysis.program.fnAround(node)?.script;
  if (!script || !isOwn(script) || script.subframe || !(node.type === 'CatchClause' || isFunction(node)))
    return undefined;
  const error = node.type === 'CatchClause' ? node.param : node.params[0];
  return error?.type === 'Identifier' && node.body.type === 'BlockStatement'
    ? { node, script, error, body: node.body }
    : undefined;
}
