import path from 'node:path';
import type * as t from '@babel/types';
import { assignedValue, isWritten } from '../../src/analyse/ast.js';
import { SUPPORT_FILE } from '../../src/model/file-names.js';
import { UNWELCOME_IN_WPT } from '../../src/project/wpt-blockers.js';
import type { TextRange } from '../../src/read/markup.js';
import type { ExportDraft, ExportRule } from './draft/draft.js';
import { remove, takeCommentsAbove } from './draft/edit.js';
import { type ExportCode, codeOf, type DraftFile, spanOf, textOfNode } from './draft/file.js';
import { globalName, holds, wordsIn } from './draft/syntax.js';

interface Definition {
  name: string;
  statement: t.Statement;
  words: Set<string>;
}

export function isSupportFile(file: DraftFile): boolean {
  return path.basename(file.path) === SUPPORT_FILE;
}

/**
 * Drops each function that the page never calls and that needs the shell, itself or through another. Other unused
 * functions stay, so that the pages of a folder can share one copy of a helper. Of the support file only what is used stays.
 */
export const unusedFunctions: ExportRule = (draft) => {
  if (!draft.files.some((file) => isSupportFile(file) || UNWELCOME_IN_WPT.test(file.text))) return;
  const definitions = draft.scripts.flatMap(definitionsIn);
  const used = wordsOutside(draft, definitions);
  for (const name of used)
    for (const { words } of definitions.filter((each) => each.name === name)) words.forEach((word) => used.add(word));

  const unused = definitions.filter(({ name }) => !used.has(name));
  const dropped = new Set(
    unused.filter(
      ({ statement }) => isSupportFile(codeOf(statement).file) || UNWELCOME_IN_WPT.test(textOfNode(statement)),
    ),
  );
  for (const { name, statement } of dropped) {
    takeCommentsAbove(statement);
    remove(statement);
    for (const caller of unused) if (caller.words.has(name)) dropped.add(caller);
  }
};

/** The support file's functions that other files call. */
export function supportFunctionsUsed(draft: ExportDraft, support: DraftFile): string[] {
  const definitions = support.scripts.flatMap(definitionsIn);
  const used = wordsOutside(draft, definitions);
  return definitions.flatMap(({ name, statement }) =>
    used.has(name) && statement.type === 'FunctionDeclaration' ? name : [],
  );
}

function definitionsIn({ program, file, event }: ExportCode): Definition[] {
  return (event ? [] : program.body).flatMap((statement) => {
    const name =
      statement.type === 'FunctionDeclaration' ? statement.id!.name : isSupportFile(file) && nameSetBy(statement);
    return name ? { name, statement, words: wordsOf(file, spanOf(statement), []) } : [];
  });
}

/** The support file also has `var list = []` and `self.gc ??= function…`. */
function nameSetBy(statement: t.Statement): string | undefined {
  const isTarget = (node: t.Node): boolean =>
    holds(statement, node) && (isWritten(node) || assignedValue(node) !== undefined);
  return globalName(codeOf(statement).nodes.find(isTarget));
}

function wordsOutside(draft: ExportDraft, definitions: Definition[]): Set<string> {
  const spansIn = (file: DraftFile): TextRange[] =>
    definitions.flatMap(({ statement }) => (codeOf(statement).file === file ? spanOf(statement) : []));
  return new Set(draft.files.flatMap((file) => [...wordsOf(file, { start: 0, end: file.text.length }, spansIn(file))]));
}

/** The words of a span, but for some gaps. Comments and the URLs of scripts call nothing. */
function wordsOf(file: DraftFile, { start, end }: TextRange, gaps: TextRange[]): Set<string> {
  const inside = [...file.comments, ...gaps].filter((gap) => start <= gap.start && gap.end <= end);
  let [text, offset] = ['', start];
  for (const gap of inside.sort((a, b) => a.start - b.start)) {
    text += `${file.text.slice(offset, Math.max(offset, gap.start))} `;
    offset = Math.max(offset, gap.end);
  }
  return wordsIn((text + file.text.slice(offset, end)).replace(/[\w-]+\.js\b/g, ''));
}
