import type { Dialect } from '../harness/dialect.js';
import { append, entryOf, partitionPoint } from '../model/collections.js';
import type { Guard, Print, Task } from '../trace/model.js';
import { follows } from '../trace/timing.js';
import { endOfDescription, type Line } from './baseline.js';
import { Fits, type Fit } from './fits.js';
import { HandOvers } from './hand-overs.js';
import { Sequence } from './sequence.js';
import { isAnchored } from './shapes.js';

/** One run of a print, and the lines that it left. */
export interface Claim {
  readonly print: Print;
  readonly lines: readonly Line[];
  /** A check printed its FAIL line, or cannot print the PASS line that the baseline has for it. */
  readonly failed: boolean;
  /** The prints that have these lines in another match which is just as good. */
  readonly rivals: readonly Print[];
}

export interface Match {
  /** In the order of their lines. */
  readonly claims: readonly Claim[];
  readonly unclaimed: readonly Line[];
  readonly cost: number;
}

export interface Matching {
  dialect: Dialect;
  /** Whether a guard is entered whenever the code around it runs, unless the test fails. */
  isSure: (guard: Guard) => boolean;
  /** Whether a line may be text of the markup. */
  isStatic: (line: Line) => boolean;
  /** Whether the page may have written a line itself, where this print could have left it after the ending. */
  mayBePageText: (print: Print) => boolean;
  /** From this line on, what the page wrote is likelier than a value that was printed late. */
  writtenFrom: number;
  /** A check may have been edited since the baseline was written. */
  allowsOutdated: boolean;
}

/** A match gives each line to a print, or to none. The best match is the one for which these add up to least. */
export const COST = {
  /** A line among the printed ones that no print has. */
  strayLine: 100,
  /** A PASS line that its check no longer prints. */
  outdatedLine: 80,
  /** A line before or after the printed ones that the markup does not have. */
  writtenLine: 30,
  /** A print that comes where the code cannot get to it, or before what has to come first. */
  outOfTurn: 25,
  /** A print that had to run, and has no line. */
  missingLine: 10,
  /** One exception can skip any number of prints, so those of one gap cost little more than this. */
  missingStretch: 50,
  /** Each further line of one value. */
  longValue: 3,
  /** One of those that starts with PASS or FAIL, in a check. Or a check's line that is taken for a value. */
  verdictInValue: 60,
  /** A line that is text of the markup. */
  staticLine: 1,
  /** A line of which a print's fixed text explains nothing. Less, the more it explains. */
  looseFit: 0.5,
  /** A promise reaction that comes before one that was added earlier. */
  earlyReaction: 0.001,
  /** Shapes are compared without white space, so `debug("a b")` fits the line of `debug("ab")` too. */
  otherSpacing: 0.05,
  /** A listener that runs again once it has handed on, or a sequel that starts before: `if (!cursor) nextStep();`. */
  oddHandOver: 0.01,
};

/** The search keeps this many partial matches at each line, and tries as many prints of one shape in one task. */
const BEAM_WIDTH = 8;
/** A partial match is given up once it has been behind for this many lines. */
const MAX_LAG = 60;
const EPSILON = 1e-6;

/** A match of the lines up to some point. */
interface Step {
  before: Step | undefined;
  cost: number;
  /** The indexes of the lines that this step takes. */
  first: number;
  last: number;
  /** Undefined where they are left to no print. */
  print: Print | undefined;
  failed: boolean;
  /** They are more of the value that the step before printed. */
  continues: boolean;
  /** The line after them may be more of it too. */
  isOpenEnded: boolean;
  /** The ends of other matches of the same lines that cost as much, and were given up for this one. */
  ties?: Step[];
  /** Whether the task of `print` has more lines to come. It is filled in when first needed. */
  owesMore?: boolean;
  /** The latest print of each task. It is filled in once the step is taken further. */
  latest?: Map<Task, Print>;
  /** Equal for steps with the same `latest`. */
  hash: number;
  /** For how many lines it has cost more than the best. */
  lag: number;
  successors: number;
}

/** Finds the best match by a beam search over the lines. */
export function matchLines(prints: readonly Print[], lines: readonly Line[], matching: Matching): Match {
  return new Search(prints, lines, matching).run();
}

