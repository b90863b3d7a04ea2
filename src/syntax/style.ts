const SHORT_ESCAPES: Record<string, string> = { '\n': '\\n', '\r': '\\r', '\t': '\\t' };
const NOT_ASCII_TEXT = /[^\t\n -~]/g;

/** How one script is written, so that new code can match it. */
export class Style {
  readonly indent: string;
  private readonly mark: '"' | "'";

  constructor(private readonly source: string) {
    const sample = source.slice(0, 6000);
    const [, outer = '', inner = ''] = /^([ \t]*)\S.*\{\r?\n+(\1[ \t]+)\S/m.exec(sample) ?? [];
    // A script without blocks may still show its step, by how far it is indented.
    const margin = /^[ \t]*(?=\S)/m.exec(sample)?.[0] ?? '';
    const step = inner.slice(outer.length) || (margin.startsWith('\t') ? '\t' : ' '.repeat(margin.length % 4));
    this.indent = step.startsWith('\t') ? '\t' : step === '  ' ? step : '    ';
    this.mark = sample.split("('").length > sample.split('("').length ? "'" : '"';
  }

  /** A string literal. Text stays text in it, whatever it holds. */
  quote(text: string, inAscii = false): string {
    if (!/[^ -~]|["'\\]/.test(text)) return this.mark + text + this.mark;
    const other = this.mark === '"' ? "'" : '"';
    const mark = text.includes(this.mark) && !text.includes(other) ? other : this.mark;
    const escaped = text.replaceAll('\\', '\\\\').replaceAll(mark, `\\${mark}`);
    return mark + this.escape(escaped.replace(inAscii ? /[^ -~]/g : /[\n\t]/g, escapeCharacter)) + mark;
  }

  /** The same for the text of a template literal. */
  templateText(text: string): string {
    return this.escape(text.replace(/[\\`]|\$(?=\{)/g, '\\$&').replace(/[\n\t]/g, escapeCharacter));
  }

  /** Spells out what the file's encoding might not hold. */
  escape(text: string): string {
    return text.replace(NOT_ASCII_TEXT, (character) =>
      isWrittenRaw(character, this.source) ? character : escapeCharacter(character),
    );
  }
}

/** Only a character that a script already holds is sure to exist in its encoding. */
export function isWrittenRaw(character: string, scriptText: string): boolean {
  return character > '\x7f' && !/[\u2028\u2029]/.test(character) && scriptText.includes(character);
}

export function escapeCharacter(character: string): string {
  const code = character.charCodeAt(0).toString(16).toUpperCase();
  return SHORT_ESCAPES[character] ?? (code.length <= 2 ? `\\x${code.padStart(2, '0')}` : `\\u${code.padStart(4, '0')}`);
}
