import type { Dialect } from '../harness/dialect.js';
import { append } from '../model/collections.js';
import type { Guard, Print, Task } from '../trace/model.js';
import type { Line } from './baseline.js';
import { failureShapeOf, isAnchored, outdatedShapeOf, shapeOf, shownPieces, weightOf, type Shape } from './shapes.js';

/** One run of a print, and the lines that it left. */
export interface Claim {
  print: Print;
  lines: Line[];
  /** A check printed its FAIL line, or cannot print the PASS line that the baseline has for it. */
  failed: boolean;
  /** Other prints that could have left them just as well. */
  rivals: Print[];
}

/**
 * `plain` gives each line to the next print that can have left it. `long-values` rather takes it for more of the value
 * before it. `outdated` allows for checks that were edited since the baseline was written.
 */
export const READINGS = ['plain', 'long-values', 'outdated'] as const;
export type Reading = (typeof READINGS)[number];

export interface Matching {
  dialect: Dialect;
  /** Whether the print runs whenever its task does, unless the test fails. */
  isSure: (print: Print) => boolean;
  /** Whether a line may be text of the markup. */
  isStatic: (line: Line) => boolean;
  /** Whether the page may have written a line itself, where this print could have left it after the ending. */
  mayBePageText: (print: Print) => boolean;
  /** From this line on, what the page wrote is likelier than a value that was printed late. */
  writtenFrom: number;
  reading: Reading;
}

/** The prints that have one shape. */
interface Bucket {
  shape: Shape;
  weight: number;
  isFailure: boolean;
  /** Those that run at most once, in order, from `next` on. */
  single: Print[];
  next: number;
  repeating: Print[];
  sureLeft: number;
}

interface Candidate {
  print: Print;
  bucket: Bucket;
  /** The index of the last line that it takes. */
  last: number;
  /** Taking it means that something which had to come first did not. */
  isOutOfTurn: boolean;
}

interface Choice {
  best: Candidate;
  rivals: Print[];
}

const PREFIX_LENGTH = 40;
const LOOKAHEAD = 12;
const MAX_SPANNED_LINES = 2000;

export function repeats({ guard, task, site }: Print): boolean {
  return guard.repeats || task.repeats || site.name === 'shouldEvaluateTo';
}

/** Ties each line to the print that left it, going by the text first and the order second. */
export class Matcher {
  readonly claims: Claim[] = [];
  readonly unclaimed: Line[] = [];
  private readonly exact = new Map<string, Bucket[]>();
  private readonly byPrefix = new Map<string, Bucket[]>();
  private readonly prefixLengths = new Set<number>();
  private readonly buckets = new Map<string, Bucket>();
  /** The keys of all lines, joined, and where each ends. */
  private readonly stream: string;
  private readonly lineEndingAt = new Map<number, number>();
  private readonly starts: number[] = [0];
  private readonly linesLeft = new Map<string, number>();
  /** The prints that each task has yet to make, last first. */
  private readonly due = new Map<Task, Print[]>();
  private readonly reached = new Map<Task, number>();
  private readonly entered = new Set<Guard>();
  private readonly passShapes = new Map<Print, Bucket>();

  constructor(
    prints: Print[],
    private readonly lines: Line[],
    private readonly matching: Matching,
  ) {
    this.stream = lines.map(({ key }) => key).join('');
    lines.forEach(({ key }, index) => {
      this.starts.push(this.starts[index]! + key.length);
      this.lineEndingAt.set(this.starts[index + 1]!, index);
      this.linesLeft.set(key, (this.linesLeft.get(key) ?? 0) + 1);
    });
    const hasFailures = lines.some(({ verdict, author }) => verdict === 'FAIL' && !author);
    for (const print of prints) this.index(print, hasFailures);
    for (const due of this.due.values()) due.reverse();
    this.run();
    this.contestLongValues();
  }

  private index(print: Print, hasFailures: boolean): void {
    const { kind } = print.site;
    if (hasFailures && (kind === 'check' || kind === 'run' || kind === 'wait-for'))
      this.add(print, failureShapeOf(print), true);
    if (this.matching.reading === 'outdated' && kind === 'check') this.add(print, outdatedShapeOf(print), true);
    const shape = print.isQuiet ? [''] : shapeOf(print, this.matching.dialect);
    if (shape.length === 1 && shape[0] === '') return;
    const bucket = this.add(print, shape, false);
    this.passShapes.set(print, bucket);
    if (!this.isDue(print)) return;
    bucket.sureLeft++;
    append(this.due, print.task, print);
  }

