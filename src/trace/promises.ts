import type * as t from '@babel/types';
import type { Machine } from './machine.js';
import type { ExceptionEdge, Promised, Task, Timing, Value, Writable } from './model.js';
import { certain, later } from './timing.js';
import { caughtError, isCallable, opaque, UNDEFINED } from './values.js';

function promiseOf(value: Value | undefined): Promised | undefined {
  return value?.kind === 'object' ? value.promise : undefined;
}

/** The task after which a promise settles, where one is known. */
function lastTaskOf(machine: Machine, promise: Promised | undefined): Task {
  const last = promise?.needs.findLast((need): need is Task => 'trigger' in need);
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
  const task = machine.createTask(later('await'), node, lastTaskOf(machine, promise));
  task.awaits = task.reactsTo = promise;
  machine.task = task;
  machine.act();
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
  if (name === 'finally') return chain(machine, node, self, args[0], undefined, true);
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
    (promise as Writable<Promised>).isFulfilled = name === 'resolve' && args.every(({ kind }) => kind === 'known');
  } else {
    for (const item of machine.itemsOf(args[0]) ?? [])
      promiseOf(item)?.exceptionEdge.next.push({ handler: 'swallowed', next: [] });
    return undefined;
  }
  return result;
}

function chain(
  machine: Machine,
  node: t.Node,
  self: Value,
  onValue?: Value,
  onError?: Value,
  isFinally = false,
): Value {
  const source = promiseOf(self);
  const result = machine.createPromise(node, source && !isFinally ? [source] : []);
  const promise = Object.assign(result.promise, { source: isFinally ? undefined : source });
  const onward: Writable<ExceptionEdge> = isFinally ? { next: [promise.exceptionEdge] } : promise.exceptionEdge;
  const follow = (callback: Value, timing: Timing): Writable<Task> => {
    const isRejection = timing.trigger === 'rejection';
    const task = machine.createTask(
      timing,
      node,
      timing.trigger === 'fulfilment' ? lastTaskOf(machine, source) : undefined,
    );
    task.reactsTo = source;
    machine.schedule(task, callback, promise.exceptionEdge, () => {
      const printed = machine.prints.length;
      adopt(machine, promise, machine.callBack(callback, isRejection ? [caughtError()] : [], node));
      if (isFinally) onward.isPastFinish = machine.finishesSince(printed);
    });
    return task;
  };
  if (isCallable(onValue)) {
    // Nothing can keep the `f` of `Promise.resolve().then(f)` from running.
    const timing = isFinally ? later('finally') : source?.isFulfilled ? certain('fulfilment') : later('fulfilment');
    const task = follow(onValue, timing);
    if (!isFinally) task.awaits = source;
    promise.needs.push(task);
  }
  const rescuer = isCallable(onError) ? follow(onError, later('rejection')) : undefined;
  if (rescuer) promise.rescuers.push(rescuer);
  const isUnknown = onError?.kind === 'opaque';
  source?.exceptionEdge.next.push(
    rescuer || isUnknown ? { handler: rescuer ?? 'swallowed', next: [promise.exceptionEdge] } : onward,
  );
  return result;
}