class Search {
  private readonly fits: Fits;
  private readonly sequence: Sequence;
  private readonly handOvers: HandOvers;
  private readonly certainTasks: Set<Task>;
  /** The tasks that cannot start before their parent has printed. */
  private readonly afterLines: Set<Task>;
  /** The indexes of the lines that end the description and the test. */
  private readonly describedTo: number;
  private readonly endsAt: number;

  constructor(
    prints: readonly Print[],
    private readonly lines: readonly Line[],
    private readonly matching: Matching,
  ) {
    this.fits = new Fits(prints, lines, matching.dialect, matching.allowsOutdated);
    this.sequence = new Sequence(prints, matching.isSure);
    this.handOvers = new HandOvers(prints);
    const tasks = new Set(prints.map(({ task }) => task));
    this.certainTasks = new Set(
      [...tasks].filter((task) => !follows(task, (outer) => !outer.isCertain || outer.guard.parent !== undefined)),
    );
    for (const { parent } of tasks) if (parent) tasks.add(parent);
    this.afterLines = new Set([...tasks].filter((task) => task.parent && this.isOwedBefore(task, undefined)));
    this.describedTo = endOfDescription(lines);
    this.endsAt = lines.findIndex(({ key }) => key === 'TESTCOMPLETE');
  }

  run(): Match {
    const { lines } = this;
    const start = { ...this.leave(undefined, -1, 0), latest: new Map() };
    const beams = new Map<number, Step[]>([[0, [start]]]);
    // By the line after which no successor needs their `latest`. Each fork has a copy, as large as the tasks are many.
    const spent = new Map<number, Step[]>();
    for (let index = 0; index < lines.length; index++) {
      const beam = withoutLaggards(narrow(beams.get(index) ?? []));
      beams.delete(index);
      const fits = beam.length === 0 || lines[index]!.author ? [] : this.fits.at(index);
      for (const step of beam) {
        const next = narrow(this.successorsOf(step, index, fits));
        step.successors = next.length;
        for (const successor of next) append(beams, successor.last + 1, successor);
        append(spent, Math.max(...next.map(({ last }) => last)) + 1, step);
      }
      for (const step of spent.get(index) ?? []) step.latest = undefined;
      spent.delete(index);
    }
    const whole = beams.get(lines.length)!;
    for (const step of whole) step.cost += this.costOfEnding(step);
    const [best, ...others] = narrow(whole) as [Step, ...Step[]];
    for (const other of others) noteTie(best, other);
    return this.matchOf(best);
  }

  private successorsOf(step: Step, index: number, fits: Fit[]): Step[] {
    const line = this.lines[index]!;
    latestOf(step);
    if (line.author) return [this.leave(step, index, 0)];
    const next: Step[] = [];
    const isMarkup = !line.verdict && this.isAtEdge(step, index) && this.matching.isStatic(line);
    let isSettled = false;
    for (const fit of fits) {
      const costOfShape = fit.bucket.shape[0] === '' ? costOfLooseStart(line, isMarkup, fits) : 0;
      const least = this.addTakers(next, step, index, fit, costOfShape);
      isSettled ||= least === 0 && isAnchored(fit.bucket.shape) && fit.last === index;
    }
    // Where a print has the line in its turn, one that would come out of turn is not worth following.
    if (isSettled && !isMarkup) {
      const least = next.reduce((lowest, { cost }) => Math.min(lowest, cost), Infinity);
      return next.filter(({ cost }) => cost < least + COST.missingLine);
    }
    if (step.isOpenEnded && this.mayContinue(step, index, fits))
      next.push({
        ...this.leave(step, index, this.costOfLongValue(step.print!, index, index)),
        print: step.print,
        continues: true,
        isOpenEnded: true,
      });
    const isWritten = !line.verdict && (index < this.describedTo || this.isOver(index));
    next.push(this.leave(step, index, isMarkup ? COST.staticLine : isWritten ? COST.writtenLine : COST.strayLine));
    return next;
  }

