import type * as t from '@babel/types';
import { declineAt } from '../model/declined.js';
import type { RefusalCode } from '../model/refusals.js';
import type { EmbeddedCode } from '../read/embedded-code.js';
import type { Element } from '../read/markup.js';
import type { SourceFile } from '../read/source-file.js';
import { parseHelper, parseScript, type ScriptGoal } from './parse.js';

export interface ScriptSource {
  file: SourceFile;
  code: EmbeddedCode;
  goal: ScriptGoal;
  /** The `<script>` that holds or loads it, or the element that has it as a handler. */
  element?: Element;
  /** The name of the handler attribute. */
  event?: string;
  /** The frame or pop-up in which it runs, where that is not the test page. */
  frame?: SourceFile;
  /** A file that other pages are likely to load too. */
  helper?: boolean;
  loadedTwice?: boolean;
}

export interface Script extends ScriptSource {
  text: string;
  program: t.Program;
  comments: t.Comment[];
}

export function decline(script: ScriptSource, at: t.Node | number, code: RefusalCode, message: string): never {
  const offset = typeof at === 'number' ? at : at.start!;
  return declineAt(script.file, Math.min(script.code.start + offset, script.code.end), code, message);
}

export function sourceOf(script: Script, node: t.Node): string {
  return script.text.slice(node.start!, node.end!);
}

/** Undefined for a script that a browser rejects too and that has nothing to migrate. */
export function parseSource(source: ScriptSource, mustParse: RegExp): Script | undefined {
  const { text } = source.code;
  // A frame may load the same file as its page, and the analysis needs a tree for each.
  const isShared = source.helper && !source.frame && source.goal === 'classic';
  const parsed = isShared ? parseHelper(source.file.path, text) : parseScript(text, source.goal);
  if ('program' in parsed) return { ...source, text, ...parsed };
  if (parsed.tooDeep) decline(source, 0, 'too-deep', 'The script nests too deeply to be parsed.');
  if (mustParse.test(text)) decline(source, parsed.offset, 'syntax-error', `${parsed.error}.`);
  return undefined;
}
