import type * as t from '@babel/types';
import { forEachChild, lastName } from '../analyse/ast.js';
import type { TextRange } from '../read/markup.js';
import type { SourceFile } from '../read/source-file.js';
import { takeNotes } from '../syntax/markers.js';
import { isOld } from '../syntax/nodes.js';
import type { RewrittenScripts } from './rewrite-scripts.js';

/** Where the code that a rule noted stands in the new text of its file. */
export interface Place extends TextRange {
  /** The functions that the new code calls. */
  callees: string[];
}

/** The places of a test's notes, by their subjects. */
export type Places = Map<unknown, Place & { file: SourceFile }>;

/** Finishes the text of a file, and says where in it each note is. */
export function placesIn(marked: string, { notes }: RewrittenScripts): { text: string; places: Map<unknown, Place> } {
  const { text, spans } = takeNotes(marked);
  const places = new Map<unknown, Place>();
  for (const [number, span] of spans) {
    const { subject, node } = notes[number]!;
    places.set(subject, { ...span, callees: calleesIn(node, []) });
  }
  return { text, places };
}

function calleesIn(node: t.Node, found: string[]): string[] {
  if (isOld(node)) return found;
  const name = node.type === 'CallExpression' ? lastName(node.callee) : undefined;
  if (name) found.push(name);
  forEachChild(node, (child) => calleesIn(child, found));
  return found;
}
