import type { ExceptionEdge, Guard, Print, StackFrame, Task } from './model.js';

/** The guards around some code that are of its own task, from the innermost. */
export function guardsWithin(task: Task, innermost: Guard): Guard[] {
  // What follows an `await` can leave the guard that the `await` was in.
  const around = new Set<Guard>();
  for (
    let guard: Guard | undefined = task.guard;
    guard && innermost !== task.guard && task.trigger === 'await';
    guard = guard.parent
  )
    around.add(guard);
  const guards: Guard[] = [];
  for (let guard = innermost; guard.parent && guard !== task.guard && !around.has(guard); guard = guard.parent)
    guards.push(guard);
  return guards;
}

/** The calls and rounds that lead to a print, from the innermost. */
export function stackOf({ frame }: Pick<Print, 'frame'>): StackFrame[] {
  const frames: StackFrame[] = [];
  for (let outer = frame; outer; outer = outer.parent) frames.push(outer);
  return frames;
}

/** These edges, and all that an exception can go on to from them. */
export function edgesFrom(starts: ExceptionEdge[]): ExceptionEdge[] {
  const edges = new Set(starts);
  for (const { next } of edges) for (const outer of next) edges.add(outer);
  return [...edges];
}
