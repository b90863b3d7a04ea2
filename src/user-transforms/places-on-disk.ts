import { diffArrays } from 'diff';
import type { Span } from '../model/ledger.js';
import type { Refusal } from '../model/migration.js';
import type { TransformedFile } from './transform-file.js';

/** Past this many changed lines a diff is slow, and lines are matched by their numbers. */
const MAX_CHANGED_LINES = 2000;

interface DiskLine {
  line: number;
  text: string;
  isChanged: boolean;
}

/** Finds where a place in transformed text lies in the file on disk. A line that changed is taken as a whole. */
export class PlacesOnDisk {
  private readonly lines: Map<string, DiskLine[]>;

  constructor(changed: TransformedFile[]) {
    this.lines = new Map(changed.map(({ original, text }) => [original.path, diskLinesOf(original.text, text)]));
  }

  refusal(refusal: Refusal): Refusal {
    const at = this.lines.get(refusal.file)?.[refusal.line - 1];
    if (!at) return refusal;
    if (!at.isChanged) return { ...refusal, line: at.line };
    const message = `${refusal.message} After --transform the line reads: ${refusal.lineText.trim().slice(0, 200)}`;
    return { ...refusal, message, line: at.line, column: firstColumn(at), lineText: at.text.trimEnd() };
  }

  span(span: Span): Span {
    const [start, end] = [span.line, span.endLine].map((line) => this.lines.get(span.file)?.[line - 1]);
    if (!start || !end) return span;
    return {
      file: span.file,
      line: start.line,
      column: start.isChanged ? firstColumn(start) : span.column,
      endLine: end.line,
      endColumn: end.isChanged ? end.text.trimEnd().length + 1 : span.endColumn,
    };
  }
}

function firstColumn({ text }: DiskLine): number {
  return Math.max(0, text.search(/\S/)) + 1;
}

/** For each line of `transformed`, the line of `original` that it comes from. */
function diskLinesOf(original: string, transformed: string): DiskLine[] {
  const [before, after] = [original.split('\n'), transformed.split('\n')];
  const parts = diffArrays(before, after, { maxEditLength: MAX_CHANGED_LINES }) ?? [
    { value: before, added: false, removed: true },
    { value: after, added: true, removed: false },
  ];
  let next = 0;
  let replaced = 0;
  return parts.flatMap(({ value, added, removed }) => {
    const first = added ? next - replaced : next;
    if (!added) next += value.length;
    replaced = removed ? value.length : 0;
    if (removed) return [];
    return value.map((text, offset) => {
      const index = Math.max(0, Math.min(first + offset, next - 1));
      return { line: index + 1, text: before[index] ?? '', isChanged: before[index] !== text };
    });
  });
}
