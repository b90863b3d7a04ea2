import type { Location, Refusal } from './migration.js';
import type { RefusalCode } from './refusals.js';

/** Ends the migration of one page. `migratePage` turns it into a result. */
export class Declined extends Error {
  constructor(readonly refusal: Refusal) {
    super(refusal.message);
  }
}

export type Advice = Pick<Refusal, 'remedy' | 'baselineLine'>;

/** A whole line of a file, such as one of a baseline. */
export function locateLine({ path, text }: { path: string; text: string }, line: number): Location {
  return { file: path, line, column: 1, lineText: text.split(/\r?\n/, line).at(-1) ?? '' };
}

export function declineAt(
  file: { path: string; text: string },
  offset: number,
  code: RefusalCode,
  message: string,
  advice?: Advice,
): never {
  const linesBefore = file.text.slice(0, offset).split('\n');
  const lineHead = linesBefore.at(-1) ?? '';
  const lineTail = /^[^\r\n]*/.exec(file.text.slice(offset))?.[0] ?? '';
  throw new Declined({
    code,
    message,
    file: file.path,
    line: linesBefore.length,
    column: lineHead.length + 1,
    lineText: lineHead + lineTail,
    ...advice,
  });
}