  private isDue(print: Print): boolean {
    return !repeats(print) && print.isQuiet === false && this.matching.isSure(print);
  }

  private add(print: Print, shape: Shape, isFailure: boolean): Bucket {
    const id = isFailure || shape.length > 1 ? `${isFailure} ${shape.join(' ')}` : shape[0]!;
    let bucket = this.buckets.get(id);
    if (!bucket) {
      bucket = { shape, weight: weightOf(shape), isFailure, single: [], next: 0, repeating: [], sureLeft: 0 };
      this.buckets.set(id, bucket);
      const isWhole = shape.length === 1 && this.linesLeft.has(id);
      const key = isWhole ? id : shape[0]!.slice(0, PREFIX_LENGTH);
      const index = isWhole ? this.exact : this.byPrefix;
      if (!isWhole) this.prefixLengths.add(key.length);
      append(index, key, bucket);
    }
    // An evalAndLog that throws prints its FAIL line after its own, and after what its code printed.
    (repeats(print) || (isFailure && print.site.kind === 'run') ? bucket.repeating : bucket.single).push(print);
    return bucket;
  }

  private run(): void {
    const { lines } = this;
    const describedTo = lines.findIndex(({ text }) => text.startsWith('On success'));
    let isOver = false;
    let open: Claim | undefined;
    for (let index = 0; index < lines.length; index++) {
      const line = lines[index]!;
      isOver ||= line.key === 'TESTCOMPLETE';
      // Only a callback can print after the ending, and the page's own text comes there too.
      const isOutside = (print: Print): boolean =>
        index < describedTo ||
        (line.number > this.matching.writtenFrom && !(open?.failed && open.print === print)) ||
        (isOver && (!print.task.parent || this.matching.mayBePageText(print))) ||
        ((isOver || this.claims.length === 0) && this.matching.isStatic(line));
      const chosen = line.author ? undefined : this.choose(index, isOutside, open);
      const isVague = chosen !== undefined && !isAnchored(chosen.best.bucket.shape);
      if (open && isVague && !open.failed && this.matching.reading === 'long-values') {
        open.lines.push(line);
        open.rivals.push(chosen.best.print, ...chosen.rivals);
      } else if (chosen) {
        const { print, bucket, last } = chosen.best;
        const claim = { print, lines: lines.slice(index, last + 1), failed: bucket.isFailure, rivals: chosen.rivals };
        this.take(claim);
        open =
          bucket.shape.length > 1 &&
          (bucket.shape.at(-1) === '' ||
            print.site.kind === 'print' ||
            print.site.kind === 'pass' ||
            /^should(Throw|Reject)/.test(print.site.name))
            ? claim
            : undefined;
        index = last;
      } else if (
        open &&
        !line.author &&
        !(line.verdict && (open.print.site.kind !== 'print' || this.isOwnVerdict(index, open))) &&
        !isOutside(open.print)
      ) {
        // A value can span lines, and only its first has text of the page's before it.
        open.lines.push(line);
      } else {
        open = undefined;
        if (!line.author) this.unclaimed.push(line);
      }
    }
  }

  /** Whether a PASS or FAIL line is one by itself, rather than more of the value that was printed before it. */
  private isOwnVerdict(index: number, { print }: Claim): boolean {
    if (shownPieces(print).at(-1)!.trim() !== '') return true;
    const start = this.starts[index]!;
    const buckets = [...this.prefixLengths].flatMap(
      (length) => this.byPrefix.get(this.stream.slice(start, start + length)) ?? [],
    );
    const fits = ({ shape }: Bucket): boolean =>
      shape[0]!.length > 'PASS'.length && this.lastLineOf(shape, index) === index;
    return this.exact.has(this.lines[index]!.key) || buckets.some(fits);
  }

