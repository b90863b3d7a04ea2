import type { TextRange } from '../../../src/read/markup.js';
import type { Edits } from '../../../src/syntax/edits.js';
import { takeNotes } from '../../../src/syntax/markers.js';
import { withHints } from '../../../src/syntax/nodes.js';
import { Writer } from '../../../src/syntax/writer.js';
import { nodesAt, type ParsedCode } from './code.js';

export interface TextEdit extends TextRange {
  text: string;
}

type Script = ParsedCode & { edits: Edits };

/** The text of a file with its edits applied. Each of the `tracked` spans is moved to where its code is now. */
export function rewrite(text: string, textEdits: TextEdit[], scripts: Script[], tracked: TextRange[]): string {
  const isCut = (script: Script): boolean => textEdits.some((edit) => covers(edit, script));
  const edited = scripts.filter((script) => script.source.isEdited && !isCut(script));
  // The code of a script that is cut may live on in another.
  const noted = new Set(
    edited.length > 0 ? [...edited, ...scripts.filter(isCut)].flatMap((script) => addNotes(script, tracked)) : [],
  );
  const writer = edited[0] && new Writer(edited[0].edits);
  const written = edited.map(({ source, goal, element, embedded }): TextEdit => {
    const isInHtml = goal !== 'handler' && element?.foreign === false;
    return { ...embedded, text: embedded.embed(writer!.write(source, { goal, isInHtml })) };
  });

  const edits = [...textEdits, ...written].sort((a, b) => a.start - b.start || a.end - b.end);
  let [marked, offset] = ['', 0];
  for (const edit of edits) {
    if (edit.start < offset) throw new Error(`Two edits overlap at offset ${edit.start}.`);
    marked += text.slice(offset, edit.start) + edit.text;
    offset = edit.end;
  }
  const result = takeNotes(marked + text.slice(offset));

  const growths = edits.map((edit) => ({
    at: edit.end,
    by: takeNotes(edit.text).text.length - (edit.end - edit.start),
  }));
  const shifted = (place: number, isEnd: boolean): number =>
    growths.reduce((sum, { at, by }) => (at + Number(isEnd) <= place ? sum + by : sum), place);
  for (const span of tracked) {
    const isGone = noted.has(span) || span.start === span.end;
    Object.assign(
      span,
      isGone ? { start: 0, end: 0 } : { start: shifted(span.start, false), end: shifted(span.end, true) },
    );
  }
  for (const [number, { start, end }] of result.spans) {
    const span = writer!.notes[number]!.subject as TextRange;
    Object.assign(span, { start: span.end > 0 ? Math.min(span.start, start) : start, end: Math.max(span.end, end) });
  }
  return result.text;
}

function covers(outer: TextRange, inner: TextRange): boolean {
  return outer.start <= inner.start && inner.end <= outer.end;
}

/** Has the writer mark what becomes of each tracked span in this script, and returns those spans. */
function addNotes(script: Script, tracked: TextRange[]): TextRange[] {
  const own = tracked.filter((span) => span.start < span.end && covers(script, span));
  for (const span of own) {
    for (const node of nodesAt(script.program, { start: span.start - script.start, end: span.end - script.start }))
      script.edits.replace(node, withHints(node, { notes: [span] }));
  }
  return own;
}
