import type * as t from '@babel/types';
import type { Dialect } from '../harness/dialect.js';
import { renderedText } from '../read/html-text.js';
import type { Part, Print } from '../trace/model.js';
import { keyOf } from './baseline.js';

/** The keys of the fixed pieces of a text, with anything between them. */
export type Shape = string[];

const HOLE = '\ue000';

/** Whether js-test.js prints this as HTML, and with no verdict before it. */
export function isHtml({ site }: Print): boolean {
  return site.name === 'debug' || site.kind === 'run' || site.kind === 'description';
}

function joined(parts: Part[], isLoose?: (part: Part) => boolean): string {
  let text = '';
  for (const part of parts) text += part.text === undefined || isLoose?.(part) ? HOLE : part.text;
  return text;
}

/** What a print shows when all is well. Undefined stands for each unknown part. */
export function shownPieces(print: Print): string[] {
  return (print.shown ??= piecesOf(print));
}

/** The same as one text, with a `?` for each unknown part. */
export function outlineOf(print: Print): string {
  const pieces = shownPieces(print);
  return pieces.length === 1 ? pieces[0]! : pieces.join('?');
}

function piecesOf(print: Print, isLoose?: (part: Part) => boolean): string[] {
  const text = joined(print.parts, isLoose);
  const shown = isHtml(print) ? renderedText(text) : `${print.site.kind === 'fail' ? 'FAIL' : 'PASS'} ${text}`;
  return shown.includes(HOLE) ? shown.split(HOLE) : [shown];
}

function hasEscapes({ isQuoted, text }: Part): boolean {
  return isQuoted === true && text !== undefined && text.includes('\\');
}

export function shapeOf(print: Print, dialect: Dialect): Shape {
  // The oldest harness quotes a string in its own way.
  const isLoose = dialect.pageSetsParsedFlag && print.parts.some(hasEscapes);
  return (isLoose ? piecesOf(print, hasEscapes) : shownPieces(print)).map(keyOf);
}

/** The FAIL line of a check. */
export function failureShapeOf({ site, subject }: Print): Shape {
  const verb =
    site.kind === 'run'
      ? 'threw exception'
      : site.kind === 'check' && /^should(?!BeType|BeNow)/.test(site.name)
        ? 'should'
        : '';
  const start = site.name === 'shouldEvaluateTo' ? HOLE : '';
  return `FAIL ${start}${joined(subject)}${start}${verb}${HOLE}`.split(HOLE).map(keyOf);
}

/** The PASS line of any comparison on a check's subject, which a baseline keeps when only the page is edited. */
export function outdatedShapeOf({ subject }: Print): Shape {
  return `PASS ${joined(subject)} is${HOLE}`.split(HOLE).map(keyOf);
}

export function weightOf(shape: Shape): number {
  // Of two with the same text, the one without a hole fits better.
  return shape.reduce((sum, piece) => sum + piece.length, shape.length === 1 ? 0.5 : 0);
}

/** Whether the print has text of its own, and so cannot have printed just any line. */
export function isAnchored(shape: Shape): boolean {
  return shape.length === 1 || weightOf(shape) >= 3;
}

/** Whether the print starts a line with FAIL, as a verdict or through the page's own logger. */
export function printsFailure(print: Print): boolean {
  if (print.site.kind !== 'print') return print.site.kind === 'fail';
  return print.parts.some(({ text }) => text?.includes('FAIL')) && /^\s*FAIL/m.test(outlineOf(print));
}

/** The text of each of a print's parts, given all that it printed. Undefined where they cannot be told apart. */
export function captureParts(print: Print, printed: string): string[] | undefined {
  const { parts } = print;
  const text = isHtml(print) ? printed : printed.replace(/^PASS /, '');
  const texts: string[] = [];
  let offset = 0;
  for (let index = 0; index < parts.length; index++) {
    const own = parts[index]!.text;
    if (own !== undefined && !text.startsWith(own, offset)) return undefined;
    let [following, next] = ['', index + 1];
    for (; own === undefined && parts[next]?.text !== undefined; next++) following += parts[next]!.text;
    if (own === undefined && following === '' && next < parts.length) return undefined;
    const end =
      own !== undefined
        ? offset + own.length
        : next === parts.length
          ? text.length - following.length
          : text.indexOf(following, offset);
    if (end < offset) return undefined;
    texts.push(text.slice(offset, end));
    offset = end;
  }
  return offset === text.length ? texts : undefined;
}

/** What the parts that `belongs` accepts add up to, as the string that the page had. */
export function captureText(print: Print, printed: string, belongs: (part: Part) => boolean): string | undefined {
  const own = print.parts.filter(belongs);
  const texts = own.every(({ text }) => text !== undefined)
    ? print.parts.map(({ text }) => text)
    : captureParts(print, printed);
  const text = texts?.filter((_, index) => belongs(print.parts[index]!)).join('');
  if (text === undefined || !own[0]?.isQuoted) return text;
  try {
    return JSON.parse(`"${text}"`) as string;
  } catch {
    return undefined;
  }
}

/** The expressions of a print's arguments whose value the browser gives. */
export function browserGaps({ parts }: Print): t.Node[] {
  const gaps: t.Node[] = [];
  for (const { hole, gap } of parts) if (hole?.fromBrowser && gap && !gaps.includes(gap)) gaps.push(gap);
  return gaps;
}