  /** Adds a step for each print of a fit that can come next. Returns the least cost of their turns. */
  private addTakers(next: Step[], step: Step, index: number, fit: Fit, costOfShape: number): number {
    const { text } = this.lines[index]!;
    const { shape, byTask } = fit.bucket;
    const latest = step.latest!;
    const isLoose = !isAnchored(shape);
    let [least, passedOver] = [Infinity, 0];
    const add = (task: Task, prints: Print[]): void => {
      // The handlers of `p.catch(log).then(f).catch(log)` print alike, and come in the order in which they were added.
      const place = task.reactsTo && !latest.has(task) ? passedOver++ : 0;
      if (place >= BEAM_WIDTH && least < COST.missingLine) return;
      for (const print of nearest(prints, latest.get(task))) {
        // Shapes are compared without white space, but `PASS: …` is no line of `testPassed(text)`.
        if (text.startsWith('PASS:') && print.shown[0]!.startsWith('PASS ')) continue;
        const cost = isLoose && this.isOutside(step, index, print) ? undefined : this.costOfTurn(step, print, fit);
        if (cost === undefined || (least === 0 && cost >= COST.outOfTurn)) continue;
        const costOfSpacing = byTask.size > 1 && !text.includes(print.shown[0]!.trim()) ? COST.otherSpacing : 0;
        next.push(this.take(step, index, print, fit, cost + place * COST.earlyReaction + costOfShape + costOfSpacing));
        least = Math.min(least, cost);
      }
    };
    // The task of the line before is the likeliest. Of more than the search can keep, those that have not run come next.
    const current = step.print?.task;
    const isMany = byTask.size > BEAM_WIDTH;
    if (isMany && byTask.has(current!)) add(current!, byTask.get(current!)!);
    byTask.forEach((prints, task) => (!isMany || !latest.has(task)) && add(task, prints));
    if (isMany)
      byTask.forEach(
        (prints, task) =>
          latest.has(task) && task !== current && hasMore(prints, latest.get(task)!) && add(task, prints),
      );
    return least;
  }

  /** Undefined where the print has run already, and cannot run again. */
  private costOfTurn(step: Step, print: Print, { bucket }: Fit): number | undefined {
    const { sequence } = this;
    const latest = step.latest!;
    const { task } = print;
    const from = latest.get(task);
    // `evalAndLog` prints its FAIL line after its own, and after what its code printed.
    if (bucket.outcome === 'failure' && print.site.kind === 'run') return from === print ? 0 : COST.missingLine;
    const skipped = sequence.skippedBetween(from, print);
    if (skipped === undefined)
      return repeats(print) || print.at > from!.at ? COST.outOfTurn + COST.missingStretch : undefined;
    const cutsIn =
      task.isAsync &&
      task.parent &&
      step.print &&
      step.print.task !== task &&
      (step.owesMore ??= sequence.stillOwed(step.print.task, step.print) > 0);
    const isOutOfTurn = cutsIn || (!from && this.startsEarly(task, latest));
    const isOdd = repeats(print) && this.handOvers.isOdd(print, from, step.print, latest);
    return costOfMissing(skipped) + (isOutOfTurn ? COST.outOfTurn : 0) + (isOdd ? COST.oddHandOver : 0);
  }

  /** Whether the code that asks for a task has not yet printed what comes before that. */
  private startsEarly(task: Task, latest: Map<Task, Print>): boolean {
    for (let child = task; child.parent; child = child.parent) {
      const last = latest.get(child.parent);
      if (last) return !child.parent.repeats && this.isOwedBefore(child, last);
      if (this.afterLines.has(child)) return true;
    }
    return false;
  }

  /** Whether the parent of a task has lines to print between `last` and the task's start. */
  private isOwedBefore({ parent, isAsync, startedAt }: Task, last: Print | undefined): boolean {
    return this.sequence.stillOwed(parent!, last, isAsync ? Infinity : startedAt) > 0;
  }

  private costOfEnding(step: Step): number {
    const latest = latestOf(step);
    let cost = 0;
    for (const task of new Set([...this.certainTasks, ...latest.keys()]))
      cost += costOfMissing(this.sequence.stillOwed(task, latest.get(task)));
    return cost;
  }

  private take(step: Step, index: number, print: Print, { bucket, last, looseness }: Fit, costOfTurn: number): Step {
    const { shape, outcome } = bucket;
    const { kind, name } = print.site;
    const costOfText =
      (outcome === 'outdated' ? COST.outdatedLine : 0) +
      looseness * COST.looseFit +
      (shape.length > 1 ? this.costOfLongValue(print, index + 1, last) : 0);
    const mayGoOn = shape.at(-1) === '' || kind === 'print' || kind === 'pass' || /^should(Throw|Reject)/.test(name);
    const next = this.leave(step, index, costOfTurn + costOfText);
    next.last = last;
    next.print = print;
    next.failed = outcome !== 'pass';
    next.isOpenEnded = shape.length > 1 && mayGoOn && outcome !== 'outdated';
    if (advances(next)) next.hash += hashOf(print) - hashOf(step.latest!.get(print.task));
    return next;
  }

