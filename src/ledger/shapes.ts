import type { Dialect } from '../harness/dialect.js';
import type { Part, Print } from '../trace/model.js';
import { HOLE, joinParts, shownPieces } from '../trace/shown.js';
import { hasNoKey, keyOf } from './baseline.js';

/** The keys of the fixed pieces of a text, with anything between them. */
export type Shape = readonly string[];

/** A print's line as one text, with a `?` for each unknown part. */
export function outlineOf({ shown }: Print): string {
  return shown.length === 1 ? shown[0]! : shown.join('?');
}

/** Whether it is a `debug("")`, or the like. */
export function isBlank({ shown }: Print): boolean {
  return shown.length === 1 && hasNoKey(shown[0]!);
}

function hasEscapes({ isQuoted, text }: Part): boolean {
  return isQuoted === true && text !== undefined && text.includes('\\');
}

export function shapeOf(print: Print, dialect: Dialect): Shape {
  // The oldest harness quotes a string in its own way.
  const isLoose = dialect.pageSetsParsedFlag && print.parts.some(hasEscapes);
  return (isLoose ? shownPieces(print.site, print.parts, hasEscapes) : print.shown).map(keyOf);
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
  return `FAIL ${start}${joinParts(subject)}${start}${verb}${HOLE}`.split(HOLE).map(keyOf);
}

/** The PASS line of any comparison on a check's subject, which a baseline keeps when only the page is edited. */
export function outdatedShapeOf({ subject }: Print): Shape {
  return `PASS ${joinParts(subject)} is${HOLE}`.split(HOLE).map(keyOf);
}

export function fixedLength(shape: Shape): number {
  return shape.reduce((sum, piece) => sum + piece.length, 0);
}

/** Whether the print has text of its own. `debug(value)` and `debug(a + ", " + b)` could have printed any line. */
export function isAnchored(shape: Shape): boolean {
  return shape.length === 1 || fixedLength(shape) >= 3;
}

/** Whether the print starts a line with FAIL, as a verdict or through the page's own logger. */
export function printsFailure(print: Print): boolean {
  if (print.site.kind !== 'print') return print.site.kind === 'fail';
  return print.parts.some(({ text }) => text?.includes('FAIL')) && /^\s*FAIL/m.test(outlineOf(print));
}
