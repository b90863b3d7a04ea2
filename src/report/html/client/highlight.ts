import { highlightTree, tagHighlighter, tags } from '@lezer/highlight';
import { configureNesting, parser as htmlParser } from '@lezer/html';
import { parser as scriptParser } from '@lezer/javascript';

/** Past this, colours are not worth the wait for them. */
const MOST_CHARACTERS = 200_000;

const markupParser = htmlParser.configure({
  dialect: 'selfClosing',
  wrap: configureNesting([{ tag: 'script', parser: scriptParser }]),
});
const CLASSES = tagHighlighter([
  { tag: tags.comment, class: 'comment' },
  { tag: [tags.string, tags.regexp, tags.attributeValue], class: 'string' },
  { tag: tags.keyword, class: 'keyword' },
  { tag: [tags.tagName, tags.angleBracket, tags.documentMeta], class: 'tag' },
  { tag: [tags.number, tags.bool, tags.null, tags.attributeName], class: 'literal' },
  { tag: [tags.function(tags.variableName), tags.function(tags.propertyName)], class: 'call' },
]);

/** For each line, the class name of each of its characters. */
export function highlight(lines: string[], path: string): string[][] {
  const text = lines.join('\n');
  const classes = new Array<string>(text.length).fill('');
  if (text.length <= MOST_CHARACTERS && !/\.txt$/i.test(path)) {
    const parser = /\.m?js$/i.test(path) ? scriptParser : markupParser;
    highlightTree(parser.parse(text), CLASSES, (from, to, name) => classes.fill(name, from, to));
  }

  let lineStart = 0;
  return lines.map((line) => {
    lineStart += line.length + 1;
    return classes.slice(lineStart - line.length - 1, lineStart - 1);
  });
}
