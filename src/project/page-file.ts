import type { Location } from '../model/migration.js';

// The escapes of a string are counted, because millions of them would overflow the matcher's stack.
const STRING_OR_COMMENT =
  /"[^"\\\n]*(?:\\.[^"\\\n]*){0,9999}"|'[^'\\\n]*(?:\\.[^'\\\n]*){0,9999}'|`[^`]*`|\\.|(\/\/.*|\/\*[^]*?(?:\*\/|$))/g;
const COMMENT_OR_SCRIPT = /<!--[^]*?(?:-->|$)|(<script\b[^<>]*>)([^]*?)(?=<\/script|$)/gi;

export function isScript(file: string): boolean {
  return /\.m?js$/i.test(file);
}

/** A page, or a script or frame of it, to search without parsing. */
export class PageFile {
  private uncommented: string | undefined;

  constructor(
    readonly path: string,
    readonly text: string,
  ) {}

  /** The text with blanks for its comments. Strings stay, because js-test.js runs them. */
  get code(): string {
    return (this.uncommented ??= isScript(this.path)
      ? blankComments(this.text)
      : this.text.replace(COMMENT_OR_SCRIPT, (whole, tag?: string, script = '') =>
          tag ? tag + blankComments(script) : ' '.repeat(whole.length),
        ));
  }

  /** The first match outside comments. Most files have none at all, and so never have their comments looked for. */
  find(pattern: RegExp): RegExpExecArray | undefined {
    return (pattern.test(this.text) && pattern.exec(this.code)) || undefined;
  }

  locate(offset: number): Location {
    const linesBefore = this.text.slice(0, offset).split(/\r\n|\r|\n/);
    const lead = linesBefore.at(-1) ?? '';
    const rest = /^[^\r\n]*/.exec(this.text.slice(offset))?.[0];
    return { file: this.path, line: linesBefore.length, column: lead.length + 1, lineText: lead + rest };
  }
}

function blankComments(script: string): string {
  return script.replace(STRING_OR_COMMENT, (token, comment?: string) => (comment ? ' '.repeat(token.length) : token));
}
