import type * as t from '@babel/types';
import { parentOf } from '../analyse/ast.js';
import { siblingOf } from '../analyse/control-flow.js';
import type { TextRange } from '../read/markup.js';
import { isHeadOfLoop } from './edits.js';
import { indentAt, lineStartOf } from './indentation.js';
import { AFTER_OPEN_END, JOINED, REMOVED } from './markers.js';
import { hintsOf, isStatement } from './nodes.js';
import { slotOf } from './parentheses.js';
import { Printer, type Layout } from './printer.js';
import { rankOf, type Source } from './source.js';
import { isInList, isOpenEnded, needsBraces } from './statements.js';

/** Copies old text, and splices in the printed form of each node that was replaced, as its place requires. */
export class Splicer extends Printer {
  /** All is written on one line, as in an attribute. */
  isOneLine = false;

  splice(source: Source, span: TextRange, rank?: number): string {
    let output = '';
    let offset = span.start;
    for (const { start, end, to } of source.changesIn(span, rank)) {
      if (typeof to === 'string') output += source.text.slice(offset, start) + to;
      else if (this.isEmptiedElse(source, to)) output += source.text.slice(offset, start).replace(/\s*else\s*$/, '');
      else output += source.text.slice(offset, start) + this.inPlaceOf(source, to);
      offset = end;
    }
    return output + source.text.slice(offset, span.end);
  }

  layoutAt({ text }: Source, node: t.Node): Layout {
    const indent = indentAt(text, node.start!);
    return { indent, oldIndent: indent, isOneLine: this.isOneLine };
  }

  protected oldText(node: t.Node): string {
    return this.splice(this.edits.sourceOf(node), node as TextRange, rankOf(node));
  }

  private inPlaceOf(source: Source, old: t.Node): string {
    const separator = this.followsOpenEnd(source, old) ? AFTER_OPEN_END : '';
    if (isStatement(old) && !isHeadOfLoop(old)) return separator + this.statementsInPlaceOf(source, old);
    const key = shorthandKeyOf(old);
    return separator + (key ? `${key}: ` : '') + this.expression(old, slotOf(old), this.layoutAt(source, old));
  }

  private statementsInPlaceOf(source: Source, old: t.Node): string {
    const { text } = source;
    const nodes = this.edits.current(old);
    const layout = this.layoutAt(source, old);
    const lineStart = lineStartOf(text, old.start!);
    const hasComment = !this.isOneLine && nodes.some((node) => hintsOf(node).comment);
    const startsLine = !this.isOneLine && lineStart + layout.indent.length === old.start;
    const inLine = (): string => nodes.map((node) => this.statements([node], layout)).join(' ');
    if (isInList(old)) {
      if (nodes.length === 0) return REMOVED;
      return startsLine || hasComment ? this.statements(nodes, layout) : inLine();
    }
    if (nodes.length === 0) return '{}';
    if (nodes.length === 1 && nodes[0]!.type !== 'EmptyStatement' && !needsBraces(nodes[0]!, old)) return inLine();

    // The brace goes at the end of the line before, which has the `if (…)` or the `else`.
    const lineBefore = startsLine ? text.slice(lineStartOf(text, Math.max(0, lineStart - 1)), lineStart) : '';
    const canJoin = /(\)|else)\r?\n$/.test(lineBefore) && !lineBefore.includes('//');
    if (!canJoin && !hasComment && !nodes.some((node) => hintsOf(node).isStretch)) return `{ ${inLine()} }`;
    const outer = indentAt(text, parentOf(old)!.start!);
    const indent = startsLine ? layout.indent : outer + this.style.indent;
    return `${canJoin ? JOINED : ''}{\n${indent}${this.statements(nodes, { ...layout, indent })}\n${outer}}`;
  }

  /** An `else` that is left with nothing to do can go, unless that would hand a later `else` to its `if`. */
  private isEmptiedElse({ text }: Source, old: t.Node): boolean {
    let choice = parentOf(old)!;
    if (choice.type !== 'IfStatement' || choice.alternate !== old || this.edits.current(old).length > 0) return false;
    if (!/^\s*else\s*$/.test(text.slice(choice.consequent.end!, old.start!))) return false;
    while ((parentOf(choice) as t.IfStatement).alternate === choice) choice = parentOf(choice)!;
    return isInList(choice);
  }

  /** Whether the node starts a statement, and the one that is left before that has no semicolon. */
  private followsOpenEnd({ text }: Source, old: t.Node): boolean {
    let first = hintsOf(old).isStretch ? (old as t.BlockStatement).body[0]! : old;
    while (!isStatement(first) && parentOf(first)?.start === old.start) first = parentOf(first)!;
    const previous = isStatement(first) ? siblingOf(first, -1) : undefined;
    return previous !== undefined && isOpenEnded(previous, text) && this.edits.current(previous)[0] === previous;
  }
}

/** The `a` of `{ a }` or `{ a = 1 }`, which has to be spelled out once the value has another name. */
function shorthandKeyOf(node: t.Node): string | undefined {
  const parent = parentOf(node)!;
  const property = parent.type === 'AssignmentPattern' && parent.left === node ? parentOf(parent)! : parent;
  return property.type === 'ObjectProperty' && property.shorthand ? (property.key as t.Identifier).name : undefined;
}