  /** Where values follow each other with no text between them, and one has several lines, any of them may be the one. */
  private contestLongValues(): void {
    const shapeOfClaim = ({ print, failed }: Claim): Shape =>
      (failed ? undefined : this.passShapes.get(print)?.shape) ?? ['?'];
    const runs: Claim[][] = [];
    this.claims.forEach((claim, index) => {
      const before = this.claims[index - 1];
      if (before && shapeOfClaim(claim)[0] === '' && shapeOfClaim(before).at(-1) === '') runs.at(-1)!.push(claim);
      else runs.push([claim]);
    });
    for (const run of runs.filter((claims) => claims.length > 1 && claims.some(({ lines }) => lines.length > 1))) {
      run.forEach((claim, index) => index > 0 && claim.rivals.push(run[index - 1]!.print));
    }
  }

  private choose(index: number, isOutside: (print: Print) => boolean, open: Claim | undefined): Choice | undefined {
    const candidates = this.candidatesFor(index, isOutside);
    if (candidates.length === 0) return undefined;
    const choice = candidates.length === 1 ? { best: candidates[0]!, rivals: [] } : this.weigh(candidates, index);
    return open && choice.best.isOutOfTurn && !isAnchored(choice.best.bucket.shape) ? undefined : choice;
  }

  private candidatesFor(index: number, isOutside: (print: Print) => boolean): Candidate[] {
    const candidates: Candidate[] = [];
    const consider = (bucket: Bucket): void => {
      const { single, repeating, shape } = bucket;
      while (bucket.next < single.length && this.isPassed(single[bucket.next]!)) bucket.next++;
      const last = bucket.next < single.length || repeating.length > 0 ? this.lastLineOf(shape, index) : undefined;
      if (last === undefined) return;
      const waiting = single.slice(bucket.next, bucket.next + LOOKAHEAD).filter((print) => !this.isPassed(print));
      for (const print of repeating.length > 0 ? waiting.concat(repeating.slice(0, 5 * LOOKAHEAD)) : waiting)
        if (isAnchored(shape) || !isOutside(print))
          candidates.push({ print, bucket, last, isOutOfTurn: this.isOutOfTurn(print) });
    };
    this.exact.get(this.lines[index]!.key)?.forEach(consider);
    const start = this.starts[index]!;
    for (const length of this.prefixLengths) {
      const buckets = this.byPrefix.get(this.stream.slice(start, start + length));
      if (!buckets) continue;
      for (const bucket of buckets.slice(0, MAX_SPANNED_LINES)) {
        consider(bucket);
        if (candidates.length > 10 * LOOKAHEAD) break;
      }
    }
    return candidates;
  }

  private weigh(candidates: Candidate[], index: number): Choice {
    const line = this.lines[index]!;
    const spans = ({ last, bucket }: Candidate): boolean =>
      last > index && bucket.shape.length > 1 && bucket.shape[0]!.length < line.key.length;
    const rank = (a: Candidate, b: Candidate): number =>
      Number(a.isOutOfTurn) - Number(b.isOutOfTurn) ||
      Number(spans(a)) - Number(spans(b)) ||
      b.bucket.weight - a.bucket.weight;
    candidates.sort((a, b) => rank(a, b) || a.print.at - b.print.at);
    let best = candidates[0]!;
    // What has to be printed later keeps its line, if there is only one.
    const owed = candidates.find(
      ({ bucket }) =>
        bucket.shape.length === 1 && bucket.sureLeft >= this.linesLeft.get(line.key)! && bucket.sureLeft > 0,
    );
    if (owed && (best.bucket !== owed.bucket || !this.isDue(best.print)))
      best = candidates.find(({ bucket, print }) => bucket === owed.bucket && this.isDue(print)) ?? best;
    best = this.earlierThan(best, candidates, line) ?? best;
    if (best.isOutOfTurn) best = candidates.reduce((a, b) => (b.bucket.weight > a.bucket.weight ? b : a));
    const { print } = best;
    const isOrdered = (other: Print): boolean =>
      other.task === print.task &&
      ((this.isDue(print) && (owed !== undefined || other.at > print.at)) ||
        (other.guard === print.guard && !repeats(print) && print.isQuiet === false));
    // Of two checks on one subject that both run any number of times, the better fit proves nothing.
    const isTwin = ({ print: other, last }: Candidate): boolean =>
      last === best.last &&
      repeats(print) &&
      repeats(other) &&
      other.site !== print.site &&
      other.site.kind === 'check' &&
      isSameSubject(print, other);
    const rivals = candidates.filter(
      (other) => other.print !== print && ((rank(other, best) === 0 && !isOrdered(other.print)) || isTwin(other)),
    );
    return { best, rivals: rivals.map((other) => other.print) };
  }

