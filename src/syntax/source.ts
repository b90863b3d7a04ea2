import type * as t from '@babel/types';
import { forEachChild, parentOf } from '../analyse/ast.js';
import { append, partitionPoint } from '../model/collections.js';
import type { TextRange } from '../read/markup.js';
import { FIXED_NEWLINE, REMOVED } from './markers.js';
import { hintsOf, isStatement } from './nodes.js';

/** A part of the old text that is not copied: a node that was replaced, or characters that change no syntax. */
export interface Change extends TextRange {
  /** Of two on the same span, the higher holds the lower. */
  rank: number;
  to: t.Node | string;
}

/** A text of old code with its tree, and the places at which it changes. */
export class Source {
  private readonly changes: Change[] = [];
  private readonly changed = new Set<object>();
  private isSorted = true;
  private hasFixedNewlines = false;
  private readonly stretches = new Map<t.Node, t.BlockStatement[]>();

  constructor(
    readonly text: string,
    readonly program: t.Program,
    private readonly comments: t.Comment[] = [],
  ) {}

  get isEdited(): boolean {
    return this.changed.size > 0;
  }

  markReplaced(node: t.Node): void {
    if (!this.changed.has(node)) this.add({ start: node.start!, end: node.end!, rank: rankOf(node), to: node });
    this.changed.add(node);
  }

  removeComment(comment: t.Comment): void {
    if (!this.changed.has(comment)) this.respell({ start: comment.start!, end: comment.end! }, REMOVED);
    this.changed.add(comment);
  }

  /** Writes some characters in another way that means the same, such as an escape in a string. */
  respell({ start, end }: TextRange, text: string): void {
    this.add({ start, end, rank: 0, to: text });
  }

  /** The outermost changes inside a span. With a rank, those on the whole span that are lower count too. */
  changesIn({ start, end }: TextRange, rank = Infinity): Change[] {
    const { changes } = this;
    if (!this.hasFixedNewlines && /`|\\\r?\n/.test(this.text)) this.fixNewlinesInStrings(this.program);
    this.hasFixedNewlines = true;
    if (!this.isSorted) changes.sort((a, b) => a.start - b.start || b.end - a.end || b.rank - a.rank);
    this.isSorted = true;
    const found: Change[] = [];
    let index = partitionPoint(changes, (change) => change.start < start);
    while (index < changes.length && changes[index]!.start < end) {
      const change = changes[index++]!;
      if (change.start === start && (change.end > end || (change.end === end && change.rank >= rank))) continue;
      if (change.end > end) throw new Error(`Two runs of statements overlap at offset ${change.start}.`);
      found.push(change);
      if (index < changes.length && changes[index]!.start < change.end)
        index = partitionPoint(changes, (later) => later.start < change.end);
    }
    return found;
  }

  stretch(statements: t.Node[], start = statements[0]!.start!): t.Node {
    const end = statements.at(-1)!.end!;
    const next = this.comments[partitionPoint(this.comments, (comment) => comment.start! < end)];
    const isOnSameLine = next && next.start! - end < 80 && /^[ \t]*$/.test(this.text.slice(end, next.start!));
    return this.stretchOver(statements, { start, end: isOnSameLine ? next.end! : end });
  }

  /** A block or a script must have a statement. */
  contentsOf(holder: t.BlockStatement | t.Program): t.Node {
    const braces = holder.type === 'Program' ? 0 : 1;
    const inner = this.text.slice(holder.start! + braces, holder.end! - braces);
    const start = holder.end! - braces - inner.trimStart().length;
    return this.stretchOver(holder.body, { start, end: start + inner.trim().length });
  }

  /** The stretches that start with this statement and have been replaced, from the longest. */
  replacedStretchesAt(statement: t.Node): t.BlockStatement[] {
    const stretches = this.stretches.get(statement)?.filter((stretch) => this.changed.has(stretch));
    return stretches?.sort((a, b) => b.end! - b.start! - (a.end! - a.start!)) ?? [];
  }

  private stretchOver(statements: t.Node[], { start, end }: TextRange): t.Node {
    const first = statements[0]!;
    const known = this.stretches.get(first)?.find((stretch) => stretch.start === start && stretch.end === end);
    if (known) return known;
    const fields = { body: statements, directives: [], start, end, parent: parentOf(first) };
    const stretch = { type: 'BlockStatement', ...fields, extra: { isStretch: true } } as t.BlockStatement;
    append(this.stretches, first, stretch);
    return stretch;
  }

  private add(change: Change): void {
    this.changes.push(change);
    this.isSorted = false;
  }

  private fixNewlinesInStrings(node: t.Node): void {
    if (node.loc!.start.line === node.loc!.end.line) return;
    if (!/^(StringLiteral|DirectiveLiteral|TemplateElement)$/.test(node.type))
      return forEachChild(node, (child) => this.fixNewlinesInStrings(child));
    for (const { index } of this.text.slice(node.start!, node.end!).matchAll(/\n/g))
      this.respell({ start: node.start! + index, end: node.start! + index + 1 }, FIXED_NEWLINE);
  }
}

/** A statement without a semicolon has the same span as its expression. */
export function rankOf(node: t.Node): number {
  if (hintsOf(node).isStretch) return 4;
  if (isStatement(node)) return 3;
  return node.type === 'VariableDeclarator' || node.type === 'ObjectProperty' ? 2 : 1;
}
