import type * as t from '@babel/types';
import type { Machine, Timing } from './machine.js';
import type { Promised, ExceptionEdge, Task, Value } from './model.js';
import { isCallable, opaque, UNDEFINED } from './values.js';

export function later(via: string): Timing {
  return { via, isAsync: true, isOneShot: true, isCertain: false };
}

function promiseOf(value: Value | undefined): Promised | undefined {
  return value?.kind === 'object' ? value.promise : undefined;
}

/** The task after which a promise settles, where one is known. */
function lastTaskOf(machine: Machine, promise: Promised | undefined): Task {
  const last = promise?.needs.findLast((need): need is Task => 'via' in need);
  return last && last.startedAt > machine.task.startedAt ? last : machine.task;
}

/** Makes `promise` settle as `value` does. */
function adopt(machine: Machine, promise: Promised, value: Value): void {
  const inner = promiseOf(value);
  if (!inner) return machine.escape(value);
  promise.needs.push(inner);
  inner.exceptionEdge.next.push(promise.exceptionEdge);
}

/** Follows an async function to its end. Each `await` in it starts a task. */
export function runAsync(machine: Machine, node: t.Node, run: () => Value): Value {
  const { task, flow } = machine;
  const result = machine.createPromise(node);
  flow.apart(flow.guard, result.promise.exceptionEdge, () => void adopt(machine, result.promise, run()));
  result.promise.needs.push(machine.task);
  machine.task = task;
  return result;
}

export function awaitValue(machine: Machine, value: Value, node: t.Node): Value {
  const promise = promiseOf(value);
  if (!promise) machine.escape(value);
  promise?.exceptionEdge.next.push(machine.flow.exceptionEdge);
  machine.task = machine.createTask(later('await'), node, lastTaskOf(machine, promise));
  machine.task.awaits = promise;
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
    const resolve = machine.createObject(node, {
      native: ([value = UNDEFINED]) => {
        promise.resolvers.push(machine.task);
        adopt(machine, promise, value);
        return UNDEFINED;
      },
    });
    const reject = machine.createObject(node, { native: () => UNDEFINED });
    const { flow } = machine;
    flow.apart(
      flow.guard,
      promise.exceptionEdge,
      () => void machine.language.call(machine, args[0]!, [resolve, reject], node),
    );
  } else if (name === 'resolve' || name === 'all') {
    const items = name === 'all' ? machine.itemsOf(args[0]) : undefined;
    for (const item of items ?? args) adopt(machine, promise, item);
  } else {
    for (const item of machine.itemsOf(args[0]) ?? [])
      promiseOf(item)?.exceptionEdge.next.push({ handler: 'swallowed', next: [] });
    return undefined;
  }
  return result;
}

function chain(machine: Machine, node: t.Node, self: Value, onValue?: Value, onError?: Value, via = 'then'): Value {
  const source = promiseOf(self);
  const result = machine.createPromise(node, source && via !== 'finally' ? [source] : []);
  const { promise } = result;
  const onward: ExceptionEdge = via === 'finally' ? { next: [promise.exceptionEdge] } : promise.exceptionEdge;
  const follow = (callback: Value, timing: Timing): Task => {
    const task = machine.createTask(timing, node, timing.via === 'then' ? lastTaskOf(machine, source) : undefined);
    machine.schedule(task, callback, promise.exceptionEdge, () => {
      const printed = machine.prints.length;
      adopt(machine, promise, machine.callBack(callback, [], node));
      if (via === 'finally') onward.isPastFinish = machine.finishesSince(printed);
    });
    return task;
  };
  if (isCallable(onValue)) {
    const task = follow(onValue, later(via));
    if (via !== 'finally') task.awaits = source;
    promise.needs.push(task);
  }
  const rescuer = isCallable(onError) ? follow(onError, later('catch')) : undefined;
  if (rescuer) promise.rescuers.push(rescuer);
  const isUnknown = onError?.kind === 'opaque';
  source?.exceptionEdge.next.push(
    rescuer || isUnknown ? { handler: rescuer ?? 'swallowed', next: [promise.exceptionEdge] } : onward,
  );
  return result;
}
