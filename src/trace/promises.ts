import type * as t from '@babel/types';
import type { Machine, Timing } from './machine.js';
import type { Promised, Route, Thread, Value } from './model.js';
import { isCallable, opaque, UNDEFINED } from './values.js';

export function later(via: string): Timing {
  return { via, isAsync: true, isOneShot: true, isCertain: false };
}

function promiseOf(value: Value | undefined): Promised | undefined {
  return value?.kind === 'thing' ? value.promise : undefined;
}

/** The thread after which a promise settles, where one is known. */
function lastThreadOf(machine: Machine, promise: Promised | undefined): Thread {
  const last = promise?.needs.findLast((need): need is Thread => 'via' in need);
  return last && last.startedAt > machine.thread.startedAt ? last : machine.thread;
}

/** Makes `promise` settle as `value` does. */
function adopt(machine: Machine, promise: Promised, value: Value): void {
  const inner = promiseOf(value);
  if (!inner) return machine.lose(value);
  promise.needs.push(inner);
  inner.route.next.push(promise.route);
}

/** Follows an async function to its end. Each `await` in it starts a thread. */
export function runAsync(machine: Machine, node: t.Node, run: () => Value): Value {
  const { thread, flow } = machine;
  const result = machine.createPromise(node);
  flow.apart(flow.guard, result.promise.route, () => void adopt(machine, result.promise, run()));
  result.promise.needs.push(machine.thread);
  machine.thread = thread;
  return result;
}

export function awaitValue(machine: Machine, value: Value, node: t.Node): Value {
  const promise = promiseOf(value);
  if (!promise) machine.lose(value);
  promise?.route.next.push(machine.flow.route);
  machine.thread = machine.createThread(later('await'), node, lastThreadOf(machine, promise));
  machine.thread.awaits = promise;
  return opaque();
}

export function callPromiseBuiltin(
  machine: Machine,
  node: t.Node,
  self: Value,
  name: string,
  args: Value[],
): Value | undefined {
  if (name === 'then') return chain(machine, node, self, args[0], args[1]);
  if (name === 'catch') return chain(machine, node, self, undefined, args[0]);
  if (name === 'finally') return chain(machine, node, self, args[0], undefined, name);
  if (self.kind !== 'opaque' || self.path !== 'Promise') return undefined;
  const result = machine.createPromise(node);
  const { promise } = result;
  if (name === 'Promise' && isCallable(args[0])) {
    const resolve = machine.createThing(node, {
      native: ([value = UNDEFINED]) => {
        promise.resolvers.push(machine.thread);
        adopt(machine, promise, value);
        return UNDEFINED;
      },
    });
    const reject = machine.createThing(node, { native: () => UNDEFINED });
    const { flow } = machine;
    flow.apart(flow.guard, promise.route, () => void machine.language.call(machine, args[0]!, [resolve, reject], node));
  } else if (name === 'resolve' || name === 'all') {
    const items = name === 'all' ? machine.itemsOf(args[0]) : undefined;
    for (const item of items ?? args) adopt(machine, promise, item);
  } else {
    for (const item of machine.itemsOf(args[0]) ?? [])
      promiseOf(item)?.route.next.push({ handler: 'swallowed', next: [] });
    return undefined;
  }
  return result;
}

function chain(machine: Machine, node: t.Node, self: Value, onValue?: Value, onError?: Value, via = 'then'): Value {
  const source = promiseOf(self);
  const result = machine.createPromise(node, source && via !== 'finally' ? [source] : []);
  const { promise } = result;
  const onward: Route = via === 'finally' ? { next: [promise.route] } : promise.route;
  const follow = (callback: Value, timing: Timing): Thread => {
    const thread = machine.createThread(
      timing,
      node,
      timing.via === 'then' ? lastThreadOf(machine, source) : undefined,
    );
    machine.schedule(thread, callback, promise.route, () => {
      const printed = machine.prints.length;
      adopt(machine, promise, machine.callBack(callback, [], node));
      if (via === 'finally') onward.isPastFinish = machine.finishesSince(printed);
    });
    return thread;
  };
  if (isCallable(onValue)) {
    const thread = follow(onValue, later(via));
    if (via !== 'finally') thread.awaits = source;
    promise.needs.push(thread);
  }
  const rescuer = isCallable(onError) ? follow(onError, later('catch')) : undefined;
  if (rescuer) promise.rescuers.push(rescuer);
  const isUnknown = onError?.kind === 'opaque';
  source?.route.next.push(rescuer || isUnknown ? { handler: rescuer ?? 'swallowed', next: [promise.route] } : onward);
  return result;
}
