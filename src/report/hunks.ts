import { structuredPatch, type StructuredPatchHunk } from 'diff';

// Finding the shortest diff is quadratic in its length. Past this, replacing the whole file is as correct.
const MOST_EDITED_LINES = 2000;
const NO_FINAL_NEWLINE = '\\ No newline at end of file';

/** The `@@` lines of a unified diff and the lines under them, without their final `\n`. */
export function hunkLines(before: string, after: string): string[] {
  const patch = structuredPatch('', '', before, after, undefined, undefined, {
    context: 3,
    maxEditLength: MOST_EDITED_LINES,
  });
  const hunks = patch?.hunks ?? [wholeFileHunk(before, after)];
  return hunks.flatMap((hunk) => [
    `@@ -${range(hunk.oldStart, hunk.oldLines)} +${range(hunk.newStart, hunk.newLines)} @@`,
    ...hunk.lines,
  ]);
}

// An empty range is named after the line before it.
function range(start: number, length: number): string {
  return `${length === 0 ? start - 1 : start},${length}`;
}

function wholeFileHunk(before: string, after: string): StructuredPatchHunk {
  const removed = signedLines('-', before);
  const added = signedLines('+', after);
  return {
    oldStart: 1,
    oldLines: removed.count,
    newStart: 1,
    newLines: added.count,
    lines: [...removed.lines, ...added.lines],
  };
}

function signedLines(sign: string, text: string): { count: number; lines: string[] } {
  const lines = text.split('\n').map((line) => sign + line);
  if (lines.at(-1) === sign) return { count: lines.length - 1, lines: lines.slice(0, -1) };
  return { count: lines.length, lines: [...lines, NO_FINAL_NEWLINE] };
}
