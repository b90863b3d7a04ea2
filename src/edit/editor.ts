import type { TextRange } from '../read/markup.js';
import { indentAt } from '../syntax/indentation.js';
import { REMOVED, settleLayout } from '../syntax/markers.js';

/**
 * Splices text into a page's markup by offset, and copies everything else. An edit that a wider one covers is void, and
 * of two on the same span the later counts.
 */
export class Editor {
  private readonly edits: (TextRange & { text: string; order: number })[] = [];

  constructor(readonly source: string) {}

  replace({ start, end }: TextRange, text: string): void {
    this.edits.push({ start, end, text, order: this.edits.length });
  }

  insert(offset: number, text: string): void {
    this.replace({ start: offset, end: offset }, text);
  }

  remove(span: TextRange): void {
    this.replace(span, REMOVED);
  }

  indentAt(offset: number): string {
    return indentAt(this.source, offset);
  }

  finish(): string {
    const replaces = ({ start, end }: TextRange): number => Number(start < end);
    const edits = this.edits.toSorted(
      (a, b) =>
        a.start - b.start || replaces(a) - replaces(b) || b.end - a.end || (replaces(a) ? b.order - a.order : 0),
    );
    let output = '';
    let offset = 0;
    for (const { start, end, text } of edits) {
      if (start < offset && end > offset) throw new Error(`Two edits overlap at offset ${start}.`);
      if (start < offset) continue;
      output += this.source.slice(offset, start) + text;
      offset = end;
    }
    return settleLayout(output + this.source.slice(offset));
  }
}