  private costOfLongValue({ site }: Print, first: number, last: number): number {
    // `debug(results)` can print a whole report of PASS lines.
    let cost = 0;
    for (let index = first; index <= last; index++)
      cost += this.lines[index]!.verdict && site.kind !== 'print' ? COST.verdictInValue : COST.longValue;
    return cost;
  }

  private leave(before: Step | undefined, index: number, cost: number): Step {
    return {
      before,
      cost: (before?.cost ?? 0) + cost,
      first: index,
      last: index,
      print: undefined,
      failed: false,
      continues: false,
      isOpenEnded: false,
      ties: undefined,
      owesMore: undefined,
      latest: undefined,
      hash: before?.hash ?? 0,
      lag: before?.lag ?? 0,
      successors: 0,
    };
  }

  private isOver(index: number): boolean {
    return this.endsAt >= 0 && index >= this.endsAt;
  }

  /** The page's own text stands before and after the printed lines. */
  private isAtEdge({ latest }: Step, index: number): boolean {
    return index < this.describedTo || this.isOver(index) || latest!.size === 0;
  }

  /** Whether `debug(value)`, which fits any line, is kept from this one because it is likelier the page's own text. */
  private isOutside(step: Step, index: number, print: Print): boolean {
    const { writtenFrom, mayBePageText, isStatic } = this.matching;
    const line = this.lines[index]!;
    if (index < this.describedTo || (line.number > writtenFrom && !(step.failed && step.print === print))) return true;
    // Only a callback can print after the ending.
    if (this.isOver(index) && (!print.task.parent || mayBePageText(print))) return true;
    return this.isOver(index) && isStatic(line);
  }

  /** Whether the line can be more of the value before it. A PASS line can be only where no check has it. */
  private mayContinue(step: Step, index: number, fits: Fit[]): boolean {
    const print = step.print!;
    if (this.isOutside(step, index, print)) return false;
    if (!this.lines[index]!.verdict) return true;
    const isOfCheck = ({ bucket, last }: Fit): boolean => bucket.shape[0]!.length > 'PASS'.length && last === index;
    return print.site.kind === 'print' && print.shown.at(-1)!.trim() === '' && !fits.some(isOfCheck);
  }

  private matchOf(best: Step): Match {
    const steps: Step[] = [];
    for (let step = best; step.before; step = step.before) steps.push(step);
    steps.reverse();
    const rivals = rivalsOn(steps);
    const claims: { print: Print; lines: Line[]; failed: boolean; rivals: Print[] }[] = [];
    const unclaimed: Line[] = [];
    for (const step of steps) {
      const { print, failed, continues } = step;
      const lines = this.lines.slice(step.first, step.last + 1);
      if (!print) unclaimed.push(...lines.filter(({ author }) => !author));
      else if (continues) claims.at(-1)!.lines.push(...lines);
      else claims.push({ print, lines, failed, rivals: this.twinsOf(step) });
      if (print) claims.at(-1)!.rivals.push(...(rivals.get(step) ?? []));
    }
    return { claims, unclaimed, cost: best.cost };
  }

  /** In a loop with `shouldBe("x", "1")` and `shouldBe("x", y)`, the better fit of "PASS x is 1" proves nothing. */
  private twinsOf({ print, first, last }: Step): Print[] {
    const subject = print!.subject.length === 1 && repeats(print!) ? print!.subject[0]!.text : undefined;
    if (subject === undefined) return [];
    const isTwin = (other: Print): boolean =>
      other.site !== print!.site &&
      other.site.kind === 'check' &&
      repeats(other) &&
      other.guard !== print!.guard &&
      other.subject.length === 1 &&
      other.subject[0]!.text === subject;
    return this.fits
      .at(first)
      .filter((fit) => fit.last === last && fit.bucket.outcome === 'pass' && fit.bucket.shape.length > 1)
      .flatMap(({ bucket }) => [...bucket.byTask.values()].flat().filter(isTwin));
  }
}

