import type * as t from '@babel/types';
import { mapChildren } from './nodes.js';

/** Copies an old tree, so that the copy can be edited apart from other uses of it. Gives each node's copy. */
export function copyTree(root: t.Node): Map<t.Node, t.Node> {
  const copies = new Map<t.Node, t.Node>();
  const copy = (node: t.Node, parent: t.Node | undefined): t.Node => {
    const made: t.Node = Object.assign({}, node, { parent });
    copies.set(node, made);
    return Object.assign(
      made,
      mapChildren(node, (child) => copy(child, made)),
    );
  };
  copy(root, undefined);
  return copies;
}
