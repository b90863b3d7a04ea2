import type { TextRange } from '../../src/read/markup.js';
import { holdsCode } from './draft/code.js';
import type { ExportRule } from './draft/draft.js';
import { type DraftFile, spanOf } from './draft/file.js';

const TAB_WIDTH = 4;
/** Trailing white space, indentation with a tab in it, and any other tab. */
const UNWANTED = /(?<![ \t\f\v])[ \t\f\v]+$|^ *\t[ \t]*|\t/gm;
const KEEPS_WHITE_SPACE = /white-space(-collapse)?\s*:\s*(pre|break-spaces)/i;

type Context = 'string' | 'markup' | 'verbatim';

/** Takes out tabs and trailing white space. Where they are part of a value, it spells them as escapes. */
export const whiteSpace: ExportRule = (draft) => {
  for (const file of draft.files) {
    const found = [...file.text.matchAll(UNWANTED)];
    const contexts = found.length > 0 ? contextsIn(file) : [];
    for (const { 0: run, index } of found) {
      const span = { start: index, end: index + run.length };
      const context = contexts.find(({ start, end }) => start <= index && index < end)?.context;
      const isTrailing = (file.text[span.end] ?? '\n') === '\n';
      // A backslash before it has made it an escape already.
      if (
        context === 'verbatim' ||
        (context === 'string' && /(?<!\\)(\\\\)*\\$/.test(file.text.slice(index - 9, index)))
      )
        continue;
      const plain = isTrailing ? '' : run.replace(/ {0,3}\t/g, ' '.repeat(startsLine(file, index) ? TAB_WIDTH : 1));
      file.replace(span, context ? run.replace(isTrailing ? /[^ ]| $/g : /\t/g, ESCAPES[context]) : plain);
    }
  }
};

const ESCAPES = {
  string: (space: string) => ({ '\t': '\\t', '\f': '\\f', '\v': '\\v' })[space] ?? '\\x20',
  markup: (space: string) => `&#${space.charCodeAt(0)};`,
};

function startsLine({ text }: DraftFile, offset: number): boolean {
  return offset === 0 || text[offset - 1] === '\n';
}

/** The first span that holds an offset says what white space means there. No context: nothing. */
function contextsIn(file: DraftFile): (TextRange & { context?: Context })[] {
  const elements = file.markup?.elements ?? [];
  const as = (context: Context | undefined, spans: TextRange[]): ReturnType<typeof contextsIn> =>
    spans.map(({ start, end }) => ({ start, end, context }));
  const contents = (test: (element: (typeof elements)[number]) => boolean): TextRange[] =>
    elements.filter(test).map(({ content }) => content);
  const tagged = file.scripts.flatMap(({ nodes }) => nodes.filter(({ type }) => type === 'TaggedTemplateExpression'));
  const attributes = elements.flatMap((element) => element.attributes);
  const hasStyleThatKeeps = KEEPS_WHITE_SPACE.test(file.text);
  return [
    ...as(
      'verbatim',
      tagged.map((node) => spanOf(node)),
    ),
    ...as('string', file.literals),
    ...as(undefined, [...file.scripts, ...contents((element) => holdsCode(element) || element.tag === 'style')]),
    ...as(
      undefined,
      attributes.filter(({ name }) => name === 'style' || name === 'class'),
    ),
    ...as('markup', attributes),
    ...as(
      undefined,
      elements.map(({ start, content }) => ({ start, end: content.start })),
    ),
    ...as(
      'verbatim',
      contents(({ tag }) => tag === 'xmp' || tag === 'plaintext'),
    ),
    ...as(
      'markup',
      contents(({ tag }) => /^(pre|textarea|listing)$/.test(tag)),
    ),
    ...as(
      'markup',
      contents(({ tag }) => hasStyleThatKeeps && !/^(html|head|body)$/.test(tag)),
    ),
  ];
}
