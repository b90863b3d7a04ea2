import type { Location } from '../model/migration.js';
import { printable } from './terminal-text.js';

const MOST_BEFORE = 60;
const MOST_IN_ALL = 100;

export interface Excerpt {
  /** The line up to the column. */
  lead: string;
  /** The line from the column on. */
  rest: string;
}

/** The offending line split at its column, printable, and cut to a window where it is long. */
export function excerptOf({ lineText, column }: Location): Excerpt {
  const split = Math.max(column - 1, 0);
  const lead = Array.from(lineText.slice(0, split).trimStart());
  const rest = Array.from(lineText.slice(split).trimEnd());
  const leadRoom = Math.min(lead.length, Math.max(MOST_BEFORE, MOST_IN_ALL - rest.length));
  const restRoom = MOST_IN_ALL - leadRoom;
  return {
    lead: (lead.length > leadRoom ? '…' : '') + show(lead.slice(lead.length - leadRoom)),
    rest: show(rest.slice(0, restRoom)) + (rest.length > restRoom ? '…' : ''),
  };
}

// A tab's width depends on the terminal and on the gutter, so it would move the caret.
function show(characters: string[]): string {
  return printable(characters.join('').replaceAll('\t', '  '));
}
