import { diffArrays } from 'diff';
import type { Span } from '../../model/ledger.js';
import { decode } from '../../read/encoding.js';

const MOST_EDITED_LINES = 4000;
const ASSERTION = /\b(?:assert|promise_rejects)_\w+\s*\(/g;

/** What became of some code: it is there as it was, it was taken out with nothing in its place, or neither. */
export type Fate = { is: 'kept' | 'removed'; span: Span } | { is: 'changed' };

/** Follows code from the text that the tool wrote to the text that a person made of it. */
export class EditedFile {
  private readonly before: string[];
  private readonly after: string[];
  /** From a line of `before` to the same line in `after`, whatever its indentation. Both count from 0. */
  private readonly matches = new Map<number, number>();
  /** From a line that went with nothing in its place, to the line that follows the gap. */
  private readonly gaps = new Map<number, number>();
  /** The lines of `after` that are new or edited. Code that has been found in one is blanked out. */
  private readonly added = new Map<number, string>();
  private readonly fates = new Map<string, Fate>();

  constructor(before: Uint8Array, after: Uint8Array) {
    [this.before, this.after] = [linesOf(before), linesOf(after)];
    const [oldKeys = [], newKeys = []] = [this.before, this.after].map((lines) => lines.map((line) => line.trim()));
    const parts = diffArrays(oldKeys, newKeys, { maxEditLength: MOST_EDITED_LINES }) ?? [];
    let [oldAt, newAt] = [0, 0];
    parts.forEach(({ added, removed, count }, index) => {
      const isReplaced = parts[index + 1]?.added || parts[index - 1]?.added;
      for (let i = 0; i < count; i++) {
        if (added) this.added.set(newAt + i, this.after[newAt + i] as string);
        else if (!removed) this.matches.set(oldAt + i, newAt + i);
        else if (!isReplaced) this.gaps.set(oldAt + i, newAt);
      }
      if (!added) oldAt += count;
      if (!removed) newAt += count;
    });
  }

  /** Whether an assertion was written that no span has been followed to. Ask once all of them have. */
  get hasNewAssertion(): boolean {
    return [...this.added.values()].some((line) => line.search(ASSERTION) >= 0);
  }

  holdsAssertion({ line, endLine }: Span): boolean {
    return this.before.slice(line - 1, endLine).some((text) => text.search(ASSERTION) >= 0);
  }

  follow(span: Span): Fate {
    const key = JSON.stringify(span);
    const fate = this.fates.get(key) ?? this.inPlace(span) ?? this.moved(span) ?? this.lost(span);
    this.fates.set(key, fate);
    return fate;
  }

  private inPlace(span: Span): Fate | undefined {
    const [first, last] = [span.line - 1, span.endLine - 1];
    const start = this.matches.get(first);
    if (start === undefined) return undefined;
    for (let line = first; line <= last; line++) if (this.matches.get(line) !== start + line - first) return undefined;
    const end = start + last - first;
    const shift = (from: number, to: number): number => indentOf(this.after[to]) - indentOf(this.before[from]);
    const [column, endColumn] = [span.column + shift(first, start), span.endColumn + shift(last, end)];
    return { is: 'kept', span: { file: span.file, line: start + 1, column, endLine: end + 1, endColumn } };
  }

  /** As where its line was moved, or the subtest on that line got another name. */
  private moved({ file, line, column, endLine, endColumn }: Span): Fate | undefined {
    const code = line === endLine && this.before[line - 1]?.slice(column - 1, endColumn - 1);
    if (!code) return undefined;
    for (const [index, text] of this.added) {
      const at = text.indexOf(code);
      if (at < 0) continue;
      this.added.set(index, text.slice(0, at) + ' '.repeat(code.length) + text.slice(at + code.length));
      const span = { file, line: index + 1, column: at + 1, endLine: index + 1, endColumn: at + code.length + 1 };
      return { is: 'kept', span };
    }
    return undefined;
  }

  private lost({ file, line, endLine }: Span): Fate {
    const gap = this.gaps.get(line - 1);
    if (gap === undefined || this.gaps.get(endLine - 1) !== gap) return { is: 'changed' };
    // No assertion can run in an empty span.
    return { is: 'removed', span: { file, line: gap + 1, column: 1, endLine: gap + 1, endColumn: 1 } };
  }
}

function linesOf(bytes: Uint8Array): string[] {
  return decode(bytes).text.split(/\r\n|\r|\n/);
}

function indentOf(line = ''): number {
  return line.length - line.trimStart().length;
}
