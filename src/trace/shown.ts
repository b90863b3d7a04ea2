import type { Site } from '../analyse/site.js';
import { renderedText } from '../read/html-text.js';
import type { Part } from './model.js';

/** Stands for a part that is not known. It is of the private use area, so HTML parsing leaves it alone. */
export const HOLE = '\ue000';

/** Whether js-test.js prints this as HTML, and with no verdict before it. */
export function printsHtml({ name, kind }: Site): boolean {
  return name === 'debug' || kind === 'run' || kind === 'description';
}

export function joinParts(parts: readonly Part[], isLoose?: (part: Part) => boolean): string {
  let text = '';
  for (const part of parts) text += part.text === undefined || isLoose?.(part) ? HOLE : part.text;
  return text;
}

/** The line of `testPassed("size " + size + "px")` is `["PASS size ", "px"]`. */
export function shownPieces(site: Site, parts: readonly Part[], isLoose?: (part: Part) => boolean): string[] {
  const text = joinParts(parts, isLoose);
  const shown = printsHtml(site) ? renderedText(text) : `${site.kind === 'fail' ? 'FAIL' : 'PASS'} ${text}`;
  return shown.includes(HOLE) ? shown.split(HOLE) : [shown];
}
