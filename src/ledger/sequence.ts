import { append, entryOf, partitionPoint } from '../model/collections.js';
import type { Guard, Print, Task } from '../trace/model.js';
import { guardsWithin } from '../trace/paths.js';

/** A guard that may be skipped, or undefined for what runs whenever its task does. */
type Stretch = Guard | undefined;

const WHOLE_TASK: readonly Stretch[] = [undefined];

/** Tells how well an order of prints agrees with the code: how many lines would have had to come between them. */
export class Sequence {
  /** For each task and stretch: the times of the prints that leave a line once that stretch is entered. */
  private readonly owed = new Map<Task, Map<Stretch, number[]>>();
  private readonly stretches = new Map<Task, Map<Guard, Stretch[]>>();
  private readonly firstCounts = new Map<Print, number>();

  /** @param isSure whether a guard is entered whenever the code around it runs, unless the test fails */
  constructor(
    prints: readonly Print[],
    private readonly isSure: (guard: Guard) => boolean,
  ) {
    for (const print of prints) {
      if (print.isQuiet !== false || print.site.kind === 'fail' || !print.shown.some((piece) => piece.trim() !== ''))
        continue;
      append(
        entryOf(this.owed, print.task, () => new Map()),
        this.stretchesOf(print)[0],
        print.at,
      );
    }
  }

  /** The lines that are missing if `to` is the next print of its task after `from`. Undefined where it cannot be. */
  skippedBetween(from: Print | undefined, to: Print): number | undefined {
    const { task } = to;
    if (!from) return this.owedBefore(to);
    const entered = this.stretchesOf(to);
    if (from === to && to.site.name === 'shouldEvaluateTo') return 0;
    const left = this.stretchesOf(from);
    if (to.at > from.at) {
      if (left === entered) return this.count(task, entered, from.at, to.at);
      const excludes = (guard: Stretch): boolean =>
        guard !== undefined &&
        guard.kind !== 'catch' &&
        !guard.repeats &&
        guard.others.some((other) => left.includes(other));
      if (!task.repeats && entered.some(excludes)) return undefined;
      const ended = left.filter((guard) => !entered.includes(guard) && guard?.kind !== 'attempt');
      return this.count(task, entered, from.at, to.at) + this.count(task, ended, from.at, to.at);
    }
    // The next round of a loop that holds both, or the next run of the task.
    const loop = entered.find((guard) => guard?.kind === 'loop' && left.includes(guard));
    if (!loop && !task.repeats) return undefined;
    const inRound = (all: Stretch[]): Stretch[] => all.slice(0, all.indexOf(loop) + 1);
    const ended = inRound(left).filter((guard) => guard?.kind !== 'attempt');
    return this.count(task, ended, from.at, Infinity) + this.count(task, inRound(entered), 0, to.at);
  }

  /** The lines that a task still has to print after `last`, and before this time. */
  stillOwed(task: Task, last: Print | undefined, before = Infinity): number {
    const entered = last ? this.stretchesOf(last).filter((guard) => guard?.kind !== 'attempt') : WHOLE_TASK;
    return this.count(task, entered, last?.at ?? 0, before);
  }

  /** The search asks this of each task that has not started, at each line. */
  private owedBefore(print: Print): number {
    let count = this.firstCounts.get(print);
    if (count === undefined)
      this.firstCounts.set(print, (count = this.count(print.task, this.stretchesOf(print), 0, print.at)));
    return count;
  }

  private count(task: Task, stretches: readonly Stretch[], after: number, before: number): number {
    const owed = this.owed.get(task);
    if (!owed) return 0;
    let count = 0;
    for (const stretch of stretches) {
      const times = owed.get(stretch);
      if (times)
        count += Math.max(0, partitionPoint(times, (at) => at < before) - partitionPoint(times, (at) => at <= after));
    }
    return count;
  }

  /** The stretches that a print is in, from the innermost to its whole task. */
  private stretchesOf({ task, guard }: Print): Stretch[] {
    return entryOf(
      entryOf(this.stretches, task, () => new Map()),
      guard,
      () => [...guardsWithin(task, guard).filter((outer) => !this.isSure(outer)), undefined],
    );
  }
}
