import type { Dialect } from '../harness/dialect.js';
import { append } from '../model/collections.js';
import type { Print, Task } from '../trace/model.js';
import type { Line } from './baseline.js';
import { failureShapeOf, fixedLength, isBlank, outdatedShapeOf, shapeOf, type Shape } from './shapes.js';

/** The prints that have one shape. */
export interface Bucket {
  readonly shape: Shape;
  /** `outdated`: the PASS line of a check that has been edited since the baseline was written. */
  readonly outcome: 'pass' | 'failure' | 'outdated';
  /** In the order of the trace. */
  readonly byTask: Map<Task, Print[]>;
}

/** A shape that the text has from some line on. */
export interface Fit {
  readonly bucket: Bucket;
  /** The index of the last line that it takes. */
  readonly last: number;
  /** The share of that text which only its holes account for, from 0 to 1. */
  readonly looseness: number;
}

const PREFIX_LENGTH = 40;
/** No value is looked for over more lines than this, so that the work on a line has a bound. */
const MAX_SPANNED_LINES = 2000;

/** Tells which prints could have left a line, going by the text alone. */
export class Fits {
  private readonly buckets = new Map<string, Bucket>();
  private readonly byWholeLine = new Map<string, Bucket[]>();
  private readonly byPrefix = new Map<string, Bucket[]>();
  private readonly prefixLengths = new Set<number>();
  private readonly keys: Set<string>;
  /** The keys of all lines, joined, and where each starts. */
  private readonly stream: string;
  private readonly starts: number[] = [0];

  constructor(
    prints: readonly Print[],
    private readonly lines: readonly Line[],
    dialect: Dialect,
    allowsOutdated: boolean,
  ) {
    this.keys = new Set(lines.map(({ key }) => key));
    this.stream = lines.map(({ key }) => key).join('');
    for (const { key } of lines) this.starts.push(this.starts.at(-1)! + key.length);
    const hasFailures = lines.some(({ verdict, author }) => verdict === 'FAIL' && !author);
    for (const print of prints) {
      const { kind } = print.site;
      if (hasFailures && (kind === 'check' || kind === 'run' || kind === 'wait-for'))
        this.add(print, failureShapeOf(print), 'failure');
      if (allowsOutdated && kind === 'check') this.add(print, outdatedShapeOf(print), 'outdated');
      if (!print.isQuiet && !isBlank(print)) this.add(print, shapeOf(print, dialect), 'pass');
    }
  }

  at(index: number): Fit[] {
    const start = this.starts[index]!;
    const fits = (this.byWholeLine.get(this.lines[index]!.key) ?? []).map((bucket) => ({
      bucket,
      last: index,
      looseness: 0,
    }));
    for (const length of this.prefixLengths) {
      for (const bucket of this.byPrefix.get(this.stream.slice(start, start + length)) ?? []) {
        const last = start + length <= this.stream.length ? this.lastLineOf(bucket.shape, index) : undefined;
        if (last === undefined) continue;
        const size = this.starts[last + 1]! - start + 1;
        fits.push({ bucket, last, looseness: bucket.shape.length === 1 ? 0 : 1 - fixedLength(bucket.shape) / size });
      }
    }
    return fits;
  }

  private add(print: Print, shape: Shape, outcome: Bucket['outcome']): void {
    const id = outcome === 'pass' && shape.length === 1 ? shape[0]! : `${outcome} ${shape.join(' ')}`;
    let bucket = this.buckets.get(id);
    if (!bucket) {
      this.buckets.set(id, (bucket = { shape, outcome, byTask: new Map() }));
      const prefix = shape[0]!.slice(0, PREFIX_LENGTH);
      if (this.keys.has(id)) append(this.byWholeLine, id, bucket);
      else {
        append(this.byPrefix, prefix, bucket);
        this.prefixLengths.add(prefix.length);
      }
    }
    append(bucket.byTask, print.task, print);
  }

  /** The last line of a text of this shape that starts at the line, if there is one. */
  private lastLineOf(shape: Shape, index: number): number | undefined {
    const { stream, starts, lines } = this;
    if (!stream.startsWith(shape[0]!, starts[index])) return undefined;
    // `shouldBe(code, "1")` starts with a hole, which must not take in the PASS lines after it.
    const stopsAtVerdict = shape[0] === 'PASS' || shape[0] === 'FAIL';
    let [offset, piece] = [starts[index]! + shape[0]!.length, 1];
    for (let last = index; last < Math.min(lines.length, index + MAX_SPANNED_LINES); last++) {
      const end = starts[last + 1]!;
      if (shape.length === 1) {
        if (end >= offset) return end === offset ? last : undefined;
        continue;
      }
      if (last > index && (lines[last]!.author || (stopsAtVerdict && lines[last]!.verdict))) return undefined;
      for (; piece < shape.length - 1; piece++) {
        const from = Math.max(offset, starts[last]! - shape[piece]!.length);
        const found = stream.slice(from, end).indexOf(shape[piece]!);
        if (found < 0 || from > end) break;
        offset = from + found + shape[piece]!.length;
      }
      const tail = shape.at(-1)!;
      if (piece === shape.length - 1 && end - tail.length >= offset && stream.endsWith(tail, end)) return last;
    }
    return undefined;
  }
}
