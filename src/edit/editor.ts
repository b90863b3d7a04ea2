import { partitionPoint } from '../model/collections.js';
import { declineAt } from '../model/declined.js';
import type { Span } from '../read/markup.js';

// Unicode sets these code points aside for a program's internal use.
/** Stands where something was removed, so that a line left empty can go too. */
export const REMOVED = '\ufdea';
/** A line break that is part of a value, and must not be indented. */
export const FIXED_NEWLINE = '\ufdeb';
export const PRELUDE = '\ufdec';
/** Pulls what follows up to the end of the line before. */
export const JOINED = '\ufded';
export const IMPORTS = '\ufdee';
const MARKERS = /[\ufdea-\ufdee]/;

/** Declines a file in which a marker could not be told from its own text. */
export function rejectMarkers(file: { path: string; text: string }): void {
  const found = file.text.search(MARKERS);
  if (found >= 0)
    declineAt(file, found, 'not-text', 'The file holds a Unicode noncharacter that this tool uses as a marker.');
}

type Range = { start?: number | null; end?: number | null };

interface Edit extends Span {
  text: string | (() => string);
  order: number;
  rendering: boolean;
}

/**
 * Splices edits into a text by offset, and copies everything else.
 * Edits may nest: the outer one is a function that asks for the edited text of its parts. Of two on the same
 * range, the later is the outer. Any other overlap is an error.
 */
export class Editor {
  private readonly edits: Edit[] = [];
  private sorted = true;

  constructor(readonly source: string) {}

  get isEdited(): boolean {
    return this.edits.length > 0;
  }

  replace({ start, end }: Range, text: Edit['text']): void {
    this.edits.push({ start: start!, end: end!, text, order: this.edits.length, rendering: false });
    this.sorted = false;
  }

  insert(offset: number, text: Edit['text']): void {
    this.replace({ start: offset, end: offset }, text);
  }

  remove(range: Range): void {
    this.replace(range, REMOVED);
  }

  /** A range with the edits inside it applied. */
  text({ start, end }: Range): string {
    return this.render(start!, end!, false);
  }

  indentAt(offset: number): string {
    const lineStart = lineStartOf(this.source, offset);
    let end = lineStart;
    while (this.source[end] === ' ' || this.source[end] === '\t') end++;
    return this.source.slice(lineStart, Math.min(end, offset));
  }

  finish(): string {
    const text = dropEmptiedLines(this.render(0, this.source.length, true)).replaceAll(FIXED_NEWLINE, '\n');
    return text.includes(JOINED) ? text.replace(/(?:\r?\n[ \t]*)?\ufded/g, ' ') : text;
  }

  private render(start: number, end: number, withEdges: boolean): string {
    const { edits, source } = this;
    if (!this.sorted) edits.sort(compareEdits);
    this.sorted = true;
    let output = '';
    let offset = start;
    for (
      let index = partitionPoint(edits, (edit) => edit.start < start);
      index < edits.length && edits[index]!.start <= end;
      index++
    ) {
      const edit = edits[index]!;
      const isOnEdge = edit.start === edit.end ? edit.start === start || edit.start === end : edit.start === end;
      if (edit.rendering || (isOnEdge && !withEdges) || (edit.start === start && edit.end > end)) continue;
      if (edit.end > end || (edit.start < offset && edit.end > offset))
        throw new Error(`Two edits overlap at offset ${edit.start}.`);
      if (edit.start < offset) continue;
      if (typeof edit.text !== 'string') {
        edit.rendering = true;
        edit.text = edit.text();
        edit.rendering = false;
      }
      output += source.slice(offset, edit.start) + edit.text;
      offset = edit.end;
    }
    return output + source.slice(offset, end);
  }
}

const MAX_LINE_LOOKBACK = 2000;

/** Far into a long line there is no indentation worth matching, and no time to look for it. */
export function lineStartOf(text: string, offset: number): number {
  const from = Math.max(0, offset - MAX_LINE_LOOKBACK);
  const found = text.slice(from, offset).lastIndexOf('\n');
  return found < 0 && from > 0 ? offset : from + found + 1;
}

function compareEdits(a: Edit, b: Edit): number {
  if (a.start !== b.start) return a.start - b.start;
  const [aInserts, bInserts] = [a.start === a.end, b.start === b.end];
  if (aInserts || bInserts) return aInserts && bInserts ? a.order - b.order : aInserts ? -1 : 1;
  return b.end - a.end || b.order - a.order;
}

/** Also drops the blank lines that a removal would leave doubled, or at the edge of a block. */
function dropEmptiedLines(text: string): string {
  if (!text.includes(REMOVED)) return text;
  const lines = text.split('\n');
  const kept: string[] = [];
  const isBlank = (line: string | undefined): boolean => line?.trim() === '';
  let afterRemoval = false;
  for (let index = 0; index < lines.length; index++) {
    const marked = lines[index]!;
    if (!afterRemoval && !marked.includes(REMOVED)) {
      kept.push(marked);
      continue;
    }
    const line = marked.replace(/^([ \t]*)(?:\ufdea[ \t]*)+|[ \t]*(?:\ufdea[ \t]*)+(?=\r?$)|\ufdea/g, '$1');
    const isEdge = index === 0 || index === lines.length - 1;
    if (marked.includes(REMOVED) && isBlank(line) && !(isEdge && lines.length > 1 && index > 0)) {
      afterRemoval = true;
      continue;
    }
    const previous = kept.at(-1);
    if (
      afterRemoval &&
      isBlank(line) &&
      !isEdge &&
      (previous === undefined || isBlank(previous) || /[{\ufdec]\s*$/.test(previous))
    )
      continue;
    if (
      afterRemoval &&
      (isEdge || /^\s*}/.test(line)) &&
      kept.length > 1 &&
      isBlank(previous) &&
      (isBlank(line) || !isEdge)
    )
      kept.pop();
    kept.push(line);
    afterRemoval = false;
  }
  return kept.join('\n');
}
