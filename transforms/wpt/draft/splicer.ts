import type { Span } from '../../../src/read/markup.js';

/** Old text inside an edit. It gets its own edits, and `shift` more columns of indentation. */
export interface Kept extends Span {
  shift: number;
}
export type Part = string | Kept;

/** Where a stretch of the old text lies in the new one. */
export type SpanMap = (span: Span) => Span;

interface Edit extends Span {
  parts: Part[];
  /** A cut takes text from its place, and leaves it whole for the edit that keeps it elsewhere. */
  isCut: boolean;
}

interface Move {
  from: Span;
  to: Span;
}

/** Applies edits that may nest, and remembers where the old text went, so that checks can still be paired. */
export class Splicer {
  private readonly edits: Edit[] = [];
  private readonly open = new Set<Edit>();
  private readonly copies: Move[] = [];
  private readonly replacements: Move[] = [];
  private output = '';

  /** @param isLiteral whether a line break at this offset is part of a value, and so takes no indentation */
  constructor(
    private readonly source: string,
    private readonly isLiteral: (offset: number) => boolean,
  ) {}

  /** Of two edits on one span, the later is the outer. An edit that another covers without keeping it is dropped. */
  replace({ start, end }: Span, parts: Part[], isCut = false): void {
    this.edits.push({ start, end, parts, isCut });
  }

  apply(): { text: string; map: SpanMap } {
    const isInsertion = (edit: Edit): number => Number(edit.start === edit.end);
    const order = new Map(this.edits.map((edit, index) => [edit, isInsertion(edit) ? index : -index]));
    this.edits.sort(
      (a, b) => a.start - b.start || isInsertion(b) - isInsertion(a) || b.end - a.end || order.get(a)! - order.get(b)!,
    );
    this.render({ start: 0, end: this.source.length }, 0);
    const { copies, replacements } = this;
    return { text: this.output, map: (span) => mapSpan(span, copies, replacements) };
  }

  private render({ start, end }: Span, shift: number): void {
    const isKept = this.open.size > 0;
    let offset = start;
    for (const edit of this.edits) {
      if (edit.start > end) break;
      const isOnEdge = edit.start === edit.end && (edit.start === start || edit.start === end);
      if (edit.start < offset || edit.end > end || this.open.has(edit) || (isKept && (edit.isCut || isOnEdge)))
        continue;
      this.copy(offset, edit.start, shift);
      const to = this.output.length;
      this.open.add(edit);
      for (const part of edit.parts) {
        if (typeof part !== 'string') this.render(part, shift + part.shift);
        else this.output += part.replace(/\n( *)(?!\n)/g, (_, old: string) => `\n${spaces(old.length + shift)}`);
      }
      this.open.delete(edit);
      this.replacements.push({ from: edit, to: { start: to, end: this.output.length } });
      offset = edit.end;
    }
    this.copy(offset, end, shift);
  }

  private copy(start: number, end: number, shift: number): void {
    let offset = start;
    const copyUpTo = (stop: number): void => {
      const to = this.output.length;
      this.output += this.source.slice(offset, stop);
      this.copies.push({ from: { start: offset, end: stop }, to: { start: to, end: this.output.length } });
    };
    for (const { 0: found, index } of shift === 0 ? [] : this.source.slice(start, end).matchAll(/\n *(?![ \n])/g)) {
      if (this.isLiteral(start + index)) continue;
      copyUpTo(start + index + 1);
      this.output += spaces(found.length - 1 + shift);
      offset = start + index + found.length;
    }
    copyUpTo(end);
  }
}

function spaces(count: number): string {
  return ' '.repeat(Math.max(0, count));
}

/** An end whose character was replaced goes to that end of the innermost replacement. */
function mapSpan(span: Span, copies: Move[], replacements: Move[]): Span {
  const place = (side: keyof Span): number => {
    const character = span[side] - Number(side === 'end');
    const holds = ({ from }: Move): boolean => from.start <= character && character < from.end;
    const copy = copies.find(holds);
    return copy ? copy.to.start + span[side] - copy.from.start : (replacements.find(holds)?.to[side] ?? 0);
  };
  const start = place('start');
  return { start, end: span.start === span.end ? start : Math.max(start, place('end')) };
}
