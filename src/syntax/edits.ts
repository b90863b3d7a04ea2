import type * as t from '@babel/types';
import { parentOf } from '../analyse/ast.js';
import { block, statementList } from './build.js';
import { hintsOf, isOld, isStatement, mapChildren, originalOf, withHints } from './nodes.js';
import type { Source } from './source.js';

/**
 * What takes the place of which old nodes. The old trees are never changed.
 *
 * New code may hold old nodes. Each is written with its own bytes, and with all edits inside it, whenever those are
 * made. So edits nest, and cannot overlap. New code that holds the very node which it replaces wraps what that node has
 * become so far.
 */
export class Edits {
  private readonly sources = new Map<t.Node, Source>();
  private readonly replacements = new Map<t.Node, t.Node[]>();

  /** Makes the nodes of a tree known, so that they can be replaced or used in new code. */
  addSource(source: Source): Source {
    this.sources.set(source.program, source);
    return source;
  }

  sourceOf(node: t.Node): Source {
    let root = node;
    for (let parent = parentOf(root); parent; parent = parentOf(root)) root = parent;
    const source = this.sources.get(root);
    if (!source) throw new Error(`This ${node.type} is not part of any known script.`);
    return source;
  }

  /**
   * Puts new code in the place of an old node. A statement can give way to any number of statements or expressions, and
   * an item of a list to several.
   */
  replace(old: t.Node, replacement: t.Node | t.Node[]): void {
    const given = Array.isArray(replacement) ? replacement : [replacement];
    const isLoopHead = old.type === 'VariableDeclaration' && isHeadOfLoop(old);
    const nodes = isStatement(old) && !isLoopHead ? statementList(given) : given;
    const before = this.replacements.get(old) ?? [withHints(old, { isUnedited: true })];
    const wrapping = (node: t.Node, _key?: string, isInList = true): t.Node | t.Node[] => {
      if (!isOld(node)) return Object.assign(mapChildren(node, wrapping), { extra: node.extra });
      if (originalOf(node) !== old || hintsOf(node).isUnedited) return node;
      const kept = withNotesOf(node, before);
      return isInList ? kept : kept.length === 1 ? kept[0]! : block(kept);
    };
    this.replacements.set(
      old,
      nodes.flatMap((node) => wrapping(node)),
    );
    this.sourceOf(old).markReplaced(old);
  }

  remove(old: t.Node): void {
    this.replace(old, []);
  }

  insertBefore(old: t.Node, ...statements: t.Node[]): void {
    this.replace(old, [...statements, old]);
  }

  insertAfter(old: t.Node, ...statements: t.Node[]): void {
    this.replace(old, [old, ...statements]);
  }

  /** Consecutive statements as one node, with the comments between them, after them on their line, and any given. */
  stretch(statements: t.Node[], commentsAbove: t.Comment[] = []): t.Node {
    const [first] = statements as [t.Node];
    const isBare = statements.length === 1 && commentsAbove.length === 0;
    return isBare ? first : this.sourceOf(first).stretch(statements, commentsAbove[0]?.start ?? undefined);
  }

  /** All that stands between the braces of an old block, as one node. */
  contentsOf(old: t.BlockStatement): t.Node {
    return this.sourceOf(old).contentsOf(old);
  }

  isReplaced(old: t.Node): boolean {
    return this.replacements.has(old);
  }

  /** Whether the node, or anything in it, is written otherwise than it was. */
  hasEditsIn(old: t.Node): boolean {
    const changes = this.sourceOf(old).changesIn({ start: old.start!, end: old.end! });
    return changes.some(({ to }) => typeof to !== 'string');
  }

  /** The old code of a node, for a name or a message. */
  textOf(old: t.Node): string {
    return this.sourceOf(old).text.slice(old.start!, old.end!);
  }

  /** What the node has become so far. Its children may have been replaced too. */
  current(node: t.Node): t.Node[] {
    const replacement = isOld(node) && !hintsOf(node).isUnedited && this.replacements.get(originalOf(node));
    return replacement
      ? withNotesOf(
          node,
          replacement.flatMap((inner) => this.current(inner)),
        )
      : [node];
  }
}

export function isHeadOfLoop(declaration: t.Node): boolean {
  const parent = parentOf(declaration);
  return parent !== undefined && parent.type.startsWith('For') && (parent as t.For).body !== declaration;
}

function withNotesOf(node: t.Node, nodes: t.Node[]): t.Node[] {
  const { notes } = hintsOf(node);
  const [first, ...rest] = nodes;
  return notes && first ? [withHints(first, { notes: [...notes, ...(hintsOf(first).notes ?? [])] }), ...rest] : nodes;
}
