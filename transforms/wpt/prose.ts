import type { TextRange } from '../../src/read/markup.js';
import type { ExportRule } from './draft/draft.js';
import type { DraftFile } from './draft/file.js';

/** A sentence may end in such a name, or name a method. With arguments it is code that was commented out. */
const MENTION =
  /\b(?:window\.)?(?:(eventSender|testRunner)(?:(?=\.(?:\s|<|$))|\.\w+\b(?:\(\))?(?![(.]\S))|setTimeout(?=\s*\())/g;
const INSTEAD: Record<string, string> = { eventSender: 'testdriver.js', testRunner: 'a test runner' };

/** The lint reads comments and text as it reads code. "This needs eventSender." becomes "This needs testdriver.js." */
export const prose: ExportRule = (draft) => {
  for (const file of draft.files) {
    for (const { 0: mention, 1: api, index } of file.text.matchAll(MENTION)) {
      const span = { start: index, end: index + mention.length };
      if (isProse(file, span, api !== undefined && mention.endsWith(api)))
        file.replace(span, api ? INSTEAD[api]! : 'step_timeout');
    }
  }
};

/** A string may be code, unless the name ends a sentence in it. */
function isProse(file: DraftFile, { start }: TextRange, endsSentence: boolean): boolean {
  const holds = (span: TextRange): boolean => span.start <= start && start < span.end;
  if (file.scripts.some(holds)) return file.comments.some(holds) || (endsSentence && file.literals.some(holds));
  const markup = file.markup?.elements.flatMap(({ tag, attributes, content }) =>
    tag === 'script' ? [content] : attributes,
  );
  return markup !== undefined && !markup.some(holds);
}
