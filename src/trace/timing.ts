import { sourceOf } from '../analyse/script.js';
import type { Promised, Task, Timing, Trigger, Value } from './model.js';

/** Events that end one operation, and so come once for each. */
const ONE_SHOT_EVENTS = /^(load|error|loadend|abort|success|complete|blocked|upgradeneeded|DOMContentLoaded)$/;
/** Events that the browser fires in a task of their own. */
const QUEUED_EVENTS =
  /^(message|(webkit)?(transition|animation)\w+|hashchange|storage|resize|scroll|selectionchange|versionchange|pointerlock\w+)$/i;
const INPUT_EVENTS =
  /^((mouse|key|touch|pointer|drag|gesture|focus|composition|before|DOM)\w*|\w*click|contextmenu|blur|input|textInput|change|drop|wheel|copy|cut|paste|submit|reset|invalid|selectstart)$/;
const ERROR_EVENTS = new Set(['error', 'abort', 'blocked', 'timeout', 'messageerror']);

/** A callback that may run at once, later, often or never. */
export function anyTime(trigger: Trigger, name?: string): Timing {
  return { trigger, name, isAsync: false, isOneShot: false, isCertain: false, delay: 0 };
}

/** A callback that runs at most once, and not before the code that asks for it is over. */
export function later(trigger: Trigger, name?: string, delay = 0): Timing {
  return { trigger, name, isAsync: true, isOneShot: true, isCertain: false, delay };
}

/** One stretch of a generator. As after an `await` it runs once at most, but it does so in the midst of its caller. */
export const RESUMED: Timing = { ...later('await'), isAsync: false };

/** A callback that the runner waits for. */
export function certain(trigger: Trigger): Timing {
  return { ...later(trigger), isCertain: true };
}

/**
 * @param isFired whether the page may fire an event of this type itself, which then comes at once
 * @param listener where its code is to be trusted to tell whether a cursor moves on
 */
export function timingOfEvent(
  type: string,
  target: Value,
  isFired: (type: string) => boolean,
  listener?: Value,
): Timing {
  if (target.kind !== 'realm' && isFired(type)) return anyTime('event', type);
  const path = (target.kind === 'opaque' && target.path) || '';
  // `store.openCursor().onsuccess` comes again after each `cursor.continue()`.
  const isCursor = type === 'success' && /Cursor\(\)$/.test(path) && mayMoveCursor(listener);
  if (isCursor || (QUEUED_EVENTS.test(type) && !isFired(type))) return { ...later('event', type), isOneShot: false };
  if (!ONE_SHOT_EVENTS.test(type)) return anyTime('event', type);
  if (target.kind !== 'realm' && path !== 'document' && path !== 'document.body') return later('event', type);
  if (type === 'error') return anyTime('page error', type);
  return type === 'load'
    ? certain('page load')
    : type === 'DOMContentLoaded'
      ? certain('page parsed')
      : later('event', type);
}

/** `() => { shouldBeNull("event.target.result"); next(); }` neither moves its cursor nor keeps it for other code. */
function mayMoveCursor(listener: Value | undefined): boolean {
  const closure = listener?.kind === 'object' ? listener.closure : undefined;
  return (
    !closure ||
    /continue|advance|cursor|callback|\.(call|apply)\(|[(=,] *[\w.]+\.result/i.test(
      sourceOf(closure.environment.script, closure.node),
    )
  );
}

/** Whether it is an event that ends an operation, such as `load` or `success`. */
export function endsOperation({ trigger, isOneShot }: Timing): boolean {
  return trigger === 'event' && isOneShot;
}

export function isOnLoad({ trigger }: Timing): boolean {
  return trigger === 'page load';
}

/** Whether an exception from it rejects a promise. */
export function isReaction({ trigger }: Timing): boolean {
  return trigger === 'fulfilment' || trigger === 'rejection' || trigger === 'finally' || trigger === 'await';
}

/** Whether only an error makes the browser start it. */
export function isErrorHandler({ trigger, name }: Timing): boolean {
  return trigger === 'rejection' || (trigger !== 'page error' && ERROR_EVENTS.has(name ?? ''));
}

/** Whether what `earlier` did at this time is over before anything of `later` starts. */
export function precedes(earlier: Task, at: number, later: Task): boolean {
  if (earlier === later) return true;
  let child = later;
  while (child.parent && child.parent !== earlier && child.startedAt > earlier.startedAt) child = child.parent;
  return child.parent === earlier && (child.isAsync || at < child.startedAt);
}

/** Whether the task, or one that leads to it, is such a one. */
export function follows(task: Task | undefined, isStart: (task: Task) => boolean): boolean {
  while (task && !isStart(task)) task = task.parent;
  return task !== undefined;
}

/** Whether a call of the page's runs it there and then, as `box.click()` does a listener for `click`. */
export function comesAtOnce({ trigger, name = '', isAsync }: Timing, dispatches: boolean): boolean {
  return trigger === 'event' && !isAsync && (dispatches || INPUT_EVENTS.test(name));
}

/** Whether `later`, or a task that leads to it, reacts to a promise that `earlier` has a part in settling. */
export function settlesBefore(earlier: Task, later: Task): boolean {
  const upstream = new Set<Task | Promised>([later]);
  for (const item of upstream) {
    if (item === earlier) return true;
    const next =
      'trigger' in item ? [item.parent, item.reactsTo] : [...item.needs, ...item.rescuers, ...item.resolvers];
    for (const other of next) if (other) upstream.add(other);
  }
  return false;
}