  /** Where the text comes more often than the best fit can print it, a looser fit that runs before it printed it too. */
  private earlierThan({ print, bucket, last }: Candidate, candidates: Candidate[], line: Line): Candidate | undefined {
    if (bucket.repeating.length > 0 || this.linesLeft.get(line.key)! <= bucket.single.length - bucket.next)
      return undefined;
    return candidates.find(
      (other) =>
        !other.isOutOfTurn &&
        other.last === last &&
        other.print.task === print.task &&
        other.print.at < print.at &&
        isAnchored(other.bucket.shape),
    );
  }

  /** The last line of a text of this shape that starts at the line, if there is one. */
  private lastLineOf(shape: Shape, index: number): number | undefined {
    const { stream, starts } = this;
    if (!stream.startsWith(shape[0]!, starts[index])) return undefined;
    let offset = starts[index]! + shape[0]!.length;
    if (shape.length === 1) return this.lineEndingAt.get(offset);
    // A verdict with an open subject could otherwise run on into the verdicts after it.
    const isVague = shape[0] === 'PASS' || shape[0] === 'FAIL';
    const limit = starts[Math.min(starts.length - 1, index + (isVague ? LOOKAHEAD : MAX_SPANNED_LINES))]!;
    for (let piece = 1; piece < shape.length - 1; piece++) {
      const found = stream.slice(offset, limit).indexOf(shape[piece]!);
      if (found < 0) return undefined;
      offset += found + shape[piece]!.length;
    }
    const end = shape.at(-1)!;
    for (let last = index; starts[last]! < limit; last++) {
      const { author, verdict } = this.lines[last]!;
      if (last > index && (author || (isVague && verdict))) return undefined;
      if (starts[last + 1]! - end.length >= offset && stream.endsWith(end, starts[last + 1])) return last;
    }
    return undefined;
  }

  /** Whether the print has run already, or can no longer. */
  private isPassed(print: Print): boolean {
    if (print.at <= (this.reached.get(print.task) ?? 0)) return true;
    for (let guard = print.guard; guard.parent && !this.entered.has(guard); guard = guard.parent) {
      if (guard.kind === 'arm' && guard.others.some((other) => this.entered.has(other))) return true;
    }
    return false;
  }

  private isOutOfTurn(print: Print): boolean {
    if (!print.task.repeats && print.guard.repeats && print.at < (this.reached.get(print.task) ?? 0)) return true;
    let before = print.at;
    for (let task: Task | undefined = print.task, depth = 0; task && depth < 4; task = task.parent, depth++) {
      if ((this.nextDue(task, print)?.at ?? Infinity) < before) return true;
      before = task.startedAt;
    }
    return false;
  }

  /** The first print that the task still owes a line for. */
  private nextDue(task: Task, instead: Print): Print | undefined {
    const due = this.due.get(task);
    if (!due) return undefined;
    while (due.length > 0 && this.isPassed(due.at(-1)!)) due.pop();
    return due.findLast((other, index) => index < due.length - LOOKAHEAD || !this.mayBeSilent(other, instead));
  }

  private mayBeSilent(print: Print, instead: Print): boolean {
    const isAlternative = print.guard.others.includes(instead.guard) || instead.guard.others.includes(print.guard);
    return isAlternative || this.passShapes.get(print)!.weight === 0;
  }

  private take(claim: Claim): void {
    const { print, lines } = claim;
    this.claims.push(claim);
    for (const { key } of lines) this.linesLeft.set(key, this.linesLeft.get(key)! - 1);
    if (repeats(print) || (claim.failed && print.site.kind === 'run')) return;
    if (this.isDue(print) && this.passShapes.has(print)) this.passShapes.get(print)!.sureLeft--;
    this.reached.set(print.task, print.at);
    // Which arm was taken stays open where another could have printed the same.
    if (claim.rivals.some((rival) => rival.site === print.site && rival.guard.others.length > 1)) return;
    for (let guard = print.guard; guard.parent && !this.entered.has(guard); guard = guard.parent)
      this.entered.add(guard);
  }
}

function isSameSubject(a: Print, b: Print): boolean {
  return (
    a.subject.length === 1 &&
    b.subject.length === 1 &&
    a.subject[0]!.text !== undefined &&
    a.subject[0]!.text === b.subject[0]!.text
  );
}