export function repeats({ guard, task, site }: Print): boolean {
  return guard.repeats || task.repeats || site.name === 'shouldEvaluateTo';
}

/** `debug(name + ": " + value)` fits many a line that is the markup's, or a check's. */
function costOfLooseStart({ verdict }: Line, isMarkup: boolean, fits: Fit[]): number {
  if (isMarkup) return COST.staticLine * 2;
  return verdict && fits.some(({ bucket }) => bucket.shape[0]!.startsWith('PASS')) ? COST.verdictInValue : 0;
}

/** Whether any of these prints of one task can still come after its latest. */
function hasMore(prints: Print[], latest: Print): boolean {
  return prints.at(-1)!.at > latest.at || prints.some(repeats);
}

function costOfMissing(count: number): number {
  return Math.min(count * COST.missingLine, COST.missingStretch + count * EPSILON * 10);
}

/** The prints of one task that come next after its latest, and those before it that can come again. */
function nearest(prints: Print[], latest: Print | undefined): Print[] {
  if (prints.length === 1) return prints;
  const next = latest ? partitionPoint(prints, ({ at }) => at <= latest.at) : 0;
  const again = prints.slice(Math.max(0, next - BEAM_WIDTH), next).filter(repeats);
  // A callback that runs again starts from its first print.
  const fromStart = latest?.task.repeats ? prints.slice(0, Math.min(BEAM_WIDTH, Math.max(0, next - BEAM_WIDTH))) : [];
  return [...prints.slice(next, next + BEAM_WIDTH), ...fromStart, ...again];
}

function advances({ print, continues, failed }: Step): boolean {
  return print !== undefined && !continues && !(failed && print.site.kind === 'run');
}

function hashOf(print: Print | undefined): number {
  return print ? Math.imul(print.at ^ (print.at << 13), 0x9e3779b1) * 1021 + (print.at % 1021) ** 2 : 0;
}

/** Most lines fit one print, so the map is handed on from step to step, and copied only where the search forks. */
function latestOf(step: Step): Map<Task, Print> {
  if (step.latest) return step.latest;
  const before = step.before!;
  const latest = before.successors === 1 ? before.latest! : new Map(before.latest);
  if (advances(step)) latest.set(step.print!.task, step.print!);
  return (step.latest = latest);
}

/** The best of the steps, with one for each state. */
function narrow(steps: Step[]): Step[] {
  if (steps.length < 2) return steps;
  steps.sort((a, b) => (Math.abs(a.cost - b.cost) < EPSILON ? 0 : a.cost - b.cost));
  const kept: Step[] = [];
  for (const step of steps) {
    const same = kept.find(
      ({ hash, last, isOpenEnded }) => hash === step.hash && last === step.last && isOpenEnded === step.isOpenEnded,
    );
    if (step.cost > steps[0]!.cost + COST.strayLine + COST.missingStretch) break;
    if (same || kept.length === BEAM_WIDTH) for (const other of same ? [same] : kept) noteTie(other, step);
    else kept.push(step);
  }
  return kept;
}

function withoutLaggards(beam: Step[]): Step[] {
  for (const step of beam) step.lag = step.cost > beam[0]!.cost + EPSILON ? step.lag + 1 : 0;
  return beam.length < 2 ? beam : beam.filter(({ lag }) => lag <= MAX_LAG);
}

function noteTie(kept: Step, dropped: Step): void {
  if (dropped.cost - kept.cost <= EPSILON) (kept.ties ??= []).push(dropped);
}

/** Where a match that was given up costs no more than the best, the lines on which they differ are in doubt. */
function rivalsOn(best: readonly Step[]): Map<Step, Set<Print>> {
  const rivals = new Map<Step, Set<Print>>();
  const pending = best.flatMap(({ ties }) => ties ?? []);
  const seen = new Set(pending.length > 0 ? best : []);
  for (let tie = pending.pop(); tie; tie = pending.pop()) {
    for (let step = tie; step.before && !seen.has(step); step = step.before) {
      const { print, first, last } = step;
      seen.add(step);
      pending.push(...(step.ties ?? []));
      for (
        let index = partitionPoint(best, (ours) => ours.last < first);
        (best[index]?.first ?? Infinity) <= last;
        index++
      )
        if (print && print !== best[index]!.print) entryOf(rivals, best[index]!, () => new Set()).add(print);
    }
  }
  return rivals;
}
