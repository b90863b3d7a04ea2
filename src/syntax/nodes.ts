import type * as t from '@babel/types';

/** What the printer needs to know of a node beyond its syntax. It is kept in `extra`, which no walk enters. */
export interface Hints {
  /** The old node that this one is a copy of. */
  copyOf?: t.Node;
  /** It stands for an old node as that was before it was replaced. */
  isUnedited?: boolean;
  /** It is a run of old statements, with the comments and blank lines between them. */
  isStretch?: boolean;
  /** The things whose place in the new file is wanted, and is this node's. */
  notes?: unknown[];
  /** It names a function of the support file. */
  isSupport?: boolean;
  /** A string that is written in ASCII. */
  isAscii?: boolean;
  /** How a string is written, quotes and all. */
  spelling?: string;
  /** A block that is written on one line. */
  isOneLine?: boolean;
  /** An array that has a line for each item. */
  isTall?: boolean;
  /** An empty statement that is only there for this comment. */
  comment?: { text: string; isBlock: boolean };
}

const NO_HINTS: Hints = {};
const NOT_SYNTAX = new Set(['start', 'end', 'loc', 'range', 'extra', 'parent', 'ref', 'errors', 'comments', '__clone']);

export function hintsOf(node: t.Node): Hints {
  return node.extra ?? NO_HINTS;
}

export function withHints<Node extends t.Node>(node: Node, hints: Hints): Node {
  return { ...node, extra: { ...node.extra, ...(isOld(node) && { copyOf: originalOf(node) }), ...hints } };
}

/** Whether the node was parsed from the user's code, and so is written with its own bytes. */
export function isOld(node: t.Node): boolean {
  return typeof node.start === 'number';
}

export function originalOf(node: t.Node): t.Node {
  return hintsOf(node).copyOf ?? node;
}

export function isNode(value: unknown): value is t.Node {
  return typeof value === 'object' && value !== null && 'type' in value;
}

export function isStatement({ type }: t.Node): boolean {
  return type.endsWith('Statement') || type.endsWith('Declaration') || type === 'Directive';
}

/** Whether the field says something about the code, and not about its place or its links. */
export function isSyntaxField(key: string): boolean {
  return !NOT_SYNTAX.has(key);
}

/** A new node of the same type. In a list, a child may give way to any number of nodes. */
export function mapChildren<Node extends t.Node>(
  node: Node,
  map: (child: t.Node, key: string, isInList: boolean) => t.Node | t.Node[],
): Node {
  const copy: Record<string, unknown> = {};
  for (const key in node) {
    if (!isSyntaxField(key)) continue;
    const value: unknown = node[key];
    if (Array.isArray(value)) copy[key] = value.flatMap((item) => (isNode(item) ? map(item, key, true) : item));
    else copy[key] = isNode(value) ? map(value, key, false) : value;
  }
  return copy as Node;
}
