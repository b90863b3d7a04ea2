import type * as t from '@babel/types';
import { codeOf, type DraftFile, spanOf } from './file.js';

/** Something to tell the user about a place in a draft. */
export interface Finding {
  kind: 'blocker' | 'loosened' | 'note';
  /** A few words that findings are grouped by, such as `internals` or `SET TIMEOUT`. */
  name: string;
  message: string;
  file: string;
  /** The file's text at the time, which `offset` counts in. */
  text: string;
  offset: number;
}

/** Ends the rule that throws it, whose edits are then dropped. */
export class Blocked extends Error {
  constructor(readonly finding: Finding) {
    super(finding.message);
  }
}

export function findingAt(
  kind: Finding['kind'],
  { path, text }: DraftFile,
  offset: number,
  name: string,
  message: string,
): Finding {
  return { kind, name, message, file: path, text, offset };
}

export function findingOn(kind: Finding['kind'], node: t.Node, name: string, message: string): Finding {
  return findingAt(kind, codeOf(node).file, spanOf(node).start, name, message);
}

export function blockAt(file: DraftFile, offset: number, name: string, message: string): never {
  throw new Blocked(findingAt('blocker', file, offset, name, message));
}

export function block(node: t.Node, name: string, message: string): never {
  throw new Blocked(findingOn('blocker', node, name, message));
}
