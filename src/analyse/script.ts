import type * as t from '@babel/types';
import { declineAt, type Advice } from '../model/declined.js';
import type { RefusalCode } from '../model/refusals.js';
import type { EmbeddedCode } from '../read/embedded-code.js';
import type { Element, Span } from '../read/markup.js';
import type { SourceFile } from '../read/source-file.js';
import { findHarnessCopies } from './harness-copies.js';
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
  subframe?: SourceFile;
  /** A file that other pages are likely to load too. */
  helper?: boolean;
  loadedTwice?: boolean;
}

export interface Script extends ScriptSource {
  text: string;
  program: t.Program;
  comments: t.Comment[];
  /** Where `text` has a shorthand expanded, and what stood there in `code`. */
  shifts?: { start: number; end: number; original: t.Node }[];
  /** The parts of `code` that `text` leaves out, because they only repeat js-test.js. In source order. */
  cuts?: readonly Span[];
}

/** The offset in the file of a place in a script. Within an expansion, that is its start or its end. */
export function fileOffset(
  { code, shifts, cuts = [] }: ScriptSource & Pick<Script, 'shifts' | 'cuts'>,
  offset: number,
  side: 'start' | 'end' = 'start',
): number {
  const shift = shifts?.findLast(({ start }) => start <= offset - Number(side === 'end'));
  let original = !shift
    ? offset
    : offset < shift.end
      ? shift.original[side]!
      : shift.original.end! + offset - shift.end;
  for (const { start, end } of cuts) if (start <= original - Number(side === 'end')) original += end - start;
  return Math.min(code.start + original, code.end);
}

export function decline(
  script: ScriptSource,
  at: t.Node | number,
  code: RefusalCode,
  message: string,
  advice?: Advice,
): never {
  return declineAt(script.file, fileOffset(script, typeof at === 'number' ? at : at.start!), code, message, advice);
}

export function sourceOf(script: Script, node: t.Node): string {
  return script.text.slice(node.start!, node.end!);
}

/** Undefined for a script that a browser rejects too and that has nothing to migrate. */
export function parseSource(source: ScriptSource, mustParse: RegExp): Script | undefined {
  const { text } = source.code;
  // A frame may load the same file as its page, and the analysis needs a tree for each.
  const isShared = source.helper && !source.subframe && source.goal === 'classic';
  const parsed = isShared ? parseHelper(source.file.path, text) : parseScript(text, source.goal);
  if ('program' in parsed) return withoutHarnessCopies({ ...source, text, ...parsed });
  if (parsed.tooDeep) decline(source, 0, 'too-deep', 'The script nests too deeply to be parsed.');
  if (mustParse.test(text)) decline(source, parsed.offset, 'syntax-error', `${parsed.error}.`);
  return undefined;
}

function withoutHarnessCopies(script: Script): Script {
  // A frame without a harness has no other debug().
  const copies = script.goal === 'classic' && !script.subframe ? findHarnessCopies(script.program, script.text) : [];
  if (copies.length === 0) return script;
  const cuts = copies.map((copy) => extentOf(copy, script));
  const text = cuts.reduceRight((rest, { start, end }) => rest.slice(0, start) + rest.slice(end), script.text);
  const parsed = parseScript(text, script.goal);
  return 'program' in parsed ? { ...script, ...parsed, text, cuts } : script;
}

/** A declaration with the lines of comment right above it, and the white space after it. */
function extentOf(declaration: t.Node, { text, comments }: Script): Span {
  let start = declaration.start!;
  for (const comment of comments.toReversed()) {
    const opensLine = /(^|\n)[ \t]*$/.test(text.slice(0, comment.start));
    const isAbove = comment.end! <= start && /^\s?\n[ \t]*$/.test(text.slice(comment.end, start));
    if (opensLine && isAbove && !/Copyright|License/i.test(comment.value)) start = comment.start!;
  }
  const end = declaration.end!;
  return { start, end: end + /^\s*/.exec(text.slice(end))![0].length };
}
