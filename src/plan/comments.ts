import type * as t from '@babel/types';
import { siblingOf } from '../analyse/control-flow.js';
import type { Script } from '../analyse/script.js';
import { partitionPoint } from '../model/collections.js';

const MAX_LABEL_LENGTH = 160;
const REMARK =
  /^(force|note|we |this is|because|since|needed|work ?around|clean ?up|tear ?down|reset|restore|see |bug\b)/i;

/** The comments that stand on lines of their own right above a statement, where they read as a label. */
export function commentsAbove(script: Script, statement: t.Node): t.Comment[] {
  const { comments, text } = script;
  const found: t.Comment[] = [];
  let below = statement.start!;
  for (let index = firstFrom(comments, below) - 1; index >= 0; index--) {
    const comment = comments[index]!;
    if (
      below - comment.end! > 200 ||
      !/^[ \t\r]*\n[ \t]*$/.test(text.slice(comment.end!, below)) ||
      !startsLine(text, comment.start!)
    )
      break;
    found.unshift(comment);
    below = comment.start!;
  }
  const label = commentText(found);
  const isProse =
    /[A-Za-z]{2}/.test(label) &&
    !/^(FIXME|TODO|XXX|NOTE)\b|Copyright|^https?:|[;{}]$|-->/i.test(label) &&
    text[found[0]!.start!] === '/';
  return isProse ? found : [];
}

/** Whether a blank line, or the start of its block, comes before the statement and the comments above it. */
export function startsParagraph({ text }: Script, statement: t.Node): boolean {
  const previous = siblingOf(statement, -1);
  return !previous || /\n[ \t\r]*\n/.test(text.slice(previous.end!, statement.start!));
}

/** Whether the comments explain the next statement, and do not say what a step is about. */
export function isRemark(comments: t.Comment[]): boolean {
  const text = commentText(comments);
  return text.length > MAX_LABEL_LENGTH || REMARK.test(text);
}

export function commentText(comments: t.Comment[]): string {
  return comments
    .map(({ value }) => value.replace(/^[\s*/=-]+|[\s*=-]+$/gm, ' '))
    .join(' ')
    .replace(/\s+/g, ' ')
    .trim();
}

/** The comment on the rest of a statement's line. */
export function commentAfter({ comments, text }: Script, statement: t.Node): t.Comment | undefined {
  const next = comments[firstFrom(comments, statement.end!)];
  const isNear = next && next.start! - statement.end! < 80 && /^[ \t]*$/.test(text.slice(statement.end!, next.start!));
  return isNear ? next : undefined;
}

export function commentsIn({ comments }: Script, node: t.Node): t.Comment[] {
  return comments.length === 0
    ? comments
    : comments.slice(firstFrom(comments, node.start!), firstFrom(comments, node.end!));
}

export function hasCommentIn({ comments }: Script, node: t.Node): boolean {
  return (comments[firstFrom(comments, node.start!)]?.end ?? Infinity) <= node.end!;
}

function startsLine(text: string, offset: number): boolean {
  return text.slice(text.lastIndexOf('\n', offset) + 1, offset).trim() === '';
}

function firstFrom(comments: t.Comment[], offset: number): number {
  return partitionPoint(comments, ({ start }) => start! < offset);
}
