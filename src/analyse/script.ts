import type * as t from '@babel/types';
import { declineAt, type Advice } from '../model/declined.js';
import type { RefusalCode } from '../model/refusals.js';
import type { EmbeddedCode } from '../read/embedded-code.js';
import type { Element, TextRange } from '../read/markup.js';
import type { SourceFile } from '../read/source-file.js';
import { findHarnessCopies } from './harness-copies.js';
import { parseScript, type ScriptGoal } from './parse.js';

export interface ScriptSource {
  readonly file: SourceFile;
  readonly code: EmbeddedCode;
  readonly goal: ScriptGoal;
  /** The `<script>` that holds or loads it, or the element that has it as a handler. */
  readonly element?: Element;
  /** The name of the handler attribute. */
  readonly event?: string;
  /** The frame or pop-up in which it runs, where that is not the test page. */
  readonly subframe?: SourceFile;
  /** A file that other pages are likely to load too. */
  readonly helper?: boolean;
  /** The document has more than one tag for the file. */
  readonly loadedTwice?: boolean;
}

export interface Script extends ScriptSource {
  readonly text: string;
  readonly program: t.Program;
  readonly comments: t.Comment[];
  /** Where `text` has a shorthand expanded, and what stood there in `code`. */
  readonly shifts?: { start: number; end: number; original: t.Node }[];
  /** The parts of `code` that `text` leaves out, because they only repeat js-test.js. In source order. */
  readonly cuts?: readonly TextRange[];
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
  const parsed = parseScript(text, source.goal);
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
function extentOf(declaration: t.Node, { text, comments }: Script): TextRange {
  let start = declaration.start!;
  for (const comment of comments.toReversed()) {
    const opensLine = /(^|\n)[ \t]*$/.test(text.slice(0, comment.start));
    const isAbove = comment.end! <= start && /^\s?\n[ \t]*$/.test(text.slice(comment.end, start));
    if (opensLine && isAbove && !/Copyright|License/i.test(comment.value)) start = comment.start!;
  }
  const end = declaration.end!;
  return { start, end: end + /^\s*/.exec(text.slice(end))![0].length };
}
