import type * as t from '@babel/types';
import { sourceOf } from '../analyse/script.js';
import type { Site } from '../analyse/site.js';
import { renderedText } from '../read/html-text.js';
import type { Part, Print, Value } from '../trace/model.js';
import { joinParts, printsHtml } from '../trace/shown.js';

const HINTS_AT_MARKUP = /HTML|serializeTo|ML\b/;

/** The text of each of a print's parts, given all that it printed. Undefined where they cannot be told apart. */
export function captureParts({ parts, site }: Print, printed: string): string[] | undefined {
  const text = printsHtml(site) ? printed : printed.replace(/^PASS /, '');
  // The baseline shows `debug("<b>Size:</b> " + size + "\n")` without its tags, and without the blank line.
  const fixed = parts.map((part, index) => {
    let own = part.text === undefined || !printsHtml(site) ? part.text : renderedText(part.text);
    if (index === 0) own = own?.replace(/^\s*\n/, '');
    return index === parts.length - 1 ? own?.replace(/\n\s*$/, '') : own;
  });
  const texts: string[] = [];
  let offset = 0;
  for (let index = 0; index < parts.length; index++) {
    const own = fixed[index];
    if (own !== undefined && !text.startsWith(own, offset)) return undefined;
    let [following, next] = ['', index + 1];
    for (; own === undefined && fixed[next] !== undefined; next++) following += fixed[next];
    if (own === undefined && following === '' && next < parts.length) return undefined;
    const end =
      own !== undefined
        ? offset + own.length
        : next === parts.length
          ? text.length - following.length
          : text.indexOf(following, offset);
    if (end < offset) return undefined;
    texts.push(parts[index]!.text ?? unescapeNul(site, text.slice(offset, end)));
    offset = end;
  }
  return offset === text.length ? texts : undefined;
}

/** A verdict shows a NUL as `\0`. A JSON string has it as `\u0000`, and a backslash as two. */
function unescapeNul(site: Site, text: string): string {
  return printsHtml(site) ? text : text.replace(/(?<!\\)\\0(?![\da-f])/gi, '\0');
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

/** The text that a value had, from the line that shows each unknown piece of it. */
export function captureValue(print: Print, printed: string, value: Value): string | undefined {
  if (value.kind === 'known') return String(value.value);
  const pieces = value.kind === 'text' ? value.parts : value.kind === 'opaque' ? [value] : undefined;
  const texts = pieces?.map((piece) => {
    if (typeof piece === 'string') return piece;
    const shown = print.parts.find(({ hole }) => hole === piece);
    return shown && captureText(print, printed, (part) => part === shown);
  });
  return texts?.includes(undefined) === false ? texts.join('') : undefined;
}

/**
 * Whether a line may show a value otherwise than the page had it, because `debug` prints HTML. It hides the tags of
 * `debug(box.innerHTML)`, and a `<` in the line was a `&lt;` in the value, unless `escapeHTML` made it so.
 */
export function mayHoldMarkup(print: Print, printed = ''): boolean {
  const { site, parts } = print;
  if (!printsHtml(site)) return false;
  const isEscaped = (gap: t.Node): boolean => sourceOf(site.fn.script, gap).startsWith('escapeHTML(');
  const hasAngles = printed.split(/[<&]/).length > print.shown.join('').split(/[<&]/).length;
  return parts.some(({ gap, text, hole }) => {
    if (!gap || isEscaped(gap)) return false;
    return text !== undefined ? /[<&\0]/.test(text) : hasAngles || HINTS_AT_MARKUP.test(hole?.path ?? '');
  });
}

/** Whether a list of a site's whole text has to read it as HTML, as for `debug("&lt;500")`. */
export function needsRendering({ name }: Site, prints: readonly Print[]): boolean {
  return name === 'debug' && prints.some((print) => mayHoldMarkup(print) || /[<&]/.test(joinParts(print.parts)));
}
