import path from 'node:path';
import type * as t from '@babel/types';
import { SUPPORT_FILE } from '../../src/model/file-names.js';
import { UNWELCOME_IN_WPT } from '../../src/project/wpt-blockers.js';
import type { Draft, Rule } from './draft/draft.js';
import { cut, withComments } from './draft/edit.js';
import { type Code, codeOf, type DraftFile, textOfNode } from './draft/file.js';
import { wordsIn } from './draft/syntax.js';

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
export const unusedFunctions: Rule = (draft) => {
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
    cut(codeOf(statement), withComments(statement));
    for (const caller of unused) if (caller.words.has(name)) dropped.add(caller);
  }
};

/** The support file's functions that other files call. */
export function supportFunctionsUsed(draft: Draft, support: DraftFile): string[] {
  const definitions = support.scripts.flatMap(definitionsIn);
  const used = wordsOutside(draft, definitions);
  return definitions.map(({ name }) => name).filter((name) => used.has(name));
}

function definitionsIn({ program, file, event }: Code): Definition[] {
  return (event ? [] : program.body).flatMap((statement) => {
    const isVariable = statement.type === 'VariableDeclaration' && isSupportFile(file);
    const id = isVariable ? statement.declarations[0]!.id : statement.type === 'FunctionDeclaration' && statement.id;
    if (!id || id.type !== 'Identifier') return [];
    return { name: id.name, statement, words: wordsOf(file, [statement], true) };
  });
}

function wordsOutside(draft: Draft, definitions: Definition[]): Set<string> {
  const statementsOf = (file: DraftFile): t.Node[] =>
    definitions.map(({ statement }) => statement).filter((statement) => codeOf(statement).file === file);
  return new Set(draft.files.flatMap((file) => [...wordsOf(file, statementsOf(file), false)]));
}

/** The words inside these statements, or those outside them. Comments and the URLs of scripts call nothing. */
function wordsOf(file: DraftFile, statements: t.Node[], areInside: boolean): Set<string> {
  const { start, end } = areInside ? statements[0]! : { start: 0, end: file.text.length };
  const gaps = [...file.scripts.flatMap(({ comments }) => comments), ...(areInside ? [] : statements)]
    .filter((gap) => start! <= gap.start! && gap.end! <= end!)
    .sort((a, b) => a.start! - b.start!);
  let [text, offset] = ['', start!];
  for (const gap of gaps) {
    text += `${file.text.slice(offset, Math.max(offset, gap.start!))} `;
    offset = Math.max(offset, gap.end!);
  }
  return wordsIn((text + file.text.slice(offset, end!)).replace(/[\w-]+\.js\b/g, ''));
}
