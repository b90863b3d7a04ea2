import { NEEDS_ESCAPE } from '../analyse/code-string.js';
import { isWrittenRaw } from '../plan/inlining.js';

const MAX_LIST_WIDTH = 70;
const SHORT_ESCAPES: Record<string, string> = { '\n': '\\n', '\r': '\\r', '\t': '\\t' };

/** How one script is written, so that new code can match it. */
export class Style {
  readonly indent: string;
  private readonly mark: '"' | "'";

  constructor(private readonly source: string) {
    const sample = source.slice(0, 6000);
    const [, outer = '', inner = ''] = /^([ \t]*)\S.*\{\r?\n+(\1[ \t]+)\S/m.exec(sample) ?? [];
    const step = inner.slice(outer.length);
    this.indent = step.startsWith('\t') ? '\t' : step === '  ' ? step : '    ';
    this.mark = sample.split("('").length > sample.split('("').length ? "'" : '"';
  }

  /** A string literal. Text stays text in it, whatever it holds. */
  quote(text: string): string {
    if (!/[^ -~]|["'\\<]/.test(text)) return this.mark + text + this.mark;
    const other = this.mark === '"' ? "'" : '"';
    const mark = text.includes(this.mark) && !text.includes(other) ? other : this.mark;
    return (
      mark +
      this.escape(
        text
          .replaceAll('\\', '\\\\')
          .replaceAll(mark, `\\${mark}`)
          .replace(/[\n\t]/g, escapeCharacter),
      ) +
      mark
    );
  }

  /** A literal for text from a baseline, whose encoding need not be the page's. */
  quoteAscii(text: string): string {
    return this.quote(text).replace(/[^ -~]/g, escapeCharacter);
  }

  /** A template literal, from text and the code of expressions. */
  template(parts: (string | { code: string })[]): string {
    const pieces = parts.map((part) =>
      typeof part === 'string'
        ? this.escape(part.replace(/[\\`]|\$(?=\{)/g, '\\$&').replace(/[\n\t]/g, escapeCharacter))
        : `\${${part.code}}`,
    );
    return `\`${pieces.join('')}\``;
  }

  /** Spells out what would end the script, or what the file's encoding might not hold. */
  escape(literalText: string): string {
    return literalText.replace(NEEDS_ESCAPE, (character) =>
      isWrittenRaw(character, this.source) ? character : escapeCharacter(character),
    );
  }

  /** One line of comment, with nothing in it that could end the script. */
  comment(text: string): string {
    return `// ${this.escape(text)}`;
  }

  /** An array of strings from a baseline, on as many lines as it needs. */
  list(texts: string[]): string {
    const items = texts.map((text) => this.quoteAscii(text));
    const short = `[${items.join(', ')}]`;
    return short.length <= MAX_LIST_WIDTH ? short : `[\n${items.map((item) => `    ${item},\n`).join('')}]`;
  }

  /** Adapts code that this project wrote, with four spaces and double quotes, to the script. */
  adapt(code: string): string {
    return code.replace(/^( {4})+/gm, (spaces) => this.indent.repeat(spaces.length / 4));
  }

  adaptQuotes(code: string): string {
    return code.replaceAll('"', this.mark);
  }
}

export function escapeCharacter(character: string): string {
  const code = character.charCodeAt(0).toString(16).toUpperCase();
  return SHORT_ESCAPES[character] ?? (code.length <= 2 ? `\\x${code.padStart(2, '0')}` : `\\u${code.padStart(4, '0')}`);
}

/** Indents each line after the first. */
export function indentRest(text: string, indent: string): string {
  return indent === '' ? text : text.replace(/\n(?![ \t\r]*\n)/g, `\n${indent}`);
}
