import type { Guard, Print, Task } from '../trace/model.js';
import { guardsWithin } from '../trace/paths.js';
import { follows } from '../trace/timing.js';
import { printsFailure } from './shapes.js';

/**
 * A cursor's listener may run any number of times, for all that the code says. But one with
 * `if (cursor) cursor.continue(); else nextStep();` is over once it has taken the second arm, and the listeners of
 * `nextStep` start only then. That decides between matches where those print alike.
 */
export class HandOvers {
  /** The arms of repeating tasks in which another task is started that prints. */
  private readonly arms = new Set<Guard>();
  /** The guards under which something is printed, so that the baseline shows when they are entered. */
  private readonly shown = new Set<Guard>();

  constructor(prints: readonly Print[]) {
    for (const print of prints.filter((one) => one.task.repeats && !printsFailure(one))) {
      const { guard, parent } = print.task;
      if (parent?.repeats && guard.kind === 'arm' && guard !== parent.guard) this.arms.add(guard);
      if (print.isQuiet === false && print.guard !== guard) this.shown.add(print.guard);
    }
  }

  /**
   * @param from the latest print of the same task
   * @param previous the print of the line before
   * @param latest the latest print of each task
   */
  isOdd(print: Print, from: Print | undefined, previous: Print | undefined, latest: Map<Task, Print>): boolean {
    const { task } = print;
    // A chain goes on near its latest link, and seldom at one that it left some links ago.
    const origin = previous?.task.parent;
    if (origin && !follows(task, (outer) => outer === origin)) return true;
    if (!from) {
      const ofParent = latest.get(task.parent!);
      return this.arms.has(task.guard) && this.shown.has(task.guard) && !(ofParent && isUnder(ofParent, task.guard));
    }
    const leavesArm = (arm: Guard): boolean => this.arms.has(arm) && (print.at <= from.at || !isUnder(print, arm));
    return (
      (origin === task && !previous!.task.guard.repeats && !task.repeats) ||
      (from.guard !== task.guard && this.arms.size > 0 && guardsWithin(task, from.guard).some(leavesArm))
    );
  }
}

function isUnder({ task, guard }: Print, arm: Guard): boolean {
  return guardsWithin(task, guard).includes(arm);
}
