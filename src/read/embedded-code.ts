import { parseFragment } from 'parse5';
import type { Attribute, Element, TextRange } from './markup.js';
import type { SourceFile } from './source-file.js';

/** JavaScript as the browser sees it, and the way back into the span of the file that holds it. */
export interface EmbeddedCode extends TextRange {
  text: string;
  embed: (code: string) => string;
}

const CDATA = /<!\[CDATA\[([^]*?)\]\]>/;
const WRAPPED_IN_CDATA =
  /^(\s*(?:\/\/ *|\/\* *)?<!\[CDATA\[(?: *\*\/)?)([^]*?)((?:\/\/ *|\/\* *)?\]\]>(?: *\*\/)?\s*)$/;

export function wholeFile(file: SourceFile): EmbeddedCode {
  return { start: 0, end: file.text.length, text: file.text, embed: (code) => code };
}

export function scriptContent(file: SourceFile, element: Element): EmbeddedCode {
  const { start, end } = element.content;
  const raw = file.text.slice(start, end);
  if (!element.foreign) return { start, end, text: raw, embed: (code) => code };
  const [, opening = '', text = '', closing = ''] = WRAPPED_IN_CDATA.exec(raw) ?? [];
  if (opening && !text.includes(']]>')) {
    return {
      start: start + opening.length,
      end: end - closing.length,
      text,
      embed: (code) => code.replaceAll(']]>', ']]]]><![CDATA[>'),
    };
  }
  const decoded = raw
    .split(CDATA)
    .map((part, index) => (index % 2 ? part : decodeEntities(part.replace(/<!--[^]*?-->/g, ''))))
    .join('');
  // A line that did not change keeps its own spelling of entities.
  const spellings = new Map(
    CDATA.test(raw) || raw.includes('<!--') ? [] : raw.split('\n').map((line) => [decodeEntities(line), line]),
  );
  const embedLine = (line: string): string => spellings.get(line) ?? escapeText(line);
  return { start, end, text: decoded, embed: (code) => code.split('\n').map(embedLine).join('\n') };
}

export function attributeValue(file: SourceFile, attribute: Attribute): EmbeddedCode {
  const raw = file.text.slice(attribute.start, attribute.end);
  const [head = '', name = '', quote = ''] = /^([^=]*=\s*)(["']?)/.exec(raw) ?? [];
  const delimiter = quote || '"';
  const embed = (code: string): string => {
    const escaped = escapeText(code).replaceAll(delimiter, delimiter === '"' ? '&quot;' : '&#39;');
    return quote || /[\s>'=`]/.test(escaped) ? delimiter + escaped + delimiter : escaped;
  };
  return {
    start: head ? attribute.start + name.length : attribute.end,
    end: attribute.end,
    text: attribute.value,
    embed,
  };
}

export function escapeText(text: string): string {
  return text.replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll(']]>', ']]&gt;');
}

function decodeEntities(text: string): string {
  return text.replace(/&#?\w+;/g, (entity) => {
    const [node] = parseFragment(entity).childNodes;
    return node && 'value' in node ? node.value : entity;
  });
}
