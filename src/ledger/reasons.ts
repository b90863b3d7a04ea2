import { isLoop } from '../analyse/ast.js';
import type { Guard, Located, Task } from '../trace/model.js';
import type { Region } from './control.js';
import type { Reason } from './pins.js';
import { placeOf, quoteCode } from './refusals.js';

/** What the browser decides about a region, and where. */
export function reasonOfRegion({ guard, task, prints }: Region): Reason {
  if (guard && isInnerGuard(guard, task)) return reasonOfGuard(guard);
  if (task) return reasonOfTask(task);
  return { ...placeOf(prints.at(-1)!), text: 'can be skipped by an exception that does not fail the test' };
}

/** Whether the guard lies inside the task, and not the task inside the guard. */
export function isInnerGuard(guard: Guard, task: Task | undefined): boolean {
  for (let outer = task?.guard; outer; outer = outer.parent) if (outer === guard) return false;
  return true;
}

export function reasonOfGuard({ kind, node, script }: Guard): Reason {
  if (kind === 'catch') return { node, script, text: 'runs only if the browser throws' };
  const decider =
    'test' in node
      ? node.test
      : 'discriminant' in node
        ? node.discriminant
        : 'right' in node && isLoop(node)
          ? node.right
          : undefined;
  const subject = decider ? ` on ${quoteCode({ node: decider, script })}, which` : ' in a way that';
  return { node, script, text: `${kind === 'loop' ? 'repeats' : 'branches'}${subject} the browser decides` };
}

export function reasonOfTask({ node, script, trigger, name }: Task): Reason {
  const role =
    trigger === 'event' ? `a listener${name ? ` for \`${name}\`` : ''}` : `a callback${name ? ` to \`${name}\`` : ''}`;
  return { node, script, text: `hands over ${role}, which the test can end without or see twice` };
}

export function reasonOfValue(at: Located): Reason {
  return { ...at, text: `prints ${quoteCode(at)}` };
}
